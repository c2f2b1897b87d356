"""The history of a store's root document: one revision when it is made, one for each extension.

A revision is written once and never changed, and the first to write it decides it. The root
`zarr.json` is a copy of the newest, for Zarr's readers; it may lag, so gofdist looks beyond it.
"""

import hashlib
import json
from typing import Any

from gofdist.errors import InputError
from gofdist.store.objects import Objects

FORMAT_VERSION = 2
ROOT = "zarr.json"

_SEALED = ("spec", "versions", "layout", "block", "revision", "identity")

Attributes = dict[str, Any]


def revision_key(revision: int) -> str:
    return f"ledger/revisions/{revision}.json"


def root_document(attributes: Attributes, format: int) -> bytes:
    sealed = {"format_version": format, **attributes, "checksum": _checksum(attributes)}
    return json.dumps({"zarr_format": 3, "node_type": "group", "attributes": sealed}).encode()


def holds_revision(objects: Objects, location: str, key: str, revision: int) -> bool:
    found = _attributes(objects.get(key), location)
    return found is not None and found["revision"] == revision


def newest_attributes(objects: Objects, location: str) -> Attributes | None:
    """None where nothing lies."""
    # In this order, a store that another process is creating never looks like a stranger.
    if not objects.names(""):
        return None
    root = objects.get(ROOT)
    found = _attributes(root, location) or _attributes(objects.get(revision_key(1)), location)
    if found is None:
        raise InputError(
            f"{location} holds other files and is not a gofdist store."
            if root is None
            else f"{location} is not a gofdist store, or its {ROOT} is damaged."
        )
    return later_attributes(objects, location, found["revision"]) or found


def later_attributes(objects: Objects, location: str, revision: int) -> Attributes | None:
    """Those of the newest revision, if that is later than the one given."""
    found = None
    while (document := objects.get(revision_key(revision := revision + 1))) is not None:
        found = _attributes(document, location)
        if found is None:
            raise InputError(f"{location}/{revision_key(revision)} is damaged.")
    return found


def _checksum(attributes: Attributes) -> str:
    text = json.dumps([attributes[key] for key in _SEALED], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _attributes(document: bytes | None, location: str) -> Attributes | None:
    try:
        held: Attributes = json.loads(document or b"")["attributes"]
        if held["format_version"] <= FORMAT_VERSION:
            return held if held["checksum"] == _checksum(held) else None
    except (ValueError, KeyError, TypeError, RecursionError):
        return None
    raise InputError(
        f"{location} has store format {held['format_version']}, which is newer than this "
        f"gofdist reads ({FORMAT_VERSION}): upgrade gofdist."
    )
