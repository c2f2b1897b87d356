"""What the decorators leave on a function."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

Kind: TypeAlias = Literal["statistic", "law"]
KINDS: tuple[Kind, ...] = ("statistic", "law")


class Mark(NamedTuple):
    """Only what the user wrote, so that a function can be pickled, and read after an upgrade."""

    kind: Kind
    name: str
    function: Callable[..., Any]
    keywords: Mapping[str, Any]

    def attach(self) -> None:
        setattr(self.function, _attribute(self.kind), self)


def marks_of(item: object) -> list[Mark]:
    """Of any object at all, none of whose code is run. A partial function has its function's."""
    if not callable(item):
        return []
    held = (inspect.getattr_static(item, _attribute(kind), None) for kind in KINDS)
    marks = [mark for mark in held if isinstance(mark, Mark)]
    return marks_of(item.func) if isinstance(item, partial) and not marks else marks


def _attribute(kind: Kind) -> str:
    return f"__gofdist_{kind}__"
