"""A study: its spec, its cells, and the simulation of one cell."""
