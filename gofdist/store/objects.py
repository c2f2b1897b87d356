"""Bytes under keys, in a folder or a bucket. Every write is all or nothing."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from gofdist.errors import InputError

PARTIAL = ".partial"


class Objects(Protocol):
    def get(self, key: str) -> bytes | None: ...

    def put(self, key: str, content: bytes) -> None: ...

    def put_new(self, key: str, content: bytes) -> bool:
        """Writes only if the key is free; of several writers at once, exactly one succeeds."""

    def names(self, prefix: str) -> list[str]:
        """What lies directly under a prefix."""

    def free_bytes(self) -> int | None: ...


def absolute(location: str | os.PathLike[str]) -> str:
    """A location that means the same to every process."""
    text = os.fspath(location).removeprefix("file://")
    if not text:
        raise InputError("the store's location is empty.")
    return text.rstrip("/") if "://" in text else str(Path(text).expanduser().resolve())


def objects_at(location: str) -> Objects:
    if "://" in location:
        raise InputError(f"cannot use {location}: a store is a folder.")
    return Folder(Path(location))


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root

    def get(self, key: str) -> bytes | None:
        try:
            return (self.root / key).read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None

    def put(self, key: str, content: bytes) -> None:
        with self._staged(key, content) as staged:
            staged.replace(self.root / key)

    def put_new(self, key: str, content: bytes) -> bool:
        with self._staged(key, content) as staged:
            try:
                os.link(staged, self.root / key)
            except FileExistsError:
                return False
            except OSError:  # a file system without hard links
                if (self.root / key).exists():
                    return False
                staged.replace(self.root / key)
        return True

    def names(self, prefix: str) -> list[str]:
        try:
            with os.scandir(self.root / prefix) as entries:
                return [entry.name for entry in entries if not entry.name.endswith(PARTIAL)]
        except FileNotFoundError:
            return []

    def free_bytes(self) -> int | None:
        existing = next(folder for folder in (self.root, *self.root.parents) if folder.exists())
        return shutil.disk_usage(existing).free

    @contextmanager
    def _staged(self, key: str, content: bytes) -> Iterator[Path]:
        staged = (self.root / key).parent / f".{uuid.uuid4().hex}{PARTIAL}"
        staged.parent.mkdir(parents=True, exist_ok=True)
        try:
            staged.write_bytes(content)
            yield staged
        finally:
            staged.unlink(missing_ok=True)
