"""Several stores under one location, as a spec with lists makes them.

Each lies in a folder of its own there, and has a marker under `members/` that holds its place.
"""

import hashlib
import os
import re
from collections.abc import Sequence

from gofdist.errors import InputError
from gofdist.store.locations import absolute, objects_at
from gofdist.store.objects import PARTIAL
from gofdist.store.revisions import ROOT
from gofdist.store.store import Store, refusing_bad_storage

Location = str | os.PathLike[str]
_MEMBERS = "members"


def member_location(location: Location, name: str) -> str:
    return f"{absolute(location)}/{_folder(name)}"


def require_room(location: Location) -> None:
    """Refuses a place that holds one study, or anything that is not ours."""
    place = absolute(location)
    with refusing_bad_storage():
        held = [name for name in objects_at(place).names("") if not name.endswith(PARTIAL)]
    if held and _MEMBERS not in held:
        what = "a single study" if ROOT in held else "other files"
        raise InputError(f"{place} holds {what}, and a spec with lists needs a place of its own.")


def enrol(location: Location, names: Sequence[str]) -> None:
    """Any number of processes may do so at once."""
    objects = objects_at(absolute(location))
    with refusing_bad_storage():
        held = set(objects.names(_MEMBERS))
        new = [folder for folder in map(_folder, names) if folder not in held]
        for place, folder in enumerate(new, len(held)):
            objects.put_new(f"{_MEMBERS}/{folder}", f"{place:06d}".encode())


def open_stores(*locations: Location) -> list[Store]:
    """At each location, its store, or all its members."""
    return [store for location in locations for store in _stores_at(location)]


def _stores_at(location: Location) -> list[Store]:
    try:
        return [Store.open(location)]
    except InputError as error:
        try:
            objects = objects_at(place := absolute(location))
            with refusing_bad_storage():
                folders = [n for n in objects.names(_MEMBERS) if not n.endswith(PARTIAL)]
                folders.sort(key=lambda folder: (objects.get(f"{_MEMBERS}/{folder}"), folder))
        except InputError:
            folders = []
        if not folders:
            raise error from None
    return [Store.open(f"{place}/{folder}") for folder in folders]


def _folder(name: str) -> str:
    """Readable, and with a digest, since gamma(0.5) and gamma(0,5) must not meet."""
    readable = re.sub(r"[^a-z0-9.]+", "-", name).strip(".-")[:60]
    return f"{readable}-{hashlib.sha256(name.encode()).hexdigest()[:6]}"
