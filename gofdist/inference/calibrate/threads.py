"""Work on every core, with the answers in order. Kernels release Python's lock as they run."""

import multiprocessing
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

import numba

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_TIMES_IN_THREADS = 4_000_000
"""Over all threads, which bounds their memory."""


def usable_cores() -> int:
    """One within another's thread or process, such as a Dask worker: it has shared the cores out.

    Otherwise Numba's count, which heeds CPU affinity and NUMBA_NUM_THREADS.
    """
    in_charge = threading.current_thread() is threading.main_thread()
    if not in_charge or multiprocessing.parent_process() is not None:
        return 1
    return int(vars(numba.config)["NUMBA_NUM_THREADS"])


def threads_for(times: int) -> int:
    """For work that holds so many times at once."""
    return max(1, min(usable_cores(), _TIMES_IN_THREADS // times))


def in_order(
    work: Callable[[Item], Answer], items: Iterable[Item], threads: int
) -> Generator[Answer, None, None]:
    """Like `map`. Only the caller's thread takes items, so they may come from one random stream.

    Close it to stop early.
    """
    if threads <= 1:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(threads, "gofdist-test")
    begun: deque[Future[Answer]] = deque()
    try:
        for item in items:
            begun.append(pool.submit(copy_context().run, work, item))
            while begun and (len(begun) > threads or begun[0].done()):
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
