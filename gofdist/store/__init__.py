"""The Zarr store. Nothing outside this package knows its layout."""

from gofdist.store.chunks import Series, Writer
from gofdist.store.ledger import Ledger, Work
from gofdist.store.revisions import FORMAT_VERSION
from gofdist.store.store import Store
from gofdist.store.transfers import ReadAhead

__all__ = ["FORMAT_VERSION", "Ledger", "ReadAhead", "Series", "Store", "Work", "Writer"]
