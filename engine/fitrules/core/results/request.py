"""The former name of `pipeline`."""

from fitrules.core.results.pipeline import bind, run_notices

__all__ = ["bind", "run_notices"]
