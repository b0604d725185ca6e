"""The one evaluator, over arrays of variants, phases and rows."""
