"""Objects at s3://, gs:// or az://. Each process finds credentials of its own."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from obstore.exceptions import AlreadyExistsError, BaseError, PreconditionError
from obstore.store import ObjectStore, from_url

from gofdist.store.credentials import NO_CREDENTIALS, Access, s3_access
from gofdist.store.objects import PARTIAL, OutageError, StorageError, without_secrets
from gofdist.store.outages import Answer, Retrier

# obstore tells most failures apart only in words.
_PASSING = re.compile(
    r"status code: (5(?!01)\d\d|408|429)|<Code>(RequestTimeout|SlowDown|InternalError)<"
    r"|HTTP error: (?!builder error)|Could not connect to the endpoint|timeout on endpoint"
)
_REFUSED = re.compile(
    r"status code: 40[13]|<Code>(ExpiredToken|InvalidToken)<|lacked valid authentication"
)
_ROLE_LOOKUP = re.compile(r"/latest/(api/token|meta-data/)")


class Bucket:
    def __init__(self, location: str) -> None:
        self._location, self._retrying = location, Retrier(location)
        self._access = Access({}, "this environment")
        self._store: ObjectStore | None = None

    def get(self, key: str) -> bytes | None:
        def read(store: ObjectStore) -> bytes | None:
            with suppress(FileNotFoundError):
                return bytes(store.get(key).bytes())
            return None

        return self._request("read", key, read)

    def put(self, key: str, content: bytes) -> None:
        self._request("write", key, lambda store: store.put(key, content, use_multipart=False))

    def put_new(self, key: str, content: bytes) -> bool:
        """False also if an earlier try succeeded, and its answer was lost."""

        def claim(store: ObjectStore) -> bool:
            with suppress(AlreadyExistsError, PreconditionError):
                store.put(key, content, mode="create", use_multipart=False)
                return True
            return False

        return self._request("write", key, claim)

    def delete(self, key: str) -> None:
        self._request("delete", key, lambda store: store.delete(key))

    def names(self, prefix: str) -> list[str]:
        listing = self._request(
            "list", prefix, lambda store: store.list_with_delimiter(prefix or None)
        )
        paths = [*listing["common_prefixes"], *(found["path"] for found in listing["objects"])]
        names = (path.rpartition("/")[2] for path in paths)
        return [name for name in names if name and not name.endswith(PARTIAL)]

    def free_bytes(self) -> int | None:
        return None

    def free_files(self) -> int | None:
        return None

    def _request(self, verb: str, key: str, request: Callable[[ObjectStore], Answer]) -> Answer:
        def attempt() -> Answer:
            with self._explaining(f"cannot {verb} {self._location}/{key}"):
                return request(self._store or self._open())

        return self._retrying(attempt)

    def _open(self) -> ObjectStore:
        if self._location.startswith("s3://"):
            self._access = s3_access()
        # Its own retries would be silent, and leave out writes that time out.
        store: ObjectStore = from_url(
            self._location, retry_config={"max_retries": 0}, **self._access.options
        )
        self._store = store
        return store

    @contextmanager
    def _explaining(self, failed: str) -> Iterator[None]:
        try:
            yield
        except StorageError as error:
            raise StorageError(f"{failed}: {error}") from None
        except (BaseError, OSError, ValueError) as error:
            said, _, details = str(error).partition("Debug source")
            cause = " ".join(without_secrets(said).split())[:500]
            if _PASSING.search(said) and (self._retrying.answered or not _ROLE_LOOKUP.search(said)):
                beneath = re.search(r'message: "([^"]*)"|(TimedOut|InvalidCertificate)', details)
                cause += f" ({beneath[1] or beneath[2]})" if beneath else ""
                raise OutageError(f"{failed}, as the store is not answering: {cause}") from None
            self._store = None  # so that a worker takes up new credentials without a restart
            if _ROLE_LOOKUP.search(said):
                cause = NO_CREDENTIALS
            elif _REFUSED.search(said):
                cause = f"the credentials of {self._access.source} were refused. {cause}"
            elif "BadScheme" in details:
                cause = "its endpoint has no TLS. To allow that, set AWS_ALLOW_HTTP=true."
            raise StorageError(f"{failed}: {cause}") from None
