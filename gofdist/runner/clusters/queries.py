"""Computing a query's graph on a cluster that others share."""

import asyncio
import warnings
from collections.abc import Collection, Sized
from concurrent.futures import wait
from typing import Any

from distributed import Client, futures_of

from gofdist.errors import GofdistWarning
from gofdist.runner.clusters.survey import (
    QUERY_PRIORITY,
    Worker,
    not_answering,
    placement,
    survey,
)

_SURVEY_SECONDS = 1.0


def compute(
    client: Client, graph: Any, keys: Any, unfit: Collection[str] = (), **options: Any
) -> Any:
    """Dask's `get`. The smaller of two queries goes first, and none waits for a silent worker."""
    tasks = len(graph if isinstance(graph, Sized) else graph.__dask_graph__())
    options |= {"priority": QUERY_PRIORITY // (1 + tasks), "sync": False}
    loop: Any = client.loop

    async def gather(futures: Any) -> Any:
        return await client.gather(futures)

    while True:
        workers = survey(client).workers
        allowed = placement(workers, unfit)
        used: set[str] = set()
        futures = client.get(graph, keys, workers=allowed, **options)
        result = asyncio.run_coroutine_threadsafe(gather(futures), loop.asyncio_loop)
        try:
            while not _is_stuck(workers, used, allowed):
                used |= {w.address for w in workers if w.answers and w.address not in unfit}
                if wait([result], _SURVEY_SECONDS).done:
                    return result.result()
                workers = survey(client).workers
        finally:
            result.cancel()
            # Not cancelled: word of that would come late, and cancel the same keys once sent again.
            for future in futures_of(futures):
                future.release()
        if silent := [worker for worker in workers if worker.silent]:
            message = f"{not_answering(silent)}. The query starts again on the others."
            warnings.warn(message, GofdistWarning, stacklevel=1)


def _is_stuck(workers: list[Worker], used: set[str], allowed: list[str] | None) -> bool:
    """Whether a query waits in vain on the workers that it `used`, while another could help.

    The scheduler hands nothing to a worker that was silent already.
    """
    frozen = any(worker.silent and worker.address in used for worker in workers)
    deserted = allowed is not None and not any(w.address in allowed for w in workers)
    return (frozen or deserted) and any(worker.answers for worker in workers)
