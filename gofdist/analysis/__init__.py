"""Lazy queries of a store, as xarray objects."""
