"""Statistics and laws from a user's code. The source travels with each task, and is hashed."""

import hashlib
import importlib
import importlib.util
import os
import sys
import tempfile
import threading
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from importlib.metadata import entry_points
from multiprocessing.util import Finalize
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from gofdist.errors import InputError

if TYPE_CHECKING:
    from gofdist.core.laws import LawKind
    from gofdist.core.statistics import Declaration

ENTRY_POINTS = "gofdist.statistics"
MAX_SOURCE_BYTES = 1 << 20
_IMPORTING = threading.Lock()


@dataclass(frozen=True)
class Plugin:
    label: str
    module: str
    sources: tuple[tuple[str, bytes], ...] = field(repr=False)
    """Each Python file, by its path from the import root."""

    @cached_property
    def code_hash(self) -> str:
        return _digest(self.sources)


class _Contents(NamedTuple):
    statistics: list["Declaration"]
    laws: list["LawKind"]


def read_plugins(names: Iterable[str | os.PathLike[str]]) -> tuple[Plugin, ...]:
    """Each name is a Python file, an entry point in the group gofdist.statistics, or a module."""
    given = [names] if isinstance(names, str | os.PathLike) else names
    return tuple(_read(name) for name in dict.fromkeys(str(os.fspath(item)) for item in given))


def declarations(plugins: Iterable[Plugin]) -> dict[str, "Declaration"]:
    """The built-in statistics and those of the plugins, whose code this runs."""
    from gofdist.core.statistics import STATISTICS

    known = dict(STATISTICS)
    for plugin in plugins:
        with _IMPORTING:
            declared = _load(plugin).statistics
        for declaration in declared:
            if declaration.name in known:
                raise InputError(
                    f"{plugin.label} declares {declaration.name}, a name that is taken."
                )
            known[declaration.name] = declaration
    return known


def own_laws(plugins: Iterable[Plugin]) -> tuple["LawKind", ...]:
    """The laws of the plugins, whose code this runs."""
    from gofdist.core.laws.notation import is_taken

    found: dict[str, LawKind] = {}
    for plugin in plugins:
        with _IMPORTING:
            kinds = _load(plugin).laws
        for kind in kinds:
            if kind.name in found or is_taken(kind.name):
                raise InputError(f"{plugin.label} declares {kind.name}, a name that is taken.")
            found[kind.name] = kind
    return tuple(found.values())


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
    texts = [source.replace(b"\r\n", b"\n") for _, source in sources]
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


@cache
def _load(plugin: Plugin) -> _Contents:
    """Imports the very source that was hashed, whatever version this process has installed."""
    from gofdist.plugins.law import LAW
    from gofdist.plugins.statistic import DECLARATION

    top, root = plugin.module.partition(".")[0], _unpacked(plugin).name

    def take_modules() -> dict[str, object]:
        return {m: sys.modules.pop(m) for m in list(sys.modules) if m.partition(".")[0] == top}

    installed = take_modules()
    sys.path.insert(0, root)
    try:
        module = importlib.import_module(plugin.module)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"the plugin {plugin.label} fails: {type(error).__name__}: {error}"
        ) from error
    finally:
        sys.path.remove(root)
        if installed:
            take_modules()
            sys.modules.update(installed)  # type: ignore[arg-type]

    def marked(mark: str) -> list[Any]:
        items = {getattr(item, mark, None) for item in vars(module).values() if callable(item)}
        hashed = [replace(item, code_hash=plugin.code_hash) for item in items if item]
        return sorted(hashed, key=lambda item: item.name)

    contents = _Contents(marked(DECLARATION), marked(LAW))
    if not any(contents):
        raise InputError(
            f"the plugin {plugin.label} has no function marked @gofdist.statistic or @gofdist.law."
        )
    return contents
