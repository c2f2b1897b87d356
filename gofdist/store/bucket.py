"""Objects at s3://, gs:// or az://. Each process takes credentials from its own environment."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from obstore.exceptions import AlreadyExistsError, BaseError, PreconditionError
from obstore.store import from_url

from gofdist.store.objects import PARTIAL, StorageError, without_secrets


class Bucket:
    def __init__(self, location: str) -> None:
        self._location = location
        with self._trying("open", ""):
            self._store = from_url(
                location, retry_config={"max_retries": 8, "retry_timeout": timedelta(minutes=2)}
            )

    def get(self, key: str) -> bytes | None:
        with self._trying("read", key), suppress(FileNotFoundError):
            return bytes(self._store.get(key).bytes())
        return None

    def put(self, key: str, content: bytes) -> None:
        with self._trying("write", key):
            self._store.put(key, content, use_multipart=False)

    def put_new(self, key: str, content: bytes) -> bool:
        with self._trying("write", key), suppress(AlreadyExistsError, PreconditionError):
            self._store.put(key, content, mode="create", use_multipart=False)
            return True
        return False

    def delete(self, key: str) -> None:
        with self._trying("delete", key):
            self._store.delete(key)

    def names(self, prefix: str) -> list[str]:
        with self._trying("list", prefix):
            listing = self._store.list_with_delimiter(prefix or None)
        paths = [*listing["common_prefixes"], *(found["path"] for found in listing["objects"])]
        names = (path.rpartition("/")[2] for path in paths)
        return [name for name in names if name and not name.endswith(PARTIAL)]

    def free_bytes(self) -> int | None:
        return None

    def free_files(self) -> int | None:
        return None

    @contextmanager
    def _trying(self, verb: str, key: str) -> Iterator[None]:
        try:
            yield
        except (BaseError, OSError, ValueError) as error:
            cause = " ".join(without_secrets(str(error).partition("Debug source")[0]).split())
            raise StorageError(f"cannot {verb} {self._location}/{key}: {cause[:500]}") from None
