"""Compiled fits for the built-in families, and a general one for any law."""
