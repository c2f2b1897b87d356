"""What stands around a verdict: ties, rounding, where a model misses, its band and estimates."""
