"""Bytes under keys, in a folder or a bucket. Every write is all or nothing."""

import errno
import io
import os
import re
import shutil
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Protocol, TypeVar

from gofdist.errors import GofdistError

PARTIAL = ".partial"
_SERVER_AWAY = (errno.ESTALE, errno.ETIMEDOUT, errno.ENOTCONN, errno.EHOSTDOWN)
"""What a network file system says while its server is away."""
_SECRET_NAME = re.compile("SECRET|TOKEN|PASSWORD|_KEY|_SAS", re.IGNORECASE)
_SECRETS: set[str] = set()
_HELD_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)

Answer = TypeVar("Answer")


class StorageError(GofdistError):
    """The disk or the bucket refused a read or a write."""


class OutageError(StorageError):
    """It did not answer, or said that it could not for now."""


class Objects(Protocol):
    def get(self, key: str) -> bytes | None: ...

    def put(self, key: str, content: bytes) -> None: ...

    def put_new(self, key: str, content: bytes) -> bool:
        """Writes only if the key is free; of several writers at once, exactly one succeeds."""

    def delete(self, key: str) -> None: ...

    def names(self, prefix: str) -> list[str]:
        """What lies directly under a prefix."""

    def free_bytes(self) -> int | None: ...

    def free_files(self) -> int | None: ...


def keep_secret(*secrets: str | None) -> None:
    """For credentials that are not in the environment."""
    _SECRETS.update(secret for secret in secrets if secret and len(secret) >= 8)


def without_secrets(message: str) -> str:
    """A server's reply, or a plugin's error, may quote credentials."""
    for name, value in os.environ.items():
        if len(value) >= 8 and _SECRET_NAME.search(name):
            message = message.replace(value, f"${name}")
    for secret in tuple(_SECRETS):
        message = message.replace(secret, "[credential]")
    return re.sub(r"(https?://[^\s?]+)\?\S+", r"\1", message)


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root

    def get(self, key: str) -> bytes | None:
        try:  # without pathlib or a buffer, which cost more than reading a small chunk does
            with _once_free(partial(io.FileIO, f"{self.root}/{key}")) as file:
                return file.readall()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError:
            with self._trying("read", key):
                raise

    def put(self, key: str, content: bytes) -> None:
        with self._staged(key, content) as staged:
            _once_free(partial(staged.replace, self.root / key))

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
                _once_free(partial(staged.replace, self.root / key))
        return True

    def delete(self, key: str) -> None:
        with self._trying("delete", key):
            _once_free(partial((self.root / key).unlink, missing_ok=True))

    def names(self, prefix: str) -> list[str]:
        with (
            self._trying("list", prefix),
            suppress(FileNotFoundError),
            os.scandir(self.root / prefix) as entries,
        ):
            return [entry.name for entry in entries if not entry.name.endswith(PARTIAL)]
        return []

    def free_bytes(self) -> int | None:
        return shutil.disk_usage(nearest_folder(self.root)).free

    def free_files(self) -> int | None:
        if not hasattr(os, "statvfs"):
            return None
        disk = os.statvfs(nearest_folder(self.root))
        return disk.f_favail if disk.f_files else None  # some make inodes as they need them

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
                _once_free(partial(staged.unlink, missing_ok=True))

    @contextmanager
    def _trying(self, verb: str, key: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            path = self.root if key.endswith(PARTIAL) else self.root / key
            kind = OutageError if error.errno in _SERVER_AWAY else StorageError
            raise kind(f"cannot {verb} {path}: {error.strerror or error}.") from None


def _once_free(action: Callable[[], Answer]) -> Answer:
    """Windows, and a disk that it serves, deny access to a file for as long as another holds it."""
    for pause in _HELD_PAUSES:
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()


def nearest_folder(path: Path) -> Path:
    return next(folder for folder in (path, *path.parents) if folder.exists())
