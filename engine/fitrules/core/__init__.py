"""From formulas to results: arrays in, arrays out. It reads no table file and draws nothing."""
