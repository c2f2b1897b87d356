"""The family that fits next best, and a test's power against it."""
