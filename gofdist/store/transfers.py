"""Many requests at once, since a bucket is slow to answer each. A folder is served in turn."""

import threading
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from functools import cache, partial
from typing import Any, TypeVar

from gofdist.store.locations import is_bucket, objects_at

_REQUESTS = 64
_BYTES_UNDER_WAY = 32 << 20
_LARGE_BYTES = 1 << 19
_GROUP = 256
_GROUP_BYTES = 16 << 20
_HELD_BYTES = 256 << 20

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def each(
    location: str, request: Callable[[Item], Answer], items: Iterable[Item], item_bytes: int = 1
) -> Iterator[Answer]:
    """Like `map`."""
    if not is_bucket(location):
        yield from map(request, items)
        return
    begun: deque[Future[Answer]] = deque()
    for item in items:
        begun.append(_begin(partial(request, item)))
        if len(begun) >= _at_once(item_bytes):
            yield begun.popleft().result()
    while begun:
        yield begun.popleft().result()


@contextmanager
def in_background(location: str, item_bytes: int = 1) -> Iterator[Callable[..., None]]:
    """Gives a function that begins a request. All have been answered when the block ends.

    A folder takes long enough over a large item for the caller to go on meanwhile.
    """
    begun: deque[Future[Any]] = deque()
    bucket = is_bucket(location)

    def begin(request: Callable[..., Any], *arguments: Any) -> None:
        if not bucket and item_bytes < _LARGE_BYTES:
            request(*arguments)
            return
        begun.append(_begin(partial(request, *arguments), _REQUESTS if bucket else 1))
        if len(begun) > _at_once(item_bytes):
            begun.popleft().result()

    try:
        yield begin
        while begun:
            begun.popleft().result()
    finally:
        wait([future for future in begun if not future.cancel()])


class ReadAhead:
    """The chunks that a query is expected to read. To read one fetches its neighbours as well."""

    def __init__(self, location: str) -> None:
        self._location = location
        self._open: list[str] = []
        self._groups: dict[str, list[str]] = {}
        self._reads: Counter[str] = Counter()
        self._held: dict[str, Future[bytes | None]] = {}
        self._chunk_bytes = 1
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        """On a cluster, the neighbours are read by other workers."""
        return ReadAhead, (self._location,)

    def expect(self, key: str, size: int) -> None:
        if not is_bucket(self._location):
            return
        self._reads[key] += 1
        self._chunk_bytes = max(self._chunk_bytes, size)
        if key not in self._groups:
            if len(self._open) >= min(_GROUP, _GROUP_BYTES / self._chunk_bytes):
                self._open = []
            self._open.append(key)
            self._groups[key] = self._open

    def get(self, key: str) -> bytes | None:
        read = objects_at(self._location).get
        if not self._groups:
            return read(key)
        with self._lock:
            group = self._groups.get(key, [])
            for wanted in sorted(group, key=key.__ne__):
                self._held[wanted] = _begin(partial(read, wanted))
            group.clear()  # once only, so that no order of reading fetches a chunk many times
            while len(self._held) * self._chunk_bytes > _HELD_BYTES:
                del self._held[next(iter(self._held))]
            self._reads[key] -= 1
            held = self._held.get(key) if self._reads[key] > 0 else self._held.pop(key, None)
        return read(key) if held is None else held.result()


def _at_once(item_bytes: int) -> int:
    return max(2, min(2 * _REQUESTS, _BYTES_UNDER_WAY // item_bytes))


def _begin(request: Callable[[], Answer], threads: int = _REQUESTS) -> Future[Answer]:
    return _threads(threads).submit(copy_context().run, request)


@cache
def _threads(count: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(count, "gofdist-transfer")
