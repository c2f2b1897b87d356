"""Specs from TOML files, and the jobs that ship with gofdist."""

import os
import re
import tomllib
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from gofdist.errors import GofdistWarning, InputError, unknown
from gofdist.plugins.loading import PluginSources
from gofdist.study.spec import Spec, parse_spec
from gofdist.text import decode

SpecSource: TypeAlias = Spec | Mapping[str, Any] | str | os.PathLike[str]

MAX_SPEC_BYTES = 1 << 20
_PACKAGE = Path(__file__).parent.parent


def bundled_jobs() -> dict[str, Path]:
    # A wheel carries jobs/ inside the package; a checkout has it beside the package.
    folder = _PACKAGE / "jobs" if (_PACKAGE / "jobs").is_dir() else _PACKAGE.parent / "jobs"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def load_spec(source: SpecSource) -> Spec:
    """From a mapping of keys, a path, or the name of a bundled job."""
    if isinstance(source, Spec):
        return source
    if isinstance(source, Mapping):
        return parse_spec(source)
    path = locate(os.fspath(source))
    document = read_toml(path)
    try:
        spec = parse_spec(document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return spec if "name" in spec.model_fields_set else spec.changed(name=path.stem[:100])


def spec_with_plugins(source: SpecSource, plugins: PluginSources) -> tuple[Spec, Any]:
    """With a name for each function that stands in it, and all the plugins that it needs."""
    from gofdist.plugins.naming import with_names

    if isinstance(source, Mapping):
        keys, loaded = with_names(source, plugins)
        return load_spec(keys), loaded
    spec = load_spec(source)
    return spec, with_names(spec.model_dump(), plugins)[1]


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_SPEC_BYTES + 1)
        if len(content) > MAX_SPEC_BYTES:
            raise InputError("a TOML file is limited to 1 MiB.")
        text = decode(content)
        document = _parse_toml(content.decode("cp1252", errors="replace") if text is None else text)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    # Only free text lies outside ASCII, so a wrong guess at a code page changes no figure.
    if text is None and not str(document).isascii():
        message = f"{path} is not Unicode, and was read as Windows-1252: save it as UTF-8."
        warnings.warn(message, GofdistWarning, stacklevel=2)
    return document


def locate(given: str) -> Path:
    path, jobs = Path(given).expanduser(), bundled_jobs()
    if os.path.exists(path) and not path.is_dir():  # noqa: PTH110 (no error for an overlong name)
        return path
    if given.lower() in jobs:
        return jobs[given.lower()]
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"{given} is a folder; a spec is a TOML file.")
    raise InputError(f"there is no file {given}, and it is an {unknown('job', given, jobs)}")


def _parse_toml(text: str) -> dict[str, Any]:
    text = re.sub(r"\r+\n?", "\n", text).replace("\xa0", " ").replace("\ufeff", "").rstrip("\x1a")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("lists are nested too deeply.") from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        lines = text.split("\n")
        line = lines[int(place[1]) - 1].strip() if place else text.strip().rpartition("\n")[2]
        hint = " Use straight quotes." if re.search(r"[=,\[] *[“”‘’]", line) else ""
        if not (hint or line.isascii()):
            hint = " Save the file as UTF-8."
        raise InputError(f"not valid TOML: {error}: {line[:80]!r}.{hint}") from None
