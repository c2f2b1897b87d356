"""Opening, creating and extending a store.

The attributes of the root group say what a store holds; everything else follows from them.
"""

import json
import os
import platform
import uuid
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Self

from gofdist.errors import InputError
from gofdist.store.chunks import IDENTITY, Series, Writer, chunk_prefix
from gofdist.store.ledger import RECORDS, Ledger
from gofdist.store.objects import Objects, absolute, objects_at
from gofdist.study.design import Cell, Column, Design
from gofdist.version import __version__

FORMAT_VERSION = 1
_ROOT = "zarr.json"
_PACKAGES = ("numpy", "scipy", "numba", "zarr", "xarray", "dask")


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
        objects = objects_at(location)
        try:
            # In this order, a store that another process is creating never looks like a stranger.
            root = objects.get(_ROOT) if objects.names("") else b""
        except OSError as error:
            raise InputError(
                f"cannot use {location} as a store: {error.strerror or error}."
            ) from None
        if root is None:
            raise InputError(f"{location} holds other files and is not a gofdist store.")
        return cls._from_root(location, root) if root else None

    @classmethod
    def planned(cls, location: str | os.PathLike[str], wanted: Design) -> Self:
        """The store as `prepare` would leave it. Nothing is written."""
        # These load the compiler, which a query does without.
        from gofdist.study.cost import CostModel
        from gofdist.study.extension import extend

        stored = cls.find(location)
        if stored is None:
            versions = {"gofdist": __version__, "python": platform.python_version()}
            versions |= {package: version(package) for package in _PACKAGES}
            block = CostModel(wanted).block_length()
            return cls(absolute(location), wanted, block, 0, versions, uuid.uuid4().hex)
        try:
            design = extend(stored.design, wanted)
        except InputError as error:
            raise InputError(
                f"cannot run in {stored.location}: {error} Choose another store with --store."
            ) from None
        return replace(stored, design=design)

    @classmethod
    def prepare(cls, location: str | os.PathLike[str], wanted: Design) -> Self:
        """Creates the store, or extends it to hold `wanted`, or finishes an interrupted attempt."""
        from gofdist.store.arrays import write_arrays

        objects = objects_at(absolute(location))
        try:
            while True:
                stored, planned = cls.find(location), cls.planned(location, wanted)
                if stored is None:
                    objects.put_new(_ROOT, planned._next_root())
                    continue
                # The first to claim a revision decides it; anyone may then carry it out.
                claim = f"ledger/revisions/{stored.revision + 1}.json"
                if claimed := objects.get(claim):
                    objects.put(_ROOT, claimed)
                elif planned.revision != stored.revision:
                    continue
                elif planned.design.model_dump() != stored.design.model_dump():
                    objects.put_new(claim, planned._next_root())
                elif objects.get("ledger/ready") != str(stored.revision).encode():
                    write_arrays(objects, stored.design, stored.block)
                    objects.put(IDENTITY, stored.identity.encode())
                    objects.put("ledger/ready", str(stored.revision).encode())
                else:
                    return replace(stored, design=planned.design)
        except OSError as error:
            raise InputError(f"cannot write to {location}: {error.strerror or error}.") from None

    @property
    def objects(self) -> Objects:
        return objects_at(self.location)

    @property
    def summary(self) -> bool:
        return self.design.spec.keep == "summary"

    def writer(self) -> Writer:
        return Writer(self.location, self.identity, self.block, self.summary)

    def ledger(self) -> Ledger:
        return Ledger(self.design, self.block, self.objects.names(RECORDS) if self.revision else ())

    def series(self, ledger: Ledger, cell: Cell, column: Column) -> Series:
        prefix = chunk_prefix(cell, column, self.summary)
        return Series(self.location, prefix, ledger.filled(cell, column).tolist(), self.summary)

    def _next_root(self) -> bytes:
        layout = self.design.model_dump(mode="json")
        attributes = {
            "format_version": FORMAT_VERSION,
            "spec": layout.pop("spec"),
            "versions": self.versions,
            "layout": layout,
            "block": self.block,
            "revision": self.revision + 1,
            "identity": self.identity,
        }
        return json.dumps(
            {"zarr_format": 3, "node_type": "group", "attributes": attributes}
        ).encode()

    @classmethod
    def _from_root(cls, location: str, root: bytes) -> Self:
        try:
            held = json.loads(root)["attributes"]
            if held["format_version"] <= FORMAT_VERSION:
                design = Design.model_validate(held["layout"] | {"spec": held["spec"]})
                rest = (held[key] for key in ("block", "revision", "versions", "identity"))
                return cls(location, design, *rest)
        except (ValueError, KeyError, TypeError):
            raise InputError(
                f"{location} is not a gofdist store, or its {_ROOT} is damaged."
            ) from None
        raise InputError(
            f"{location} has store format {held['format_version']}, which is newer than this "
            f"gofdist reads ({FORMAT_VERSION}): upgrade gofdist."
        )
