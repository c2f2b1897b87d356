"""Hearing that tasks have ended, without ever waiting for one worker."""

import asyncio
import queue
from contextlib import suppress
from typing import Any

from distributed import Client, Future

_FETCH_SECONDS = 15.0


class Endings:
    """Dask tells the type of a result for nothing, so only those that are bytes are fetched."""

    def __init__(self, client: Client) -> None:
        self._loop: Any = client.loop
        self._ended: queue.SimpleQueue[tuple[Future[Any], bytes | None]] = queue.SimpleQueue()

    def watch(self, future: "Future[Any]") -> None:
        future.add_done_callback(self._note)

    def take(self, seconds: float) -> list[tuple["Future[Any]", bytes | None]]:
        """All that have ended, after waiting so long for the first. None if nothing was fetched."""
        ended = []
        with suppress(queue.Empty):
            ended.append(self._ended.get(timeout=seconds))
            while True:
                ended.append(self._ended.get_nowait())
        return ended

    def _note(self, future: "Future[Any]") -> None:
        if future.status == "finished" and future.type is bytes:
            self._loop.add_callback(self._fetch, future)
        else:
            self._ended.put((future, None))

    async def _fetch(self, future: "Future[Any]") -> None:
        async def result() -> Any:
            with suppress(Exception, asyncio.CancelledError):  # its worker has just gone
                return await future.result()

        # It is never cancelled, as Dask joins it to other fetches.
        done, _ = await asyncio.wait([asyncio.ensure_future(result())], timeout=_FETCH_SECONDS)
        self._ended.put((future, done.pop().result() if done else None))
