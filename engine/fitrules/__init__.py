"""Failure rate and wear-out life of power semiconductors, from versioned rulesets.

The names in `__all__`, listed in `__init__.pyi`, are the public API; the package's modules are not.
"""

import importlib

import lazy_loader

from fitrules.base.drawing import draw_with

# A program pays only for the libraries that it needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

draw_with(lambda: importlib.import_module("fitrules.present.views").plot)
