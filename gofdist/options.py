"""Options in messages, spelt as the user would give them: keywords in Python, flags in a shell."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

Spelling = Callable[[str, Any], str]


def _as_keyword(name: str, value: Any) -> str:
    if value is None:
        return f"`{name}`"
    return f"{name}={value:.12g}" if isinstance(value, float) else f"{name}={value!r}"


_spelling: ContextVar[Spelling] = ContextVar("spelling", default=_as_keyword)


def option(name: str, value: Any = None) -> str:
    """`name` is a keyword of `gofdist.test`."""
    return _spelling.get()(name, value)


@contextmanager
def spelt_as(spelling: Spelling) -> Iterator[None]:
    token = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(token)
