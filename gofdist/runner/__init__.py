"""Running studies on Dask. Nothing outside this package knows `distributed`."""
