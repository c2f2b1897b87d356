"""A function of a script or a notebook as bytes, with all of the user's own that it refers to."""

import functools
import io
import pickle
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import cloudpickle

from gofdist.errors import InputError
from gofdist.plugins.marks import Mark

PYTHON = "Python {}.{}".format(*sys.version_info)
"""A pickled function is bytecode, which no other version can run."""
_CACHED = type(functools.cache(len))
_REGISTERING = threading.Lock()


def pickled(mark: Mark) -> bytes:
    file = io.BytesIO()
    try:
        with _by_value(getattr(mark.function, "__module__", None) or "__main__") as modules:
            _Pickler(file, modules).dump(mark)
    except Exception as error:
        raise InputError(
            f"the {mark.kind} {mark.name} cannot be sent to workers, for something that it refers "
            f"to: {error}. Make that inside the function, or put both in a plugin file."
        ) from None
    return file.getvalue()


def unpickled(content: bytes, python: str) -> Mark:
    if python != PYTHON:
        raise RuntimeError(f"it was sent from {python}, and this is {PYTHON}")
    mark: Mark = pickle.loads(content)
    return mark


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """cloudpickle sends a cached function by name, and a worker has no notebook to find it in."""

    def __init__(self, file: io.BytesIO, modules: set[str]) -> None:
        super().__init__(file)
        self._modules = modules

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, _CACHED) and item.__module__.partition(".")[0] in self._modules:
            return _cached, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


@contextmanager
def _by_value(home: str) -> Iterator[set[str]]:
    """The function's own module travels with it, and so do those beside it or the user's program.

    A worker has only what is installed.
    """
    files = {name: _file(name) for name in list(sys.modules) if "." not in name}
    home = home.partition(".")[0]
    folders = {Path.cwd(), *(path.parent for n in (home, "__main__") if (path := files.get(n)))}
    folders -= {Path(folder) for folder in sysconfig.get_paths().values()}
    folders = {folder for folder in folders if not folder.name.endswith("-packages")}
    own = {name for name, path in files.items() if path and path.parent in folders}
    own = (own | ({home} & files.keys())) - {"gofdist", "functools", "__main__"}
    with _REGISTERING:
        added = [sys.modules[name] for name in own - cloudpickle.list_registry_pickle_by_value()]
        added = list({module for module in added if module.__name__ in own})  # some have two names
        try:
            for module in added:
                cloudpickle.register_pickle_by_value(module)
            yield {*own, "__main__"}
        finally:
            for module in added:
                cloudpickle.unregister_pickle_by_value(module)


def _file(name: str) -> Path | None:
    """The module's source, or its package's folder."""
    file = getattr(sys.modules.get(name), "__dict__", {}).get("__file__")
    if not (isinstance(file, str) and file.endswith(".py")):
        return None
    path = Path(file).absolute()
    return path.parent if path.stem == "__init__" else path
