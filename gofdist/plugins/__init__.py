"""A researcher's own statistics and laws: the decorators, and how their code is loaded."""
