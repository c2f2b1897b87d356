"""JSON and JSON lines: records, columns, a bare list, or the other forms that pandas writes."""

import json
import re
from typing import Any

from gofdist.errors import InputError
from gofdist.reading.formats.frames import frame_of
from gofdist.reading.formats.grid import MAX_CELLS, MAX_LINES, Frame, require_size, too_large

_OBJECTS = re.compile(r'\s*(\[\s*)?\{\s*"|\s*\[\s*\[')


def read_json(text: str) -> Frame | None:
    """None for other text, such as lines of intervals."""
    if not re.match(r"(\s*(```|//|#).*\n){0,20}\s*[\[{]", text):
        return None
    text = re.sub(r"(?m)^(```|//|#).*", "", text)
    if text.count(",") > MAX_CELLS or len(re.findall(r"\}\s*,?\s*\{", text)) > MAX_LINES:
        raise too_large()
    try:
        frame = frame_of(_columns(_parsed(text)))
    except json.JSONDecodeError as error:
        if not _OBJECTS.match(text):
            return None
        raise InputError(f"line {error.lineno} is not valid JSON: {error.msg}.") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is not one table: give a list of records.") from None
    frame.reading.insert(0, "A JSON file.")
    return frame


def _parsed(text: str) -> Any:
    decoder = json.JSONDecoder(parse_int=float)
    if text.lstrip().startswith("["):
        return decoder.decode(text)
    values, at, following = [], 0, re.compile(r"\S")
    while start := following.search(text, at):
        value, at = decoder.raw_decode(text, start.start())
        values.append(value)
    return values if len(values) > 1 else values[0]


def _columns(data: Any) -> Any:
    """As a table that `frame_of` takes."""
    import pandas as pd

    if isinstance(data, list):
        rows = [dict(enumerate(row, 1)) if isinstance(row, list) else row for row in data]
        if not all(isinstance(row, dict) for row in rows):
            return {"": data}
        require_size(*sorted((len(rows), len(set().union(*rows))), reverse=True))
        return pd.json_normalize(rows)
    lists = {key: value for key, value in data.items() if isinstance(value, list)}
    if lists.keys() >= {"columns", "data"}:
        return pd.DataFrame(lists["data"], columns=lists["columns"])
    if len(lists) == 1 and all(isinstance(row, dict | list) for row in min(lists.values())):
        return _columns(min(lists.values()))
    if lists or not all(isinstance(value, dict) for value in data.values()):
        return lists or pd.DataFrame(data)
    # Of rows and columns, it is the rows that are numbered.
    table = _columns(list(data.values()))
    return table.set_axis(list(data)).T if all(map(str.isdecimal, table.columns)) else table
