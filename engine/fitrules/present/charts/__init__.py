"""Charts in one house style. matplotlib is imported when the first one that needs it is drawn."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
