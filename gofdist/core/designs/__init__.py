"""Censoring schemes, one to a file. `registry` lists them."""
