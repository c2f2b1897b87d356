"""Writing a page or a figure: whole or not at all, and never over a file of the user's own."""

import os
import uuid
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from gofdist.errors import InputError

MAKER = "Made by gofdist"
"""Stands in the metadata of every page and figure."""
_SEARCHED = 1 << 16


def destination(path: str | os.PathLike[str], suffixes: Sequence[str]) -> Path:
    """Checks that a file can be written, so that a command can fail before its work."""
    given = os.fspath(path)
    target = Path(os.path.expanduser(given))  # noqa: PTH111 (no error for an unknown user)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {given!r}: its name must end in {' or '.join(suffixes)}.")
    try:
        if not target.parent.is_dir():
            raise InputError(f"cannot write {given}: there is no folder {target.parent}.")
        if target.exists() and not _replaceable(target):
            raise InputError(
                f"{given} exists and gofdist did not make it, so it is left as it is. "
                "Remove it, or choose another name."
            )
        if not os.access(target if target.exists() else target.parent, os.W_OK):
            raise InputError(f"cannot write {given}: permission denied.")
    except OSError as error:
        raise InputError(f"cannot write {given}: {error.strerror}.") from None
    return target


def write_whole(target: Path, content: bytes) -> None:
    real = Path(os.path.realpath(target))
    draft = real.with_name(f".gofdist-{uuid.uuid4().hex}")
    try:
        draft.write_bytes(content)
        draft.replace(real)
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _replaceable(target: Path) -> bool:
    if not target.is_file():
        return False
    with target.open("rb") as file:
        head = file.read(_SEARCHED)
        file.seek(max(0, target.stat().st_size - _SEARCHED))  # a PDF's metadata is at its end
        return not head or MAKER.encode() in head + file.read()
