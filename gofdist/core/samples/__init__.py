"""Censored samples: their rows, batches of them, and rounding."""
