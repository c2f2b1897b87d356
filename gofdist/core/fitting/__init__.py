"""The likelihood, its maximum, and intervals from its profile."""
