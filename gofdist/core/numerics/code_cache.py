"""Machine code on disk, under a name that says all that went into it.

Numba's own cache looks only at a kernel's own file, though the code contains every kernel that it
calls. It also numbers its files through an index, so that two machines which share a folder can
each take the same number, and then run the other's code.

This leans on Numba's private classes. So pyproject.toml bounds its version, and any error from them
is left to show.
"""

import getpass
import hashlib
import pickle
import re
import sys
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache, NullCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime.nrt import rtsys
from numba.core.serialize import dumps

_ROOT = Path(__file__).parents[3]
_DIGITS = 16
_IMPORT = re.compile(
    rb"^ *(?:from (gofdist[\w.]*) import (\([^)]*|.*)|import (gofdist[\w.]*))", re.MULTILINE
)


def code_cache(function: Callable[..., Any]) -> Any:
    """One that keeps nothing, where no folder can be written."""
    with suppress(RuntimeError, OSError):
        return _Cache(function)
    if folder := _private_folder():  # neither the install nor the home folder is writable
        vars(numba.config)["CACHE_DIR"] = str(folder)
        with suppress(RuntimeError, OSError):
            return _Cache(function)
    return NullCache()


def start_runtime() -> None:
    """All of Numba that cached code needs."""
    with global_compiler_lock:
        rtsys.initialize(cpu_target.target_context)


_NumbaCache: Any = FunctionCache


class _Cache(_NumbaCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Files(Path(self.cache_path), function)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba would first import its whole compiler, which takes a third of a second."""
        start_runtime()
        return self._load_overload(sig, target_context)

    def holds_code(self) -> bool:
        return bool(self._cache_file.holds_code())

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


class _Files:
    """A file for each of Numba's keys, which hold the argument types and the processor."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        code = function.__code__
        self._folder, self._line = folder, code.co_firstlineno
        self._kernel = re.sub("[<>]", "", f"{Path(code.co_filename).stem}.{function.__qualname__}")
        # Read now: by the first call, an upgrade may have replaced the files that were imported.
        self._source = _source_digest(Path(code.co_filename))

    def load(self, key: Any) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        check, pickled = content[:_DIGITS], content[_DIGITS:]
        if check != _digest(pickled).encode():  # cut short by a crash, or otherwise damaged
            return None
        held_key, data = pickle.loads(pickled)
        return data if held_key == key else None

    def holds_code(self) -> bool:
        return any(self._folder.glob(f"{self._kernel}-{self._source}-*.nbc"))

    def save(self, key: Any, data: Any) -> None:
        self.flush(keep=self._source)
        staged = self._folder / f"{uuid.uuid4().hex}.partial"
        try:
            pickled = dumps((key, data))
            staged.write_bytes(_digest(pickled).encode() + pickled)
            staged.replace(self._path(key))
        finally:
            staged.unlink(missing_ok=True)

    def flush(self, keep: str | None = None) -> None:
        for path in self._folder.glob(f"{self._kernel}-*-*.nbc"):
            if path.name.split("-")[-2] != keep:
                path.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        versions = (numba.__version__, np.__version__, sys.implementation.cache_tag)
        spelt = re.sub(r" at 0x\w+", "", repr((key, self._line, versions)))
        return self._folder / f"{self._kernel}-{self._source}-{_digest(spelt.encode())}.nbc"


@cache
def _source_digest(file: Path) -> str:
    """Of a file, and of each gofdist module that it imports, directly or through others."""
    found, unread = {file}, [file]
    while unread:
        new = _read(unread.pop())[1] - found
        found |= new
        unread += new
    return _digest("".join(sorted(_read(path)[0] for path in found)).encode())


@cache
def _read(file: Path) -> tuple[str, frozenset[Path]]:
    """A file's digest and its imports. Parsing it properly would slow every start."""
    source, modules = file.read_bytes(), []
    for package, names, module in _IMPORT.findall(source):
        modules += [package or module, *(package + b"." + n for n in re.findall(rb"\w+", names))]
    return _digest(source), frozenset(filter(None, map(_file_of, modules)))


@cache
def _file_of(module: bytes) -> Path | None:
    place = _ROOT.joinpath(*module.decode().split("."))
    return next(filter(Path.is_file, (place.with_suffix(".py"), place / "__init__.py")), None)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_DIGITS]


@cache
def _private_folder() -> Path | None:
    """A temporary folder that only this user can write, since cached code is executed."""
    try:
        user = getpass.getuser()
        folder = Path(tempfile.gettempdir()) / f"gofdist-cache-{user}"
        folder.mkdir(mode=0o700, exist_ok=True)
        private = folder.owner() == user and not folder.lstat().st_mode & 0o022
    except (OSError, KeyError, NotImplementedError):
        return None
    return folder if private else None
