"""From test results to a ruleset: end of life, Weibull analysis, calibration and test planning."""
