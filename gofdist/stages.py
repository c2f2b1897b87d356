"""What long work is doing, as events for whoever listens. With no listener, they go nowhere."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Stage(NamedTuple):
    text: str
    share: float | None = None
    """How much of it is done, if that is known."""


Stages = tuple[Stage, ...]
"""Those under way, each a part of the one before."""
Listener = Callable[[Stages], None]

_stages: ContextVar[Stages] = ContextVar("stages", default=())
_listener: ContextVar[Listener] = ContextVar("listener", default=lambda stages: None)


@contextmanager
def stage(text: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share that is done. It can also decorate a function."""
    outer, listener = _stages.get(), _listener.get()
    token = _stages.set((*outer, Stage(text)))
    listener(_stages.get())
    try:
        yield lambda share: listener((*outer, Stage(text, share)))
    finally:
        _stages.reset(token)
        listener(outer)


@contextmanager
def unheard() -> Iterator[None]:
    """For work that shows its progress in its own way. Meanwhile no stage seems to be under way."""
    listener = _listener.get()
    listener(())
    try:
        with listening(lambda stages: None):
            yield
    finally:
        listener(_stages.get())


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """The listener may be called from any thread that does the work."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
