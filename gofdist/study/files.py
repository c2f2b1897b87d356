"""Specs from TOML files, and the jobs that ship with gofdist."""

import codecs
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from gofdist.errors import InputError, unknown
from gofdist.study.spec import Spec, parse_spec

SpecSource: TypeAlias = Spec | Mapping[str, Any] | str | os.PathLike[str]

MAX_SPEC_BYTES = 1 << 20
_PACKAGE = Path(__file__).parent.parent
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
    path = _locate(os.fspath(source))
    try:
        with path.open("rb") as file:
            content = file.read(MAX_SPEC_BYTES + 1)
        if len(content) > MAX_SPEC_BYTES:
            raise InputError("a spec is limited to 1 MiB.")
        spec = parse_spec(_parse_toml(_decode(content)))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return spec if "name" in spec.model_fields_set else spec.changed(name=path.stem[:100])


def _locate(given: str) -> Path:
    path, jobs = Path(given).expanduser(), bundled_jobs()
    if os.path.exists(path) and not path.is_dir():  # noqa: PTH110 (no error for an overlong name)
        return path
    if given.lower() in jobs:
        return jobs[given.lower()]
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"{given} is a folder; a spec is a TOML file.")
    raise InputError(f"there is no file {given}, and it is an {unknown('job', given, jobs)}")


def _decode(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    # Keys and values are ASCII but for free text, so a legacy code page cannot change a result.
    for attempt in (encoding, "cp1252"):
        try:
            return content.decode(attempt)
        except UnicodeDecodeError:
            continue
    raise InputError("this is not text; save it as UTF-8.")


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
        hint = " Use straight quotes." if re.search("[“”‘’]", line) else ""
        raise InputError(f"not valid TOML: {error}: {line[:80]!r}.{hint}") from None
