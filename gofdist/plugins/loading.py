"""Statistics and laws from a user's code. The code travels with each task, and is hashed."""

import hashlib
import importlib
import importlib.util
import os
import re
import sys
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.metadata import entry_points
from multiprocessing.util import Finalize
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from gofdist.errors import InputError
from gofdist.plugins.marks import Kind, Mark, marks_of
from gofdist.plugins.reserved import is_reserved

if TYPE_CHECKING:
    from gofdist.core.laws import LawKind
    from gofdist.core.statistics import Declaration

ENTRY_POINTS = "gofdist.statistics"
MAX_SOURCE_BYTES = 1 << 20
_PICKLE = "function.pickle"
_MAIN_GUARD = re.compile(rb"""__name__\s*[=!]=\s*["']__main__|__main__["']\s*[=!]=\s*__name__""")
_LOADING = threading.RLock()
_IMPORTING: list[str] = []


@dataclass(frozen=True)
class Plugin:
    label: str
    module: str
    """For a pickled function: the version of Python that can run it."""
    sources: tuple[tuple[str, bytes], ...] = field(repr=False)
    """Each Python file, by its path from the import root; or one pickled function."""
    at_hand: Mark | None = field(default=None, compare=False, repr=False)
    """That very function, if it is to be used only in this process."""

    @cached_property
    def code_hash(self) -> str:
        return _digest(self.sources)

    @cached_property
    def _own_contents(self) -> "_Contents | None":
        return self.at_hand and _built([self.at_hand], self.code_hash)


PluginSource: TypeAlias = str | os.PathLike[str] | Callable[..., Any] | Plugin
PluginSources: TypeAlias = PluginSource | Iterable[PluginSource] | None


class _Contents(NamedTuple):
    marks: list[Mark]
    statistics: list["Declaration"]
    laws: list["LawKind"]


def read_plugins(
    sources: PluginSources, marks: Iterable[Mark] = (), *, sent: bool = True
) -> tuple[Plugin, ...]:
    """Each source is a decorated function, a Python file, an entry point in the group
    gofdist.statistics, or a module. `marks` are those of further functions."""
    several = isinstance(sources, Iterable) and not isinstance(sources, str | bytes)
    given: Any = sources if several else [] if sources is None else [sources]
    plugins, marks = list[Plugin](), list(marks)
    for source in given:
        if isinstance(source, Plugin):
            plugins.append(source)
        elif not isinstance(source, str | os.PathLike):
            marks += marks_of(source) or _refuse(source)
        elif own := _marks_of_running_script(name := str(os.fspath(source))):
            marks += own
        else:
            plugins.append(_read(name))
    plugins += [function_plugin(mark, sent=sent) for mark in _distinct(marks)]
    return tuple(dict.fromkeys(plugins))


def function_plugin(mark: Mark, *, sent: bool) -> Plugin:
    """One that is `sent` is a copy, which later changes to the user's variables do not reach."""
    from gofdist.plugins.pickling import PYTHON, pickled

    if not sent:
        content = uuid.uuid4().bytes
        with suppress(InputError):  # its hash can then vouch for the values in a store
            content = pickled(mark)
        return Plugin(mark.name, PYTHON, ((_PICKLE, content),), mark)
    if len(content := pickled(mark)) > MAX_SOURCE_BYTES:
        raise InputError(
            f"the {mark.kind} {mark.name} and the variables that it uses take "
            f"{len(content) / MAX_SOURCE_BYTES:,.1f} MiB. They are limited to 1 MiB, as they are "
            "sent with every task."
        )
    return Plugin(mark.name, PYTHON, ((_PICKLE, content),))


def marks_in(plugin: Plugin) -> list[Mark]:
    return _contents(plugin).marks


def declarations(plugins: Iterable[Plugin]) -> dict[str, "Declaration"]:
    """The built-in statistics and those of the plugins, whose code this runs."""
    from gofdist.core.statistics import STATISTICS

    return STATISTICS | _by_name(plugins, "statistic")


def own_laws(plugins: Iterable[Plugin]) -> tuple["LawKind", ...]:
    """The laws of the plugins, whose code this runs."""
    return tuple(_by_name(plugins, "law").values())


def _by_name(plugins: Iterable[Plugin], kind: Kind) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for plugin in plugins:
        contents = _contents(plugin)
        for item in contents.statistics if kind == "statistic" else contents.laws:
            if item.name in found or is_reserved(kind, item.name):
                raise InputError(f"{plugin.label} declares {item.name}, a name that is taken.")
            found[item.name] = item
    return found


def _refuse(source: object) -> list[Mark]:
    raise InputError(
        f"{getattr(source, '__name__', repr(source)):.60} is no plugin. Give a function marked "
        "@gofdist.statistic or @gofdist.law, or the name of a file or a module that holds some."
    )


def _distinct(marks: Iterable[Mark]) -> list[Mark]:
    return sorted({id(mark): mark for mark in marks}.values(), key=lambda mark: mark.name)


def _marks_of_running_script(name: str) -> list[Mark]:
    """Of a script that names itself and has no guard: to import it would run it all again."""
    script = getattr(sys.modules.get("__main__"), "__dict__", {})
    with suppress(OSError, KeyError, TypeError, ValueError):
        path = Path(name).expanduser()
        if path.samefile(script["__file__"]) and not _MAIN_GUARD.search(path.read_bytes()):
            return [mark for item in list(script.values()) for mark in marks_of(item)]
    return []


def _read(name: str) -> Plugin:
    try:
        if name.endswith(".py") or Path(name).is_file():
            source = _sources([Path(name).expanduser()], Path(name).expanduser().parent)[0][1]
            # A name of its own, so that a file called random.py hides nothing.
            module = f"gofdist_plugin_{_digest([('', source)])}"
            return Plugin(name, module, ((f"{module}.py", source),))
        module = next((point.module for point in entry_points(group=ENTRY_POINTS, name=name)), name)
        top = module.partition(".")[0]
        found = importlib.util.find_spec(top) if top.isidentifier() else None
        if found is None or not (found.origin or "").endswith(".py"):
            raise InputError(
                f"the plugin {name!r} is no Python file, entry point or installed module."
            )
        origin = Path(str(found.origin))
        if found.submodule_search_locations is None:
            return Plugin(name, module, _sources([origin], origin.parent))
        return Plugin(name, module, _sources(origin.parent.rglob("*.py"), origin.parent.parent))
    except OSError as error:
        raise InputError(f"cannot read the plugin {name}: {error.strerror}.") from None


def _sources(paths: Iterable[Path], root: Path) -> tuple[tuple[str, bytes], ...]:
    files = sorted(paths)
    if sum(path.stat().st_size for path in files) > MAX_SOURCE_BYTES:
        raise InputError("a plugin is limited to 1 MiB of source, as it is sent with every task.")
    return tuple((path.relative_to(root).as_posix(), path.read_bytes()) for path in files)


def _digest(sources: Iterable[tuple[str, bytes]]) -> str:
    texts = [code if name == _PICKLE else code.replace(b"\r\n", b"\n") for name, code in sources]
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:16]


@cache
def _unpacked(plugin: Plugin) -> "tempfile.TemporaryDirectory[str]":
    folder = tempfile.TemporaryDirectory(prefix="gofdist-plugin-")
    Finalize(None, folder.cleanup, exitpriority=0)  # a forked worker ends without `atexit`
    for name, source in plugin.sources:
        path = Path(folder.name, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(source)
    return folder


def _contents(plugin: Plugin) -> _Contents:
    if plugin._own_contents:
        return plugin._own_contents
    with _LOADING:
        if plugin.module in _IMPORTING:
            raise InputError(
                "as it is imported, it starts work that needs itself. Put that under "
                '`if __name__ == "__main__":`.'
            )
        return _load(plugin)


@cache
def _load(plugin: Plugin) -> _Contents:
    from gofdist.plugins.pickling import unpickled

    try:
        name, content = plugin.sources[0]
        marks = [unpickled(content, plugin.module)] if name == _PICKLE else _imported(plugin)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"the plugin {plugin.label} fails: {type(error).__name__}: {error}"
        ) from error
    if not marks:
        raise InputError(
            f"the plugin {plugin.label} has no function marked @gofdist.statistic or @gofdist.law."
        )
    return _built(marks, plugin.code_hash)


def _imported(plugin: Plugin) -> list[Mark]:
    """Imports the very source that was hashed, whatever version this process has installed."""
    top, root = plugin.module.partition(".")[0], _unpacked(plugin).name

    def take_modules() -> dict[str, object]:
        return {m: sys.modules.pop(m) for m in list(sys.modules) if m.partition(".")[0] == top}

    installed = take_modules()
    sys.path.insert(0, root)
    _IMPORTING.append(plugin.module)
    try:
        module = importlib.import_module(plugin.module)
    finally:
        _IMPORTING.pop()
        sys.path.remove(root)
        if installed:
            take_modules()
            sys.modules.update(installed)  # type: ignore[arg-type]
    return _distinct(mark for item in vars(module).values() for mark in marks_of(item))


def _built(marks: list[Mark], code_hash: str) -> _Contents:
    from gofdist.plugins.law import kind_of
    from gofdist.plugins.statistic import declaration_of

    statistics = [declaration_of(mark, code_hash) for mark in marks if mark.kind == "statistic"]
    laws = [kind_of(mark, code_hash) for mark in marks if mark.kind == "law"]
    return _Contents(marks, statistics, laws)
