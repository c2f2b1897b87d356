"""Objects at s3://, gs:// or az://. Each process finds credentials of its own."""

import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

from obstore.exceptions import AlreadyExistsError, BaseError, PreconditionError
from obstore.store import ObjectStore, from_url

from gofdist.store.credentials import NO_CREDENTIALS, Access, s3_access
from gofdist.store.objects import PARTIAL, OutageError, StorageError, without_secrets
from gofdist.store.outages import Answer, Retrier

# obstore tells most failures apart only in words.
_PASSING = re.compile(
    r"status code: (5(?!01)\d\d|408|429)|<Code>(RequestTimeout|SlowDown|InternalError)<"
    r"|<Code>(OperationAborted|ConditionalRequestConflict)<"
    r"|HTTP error: (?!builder error)|Could not connect to the endpoint|timeout on endpoint"
)
_REFUSED = re.compile(
    r"status code: 40[13]|<Code>(ExpiredToken|InvalidToken)<|lacked valid authentication"
)
_ROLE_LOOKUP = re.compile(r"/latest/(api/token|meta-data/)")

_SILENCE_SECONDS = 30.0
_LARGE_BYTES = 1 << 14
_MOST_DOUBLINGS = 5
_VARIABLE_PREFIXES = {"s3": "AWS_", "gs": "GOOGLE_", "az": "AZURE_"}
_CLIENT_OPTIONS = (
    *("allow_http", "allow_invalid_certificates", "connect_timeout", "default_content_type"),
    *("http1_only", "http2_only", "http2_keep_alive_interval", "http2_keep_alive_timeout"),
    *("http2_keep_alive_while_idle", "pool_idle_timeout", "pool_max_idle_per_host", "proxy_url"),
    *("proxy_ca_certificate", "proxy_excludes", "randomize_addresses", "read_timeout", "timeout"),
    "user_agent",
)


class Bucket:
    def __init__(self, location: str) -> None:
        self._location, self._retrying = location, Retrier(location)
        self._access = Access({}, "this environment")
        self._stores: dict[int, ObjectStore] = {}
        """By how often their limit on silence has been doubled."""
        self._doublings = 0
        """For large uploads."""

    def get(self, key: str) -> bytes | None:
        def read(store: ObjectStore) -> bytes | None:
            with suppress(FileNotFoundError):
                return bytes(store.get(key).bytes())
            return None

        return self._request("read", key, read)

    def put(self, key: str, content: bytes) -> None:
        def write(store: ObjectStore) -> None:
            store.put(key, content, use_multipart=False)

        self._request("write", key, write, len(content))

    def put_new(self, key: str, content: bytes) -> bool:
        """False also if an earlier try succeeded, and its answer was lost."""

        def claim(store: ObjectStore) -> bool:
            try:
                store.put(key, content, mode="create", use_multipart=False)
            except (AlreadyExistsError, PreconditionError) as error:
                if _PASSING.search(str(error)):  # obstore takes every 409 to mean that it exists
                    raise
                return False
            return True

        return self._request("write", key, claim, len(content))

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

    def _request(
        self, verb: str, key: str, request: Callable[[ObjectStore], Answer], sent_bytes: int = 0
    ) -> Answer:
        def attempt() -> Answer:
            with self._explaining(f"cannot {verb} {self._location}/{key}"):
                if sent_bytes > _LARGE_BYTES:
                    return self._upload(request)
                return request(self._store(0))

        return self._retrying(attempt)

    def _upload(self, request: Callable[[ObjectStore], Answer]) -> Answer:
        """To obstore an upload is all silence, so the limit on that follows the link's speed."""
        doublings, began = self._doublings, time.monotonic()
        try:
            answer = request(self._store(doublings))
        except BaseError as error:
            if "TimedOut" in str(error):
                self._doublings = max(self._doublings, min(doublings + 1, _MOST_DOUBLINGS))
            raise
        if time.monotonic() - began < _SILENCE_SECONDS * 2**doublings / 8:
            self._doublings = max(0, doublings - 1)
        return answer

    def _store(self, doublings: int) -> ObjectStore:
        if (store := self._stores.get(doublings)) is None:
            if self._location.startswith("s3://"):
                self._access = s3_access()
            store = self._stores[doublings] = from_url(
                self._location,
                # Its own retries would be silent, and leave out writes that time out.
                retry_config={"max_retries": 0},
                client_options=self._client_options(_SILENCE_SECONDS * 2**doublings),
                **self._access.options,
            )
        return store

    def _client_options(self, silence: float) -> Any:
        """Given any, obstore reads none from the environment. `timeout` is of a whole request."""
        prefix = _VARIABLE_PREFIXES[self._location.partition(":")[0]]
        variables = {option: os.environ.get(prefix + option.upper()) for option in _CLIENT_OPTIONS}
        limits = {"timeout": timedelta(days=1), "read_timeout": timedelta(seconds=silence)}
        return limits | {option: value for option, value in variables.items() if value}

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
            self._stores = {}  # so that a worker takes up new credentials without a restart
            if _ROLE_LOOKUP.search(said):
                cause = NO_CREDENTIALS
            elif _REFUSED.search(said):
                cause = f"the credentials of {self._access.source} were refused. {cause}"
            elif "BadScheme" in details:
                cause = "its endpoint has no TLS. To allow that, set AWS_ALLOW_HTTP=true."
            raise StorageError(f"{failed}: {cause}") from None
