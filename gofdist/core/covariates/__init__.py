"""Covariates: the terms that users write, and what a design of levels can fit and check."""
