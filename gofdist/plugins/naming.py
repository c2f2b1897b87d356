"""From functions that stand where names belong to those names, and the plugins behind them."""

import inspect
import re
import sys
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from gofdist.core.names import hyphenated, spell_call
from gofdist.errors import InputError
from gofdist.plugins.loading import Plugin, PluginSources, function_plugin, marks_in, read_plugins
from gofdist.plugins.marks import Kind, Mark, marks_of
from gofdist.plugins.reserved import is_reserved

_LAW_KEYS = ("null", "alternatives", "censoring", "entry", "gaps", "truncation")
_KINDS: dict[str, Kind] = {"statistics": "statistic", **dict.fromkeys(_LAW_KEYS, "law")}
_NAME = re.compile(r"(?<![\w.])[a-z][\w -]*+(?!=)")


def with_names(
    keys: Mapping[str, Any], plugins: PluginSources, *, sent: bool = True, family: str = "null"
) -> tuple[dict[str, Any], tuple[Plugin, ...]]:
    """The keys of a spec with a name for each function, and every plugin that they need.

    A name may also be that of a function which the calling code can see. Unless they are to be
    `sent` to workers, functions are used as they are, and not copied, and a law that stands under
    the key `family` is a whole family, and not its member with the default shapes.
    """
    standing: list[Mark] = []
    texts: list[str] = []

    def named(item: Any, key: str) -> Any:
        if isinstance(item, Iterable) and not isinstance(item, str | bytes | Mapping):
            return [named(each, key) for each in item]
        if marks := [mark for mark in marks_of(item) if mark.kind == _KINDS[key]]:
            standing.extend(marks)
            item = _spelt(item, marks[0], with_shapes=sent or key != family)
        elif inspect.isroutine(item) or isinstance(item, partial):
            name = getattr(item, "__name__", "a function")
            raise InputError(f"{name} stands in {key}, but is not marked @gofdist.{_KINDS[key]}.")
        texts.append(item if isinstance(item, str) else "")
        return item

    spelt = {
        key: named(value, plain) if (plain := str(key).strip().lower()) in _KINDS else value
        for key, value in keys.items()
    }
    loaded = read_plugins(plugins, standing, sent=sent)
    wanted = {hyphenated(name) for text in texts for name in _NAME.findall(text.lower())}
    seen = [m for m in _in_sight() if m.name in wanted and not is_reserved(m.kind, m.name)]
    if seen:
        given = {(mark.kind, mark.name) for plugin in loaded for mark in marks_in(plugin)}
        lacking = {(m.kind, m.name): m for m in seen if (m.kind, m.name) not in given}
        loaded += tuple(function_plugin(mark, sent=sent) for mark in lacking.values())
    return spelt, loaded


def _spelt(item: Any, mark: Mark, *, with_shapes: bool) -> str:
    """A partial function gives options or shapes; a law's other shapes are their defaults."""
    applied = isinstance(item, partial) and item is not mark.function
    if applied and item.args:
        raise InputError(
            f"give the arguments of {mark.name} by name: the first is not yours to set."
        )
    given = dict(item.keywords) if applied else {}
    if mark.kind == "law" and (with_shapes or given):
        shapes = list(inspect.signature(mark.function).parameters.values())[1:]
        given = {s.name: s.default for s in shapes if s.default is not s.empty} | given
        if lacking := [shape.name for shape in shapes if shape.name not in given]:
            raise InputError(
                f"the law {mark.name} needs its {lacking[0]}: give that a default, or write "
                f'"{spell_call(mark.name, [shape.name for shape in shapes])}" with numbers.'
            )
    return spell_call(mark.name, [f"{key}={value}" for key, value in given.items()])


def _in_sight() -> list[Mark]:
    """Those of the script or notebook, and of the code that called gofdist: the nearest last."""
    frame = inspect.currentframe()
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] == "gofdist":
        frame = frame.f_back
    spaces = [getattr(sys.modules.get("__main__"), "__dict__", {})]
    spaces += [frame.f_globals, frame.f_locals] if frame else []
    found = [
        (hyphenated(variable) == mark.name, mark)
        for space in spaces
        for variable, item in list(space.items())
        if not variable.startswith("_")  # a notebook keeps old results under such names
        for mark in marks_of(item)
    ]
    # Another variable may still hold an earlier version of the function.
    return [mark for _, mark in sorted(found, key=lambda pair: pair[0])]
