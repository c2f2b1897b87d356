"""The Zarr store. Nothing outside this package knows its layout."""

from gofdist.store.chunks import Series, Writer
from gofdist.store.ledger import Ledger, Work
from gofdist.store.store import FORMAT_VERSION, Store

__all__ = ["FORMAT_VERSION", "Ledger", "Series", "Store", "Work", "Writer"]
