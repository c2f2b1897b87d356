"""Opening, creating and extending a store.

The attributes of the root group say what a store holds; everything else follows from them.
"""

import json
import os
import platform
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.metadata import version
from typing import Any, Self

from gofdist.errors import InputError
from gofdist.plugins.loading import Plugin
from gofdist.store.chunks import IDENTITY, Series, Writer, chunk_prefix
from gofdist.store.formats import described, design_in, fits_format_1
from gofdist.store.ledger import RECORDS, TARGETS, Ledger, block_of
from gofdist.store.locations import absolute, objects_at
from gofdist.store.objects import Objects, StorageError
from gofdist.store.revisions import (
    ROOT,
    holds_revision,
    newest_attributes,
    revision_key,
    root_document,
)
from gofdist.store.transfers import ReadAhead, each, in_background
from gofdist.study.design import Cell, Column, Design
from gofdist.version import __version__

_PACKAGES = ("numpy", "scipy", "numba", "zarr", "xarray", "dask")
_SUMMARY_BYTES = 80_000
_MOST_PADDING = 0.2
"""Up to this share of a chunk, it is worth keeping to format 1."""
_ESSENTIALS = (
    *("node_type", "shape", "data_type", "dimension_names"),
    *("chunk_grid", "chunk_key_encoding", "codecs", "fill_value"),
)


def installed_versions() -> dict[str, str]:
    versions = {"gofdist": __version__, "python": platform.python_version()}
    return versions | {package: version(package) for package in _PACKAGES}


@contextmanager
def refusing_bad_storage() -> Iterator[None]:
    """Before any work, a place that cannot be read or written is a mistake in the command."""
    try:
        yield
    except StorageError as error:
        raise InputError(str(error)) from None


@dataclass(frozen=True)
class Store:
    location: str
    design: Design
    block: int
    """Replications in a chunk."""
    revision: int
    """0 until created, then one more with each extension."""
    versions: dict[str, str]
    identity: str
    """Stays the same through extensions, and differs for a store that was made anew."""
    trimmed: bool = False
    """Whether a study shorter than a block has chunks of its own length, with no padding."""

    @classmethod
    def open(cls, location: str | os.PathLike[str]) -> Self:
        store = cls.find(location)
        if store is None:
            raise InputError(
                f"there is no store at {os.fspath(location)}; `gofdist run` makes one."
            )
        return store

    @classmethod
    def find(cls, location: str | os.PathLike[str]) -> Self | None:
        """The store at a location; None where one could be created."""
        location = absolute(location)
        with refusing_bad_storage():
            held = newest_attributes(objects_at(location), location)
        if held is None:
            return None
        try:
            design = design_in(held)
            rest = (held[key] for key in ("block", "revision", "versions", "identity"))
            store = cls(location, design, *rest)
            return replace(store, trimmed=held["layout"].get("trimmed", False))
        except (ValueError, KeyError, TypeError):
            raise InputError(f"the description of the study in {location} is damaged.") from None

    @classmethod
    def drafted(
        cls, location: str | os.PathLike[str], wanted: Design, block: int | None = None
    ) -> Self:
        """The store as `prepare` would leave it. Nothing is written."""
        stored = cls.find(location)
        return cls._new(location, wanted, block) if stored is None else stored._extended(wanted)

    @classmethod
    def prepare(
        cls, location: str | os.PathLike[str], wanted: Design, block: int | None = None
    ) -> Self:
        """Creates the store, or extends it to hold `wanted`, or finishes an interrupted attempt.

        Any number of processes may do so at once. `block` is for a store that is new.
        """
        with refusing_bad_storage():
            while True:
                stored = cls.find(location)
                if stored is None:
                    new = replace(cls._new(location, wanted, block), revision=1)
                    new.objects.put_new(ROOT, new._root())
                    continue
                drafted = stored._extended(wanted)
                if drafted.design.model_dump() == stored.design.model_dump():
                    return replace(stored.restore_metadata(), design=drafted.design)
                stored.restore_metadata()  # revisions must follow each other without a gap
                claim = replace(drafted, revision=stored.revision + 1)
                stored.objects.put_new(revision_key(claim.revision), claim._root())

    def with_plugins(self, plugins: tuple[Plugin, ...]) -> Self:
        """Ready to simulate. Refuses code that does not give the stored values."""
        return self._going_on_as(self.design.with_plugins(plugins))

    def restore_metadata(self) -> Self:
        """Brings all that follows from the newest revision into line with it."""
        newest = self
        while True:
            stale = newest.stale_metadata()
            for key in (revision_key(newest.revision), ROOT):  # these first, and in order
                if key in stale:
                    self.objects.put(key, stale.pop(key))
            with in_background(self.location) as begin:
                for key, content in stale.items():
                    begin(self.objects.put, key, content)
            # If another process has extended the store meanwhile, those writes undid some of its.
            if self.objects.get(revision_key(newest.revision + 1)) is None:
                return self
            newest = self.open(self.location)

    def stale_metadata(self) -> dict[str, bytes]:
        """The right content of each metadata object that is missing, damaged or out of date."""
        from gofdist.store.arrays import array_metadata

        roots = {
            key: self._root()
            for key in (revision_key(self.revision), ROOT)
            if not holds_revision(self.objects, self.location, key, self.revision)
        }
        wanted = {IDENTITY: self.identity.encode()} | array_metadata(self.design, self.chunk_length)
        held = each(self.location, self.objects.get, wanted)
        return roots | {
            key: content
            for (key, content), found in zip(wanted.items(), held, strict=True)
            if _essence(key, found) != _essence(key, content)
        }

    @property
    def objects(self) -> Objects:
        return objects_at(self.location)

    @property
    def summary(self) -> bool:
        return self.design.spec.keep == "summary"

    @property
    def format(self) -> int:
        """The lowest that holds this store, so that older releases open whatever they can."""
        return 1 if fits_format_1(self.design) and not self.trimmed else 2

    @property
    def chunk_length(self) -> int:
        return min(self.block, self.design.spec.replications) if self.trimmed else self.block

    @property
    def chunk_bytes(self) -> int:
        """Roughly, for a summary."""
        values = 4 * self.chunk_length + 4
        return min(values, _SUMMARY_BYTES) if self.summary else values

    def writer(self) -> Writer:
        layout = (self.block, self.summary, self.trimmed, self.chunk_bytes)
        inherited = self.versions != installed_versions()
        return Writer(self.location, self.identity, self.revision, *layout, inherited)

    @cached_property
    def _form(self) -> Writer:
        return self.writer()

    def ledger(self) -> Ledger:
        # Targets first: the blocks that settled a group were recorded before it was.
        aimed = self.revision and self.design.spec.precision
        targets = list(self.objects.names(TARGETS)) if aimed else ()
        records = self.objects.names(RECORDS) if self.revision else ()
        return Ledger(self.design, self.block, records, self.revision, targets)

    def block_of(self, cell: Cell) -> int:
        return block_of(cell, self.block)

    def series(
        self, ledger: Ledger, cell: Cell, column: Column, ahead: ReadAhead | None = None
    ) -> Series:
        """`ahead` is told to expect a read of it."""
        form = self._form.of(cell)
        prefix, filled = chunk_prefix(cell, column, form.summary), ledger.filled_list(cell, column)
        if ahead is not None and filled[0]:
            ahead.expect(f"{prefix}0", form.chunk_bytes)
        return Series(self.location, prefix, filled, form.summary, form.chunk_bytes, ahead)

    @classmethod
    def _new(cls, location: str | os.PathLike[str], wanted: Design, block: int | None) -> Self:
        from gofdist.study.cost import CostModel  # loads the compiler, which a query does without

        block = block or CostModel(wanted).block_length()
        spec, identity = wanted.spec, uuid.uuid4().hex
        trimmed = spec.keep == "all" and spec.replications < (1 - _MOST_PADDING) * block
        return cls(absolute(location), wanted, block, 0, installed_versions(), identity, trimmed)

    def _extended(self, wanted: Design) -> Self:
        from gofdist.study.extension import extend

        try:
            return self._going_on_as(extend(self.design, wanted))
        except InputError as error:
            raise InputError(
                f"cannot run in {self.location}: {error} Choose another store with --store."
            ) from None

    def _going_on_as(self, design: Design) -> Self:
        from gofdist.store.recomputing import require_same_values

        require_same_values(self, design)
        return replace(self, design=design)

    def _root(self) -> bytes:
        spec, layout = described(self.design, self.format)
        layout |= {"trimmed": True} if self.trimmed else {}
        return root_document(
            {
                "spec": spec,
                "versions": self.versions,
                "layout": layout,
                "block": self.block,
                "revision": self.revision,
                "identity": self.identity,
            },
            self.format,
        )


def _essence(key: str, content: bytes | None) -> Any:
    """What must agree. Releases of zarr may spell the rest differently."""
    if content is None or not key.endswith(".json"):
        return content
    try:
        return list(map(json.loads(content).get, _ESSENTIALS))
    except (ValueError, AttributeError):
        return None
