"""Bytes under keys, in a folder or a bucket. Every write is all or nothing."""

import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Protocol

from gofdist.errors import GofdistError, InputError, missing_extra

PARTIAL = ".partial"
_PROTOCOLS = ("s3", "gs", "az")
_SECRET_NAME = re.compile("SECRET|TOKEN|PASSWORD|_KEY|_SAS", re.IGNORECASE)


class StorageError(GofdistError):
    """The disk or the bucket refused a read or a write."""


class Objects(Protocol):
    def get(self, key: str) -> bytes | None: ...

    def put(self, key: str, content: bytes) -> None: ...

    def put_new(self, key: str, content: bytes) -> bool:
        """Writes only if the key is free; of several writers at once, exactly one succeeds."""

    def delete(self, key: str) -> None: ...

    def names(self, prefix: str) -> list[str]:
        """What lies directly under a prefix."""

    def free_bytes(self) -> int | None: ...


def absolute(location: str | os.PathLike[str]) -> str:
    """A location that means the same to every process, and holds no credentials."""
    text = os.fspath(location).removeprefix("file://")
    if not text:
        raise InputError("the store's location is empty.")
    # pathlib turns s3://bucket into s3:/bucket, which must not become a folder called "s3:".
    url = re.fullmatch(rf"(\w[\w+.-]*(?=://)|{'|'.join(_PROTOCOLS)}):/+(.*)", text, re.DOTALL)
    if url is None:
        try:
            return str(Path(text).expanduser().resolve())
        except (OSError, RuntimeError, ValueError) as error:
            raise InputError(f"cannot use {text} as a store: {error}.") from None
    protocol, path = url[1].lower(), url[2].rstrip("/")
    # No message here repeats the URL, which may hold a secret.
    if protocol not in _PROTOCOLS:
        raise InputError(
            f"a store is a folder or lies at s3://, gs:// or az://, not {protocol}://."
        )
    if re.search("[@?#]", path) or ":" in path.partition("/")[0]:
        raise InputError(
            "a store's URL takes no user, password, port or query string. Put credentials and the "
            "endpoint in the environment, such as AWS_ACCESS_KEY_ID and AWS_ENDPOINT_URL."
        )
    if not re.fullmatch(r"[\w.-]+(/[\w.=+,()-]+)*", path, re.ASCII) or "/." in path:
        raise InputError(
            f"write the store as {protocol}://BUCKET/PATH, in letters, digits and . _ - = + , ( )."
        )
    return f"{protocol}://{path}"


def objects_at(location: str) -> Objects:
    return _bucket(location) if "://" in location else Folder(Path(location))


@lru_cache(maxsize=16)
def _bucket(location: str) -> Objects:
    try:
        from gofdist.store.bucket import Bucket
    except ImportError:
        raise missing_extra(f"the store {location}", "cloud") from None
    return Bucket(location)


@contextmanager
def marker_near(location: str) -> Iterator[tuple[str, str]]:
    """The place and key of a short-lived object, seen only by those who would see the store."""
    place = location if "://" in location else str(_nearest_folder(Path(location)))
    objects, key = objects_at(place), f".{uuid.uuid4().hex}{PARTIAL}"
    objects.put(key, b"")
    try:
        yield place, key
    finally:
        with suppress(StorageError):
            objects.delete(key)


def without_secrets(message: str) -> str:
    """A server's reply, or a plugin's error, may quote credentials from the environment."""
    for name, value in os.environ.items():
        if len(value) >= 8 and _SECRET_NAME.search(name):
            message = message.replace(value, f"${name}")
    return re.sub(r"(https?://[^\s?]+)\?\S+", r"\1", message)


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root

    def get(self, key: str) -> bytes | None:
        with self._trying("read", key), suppress(FileNotFoundError, NotADirectoryError):
            return (self.root / key).read_bytes()
        return None

    def put(self, key: str, content: bytes) -> None:
        with self._staged(key, content) as staged:
            staged.replace(self.root / key)

    def put_new(self, key: str, content: bytes) -> bool:
        with self._staged(key, content) as staged:
            with staged.open("r+b") as file:  # unlike a chunk, this cannot be computed again
                os.fsync(file.fileno())
            try:
                os.link(staged, self.root / key)
            except FileExistsError:
                return False
            except OSError:  # a file system without hard links
                if (self.root / key).exists():
                    return False
                staged.replace(self.root / key)
        return True

    def delete(self, key: str) -> None:
        with self._trying("delete", key):
            (self.root / key).unlink(missing_ok=True)

    def names(self, prefix: str) -> list[str]:
        with (
            self._trying("list", prefix),
            suppress(FileNotFoundError),
            os.scandir(self.root / prefix) as entries,
        ):
            return [entry.name for entry in entries if not entry.name.endswith(PARTIAL)]
        return []

    def free_bytes(self) -> int | None:
        return shutil.disk_usage(_nearest_folder(self.root)).free

    @contextmanager
    def _staged(self, key: str, content: bytes) -> Iterator[Path]:
        staged = (self.root / key).parent / f".{uuid.uuid4().hex}{PARTIAL}"
        with self._trying("write", key):
            try:
                try:
                    staged.write_bytes(content)
                except FileNotFoundError:
                    staged.parent.mkdir(parents=True, exist_ok=True)
                    staged.write_bytes(content)
                yield staged
            finally:
                staged.unlink(missing_ok=True)

    @contextmanager
    def _trying(self, verb: str, key: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            path = self.root if key.endswith(PARTIAL) else self.root / key
            raise StorageError(f"cannot {verb} {path}: {error.strerror or error}.") from None


def _nearest_folder(path: Path) -> Path:
    return next(folder for folder in (path, *path.parents) if folder.exists())
