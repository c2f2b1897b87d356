"""Columns with known meanings → rows of (entry, lower, upper, count)."""
