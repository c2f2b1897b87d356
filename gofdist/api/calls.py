"""A call of `gofdist.test`, spelt out so that it can be pasted."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from gofdist.api.scipy_laws import null_text
from gofdist.reading.questions import Options, Variable


def spell_test(given: Mapping[str, Any], defaults: Mapping[str, Any], answer: Options) -> str:
    """An array or a table cannot be written out, so it goes by its keyword's name."""
    keywords = {**given, "null": null_text(given["null"]), **answer}
    data = keywords.pop("data")
    arguments = [] if data is None else [_literal(data) if _is_text(data) else "data"]
    for key, value in keywords.items():
        text = _literal(value) or key
        if text != repr(defaults.get(key)) and text not in ("[]", "None"):
            arguments.append(f"{key}={text}")
    return f"gofdist.test({', '.join(map(str, arguments))})"


def _is_text(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _literal(value: Any) -> str | None:
    if isinstance(value, Variable):
        return value
    if _is_text(value):
        return repr(str(os.fspath(value)))
    if isinstance(value, Mapping):
        pairs = [(_literal(key), _literal(item)) for key, item in value.items()]
        spelt = ", ".join(f"{key}: {item}" for key, item in pairs)
        return f"{{{spelt}}}" if all(map(all, pairs)) else None
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        return f"float('{value}')"
    if value is None or isinstance(value, int | float):
        return repr(value)
    if not isinstance(value, list | tuple) or len(value) > (50 if all(map(_is_text, value)) else 8):
        return None
    items = [_literal(item) for item in value]
    return None if None in items else f"[{', '.join(map(str, items))}]"
