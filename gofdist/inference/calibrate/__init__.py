"""From a statistic's value to its p-value: the one resampling loop, and when it stops."""
