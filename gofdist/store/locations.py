"""Where a store lies: one spelling of its location, and the objects there."""

import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from gofdist.errors import InputError, missing_extra
from gofdist.store.objects import PARTIAL, Folder, Objects, StorageError, nearest_folder

_PROTOCOLS = ("s3", "gs", "az")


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


def is_bucket(location: str) -> bool:
    return "://" in location


def objects_at(location: str) -> Objects:
    return _bucket(location) if is_bucket(location) else _folder(location)


@lru_cache(maxsize=16)
def _folder(location: str) -> Objects:
    return Folder(Path(location))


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
    place = location if is_bucket(location) else str(nearest_folder(Path(location)))
    objects, key = objects_at(place), f".{uuid.uuid4().hex}{PARTIAL}"
    objects.put(key, b"")
    try:
        yield place, key
    finally:
        with suppress(StorageError):
            objects.delete(key)
