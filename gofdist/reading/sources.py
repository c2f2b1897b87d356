"""Whatever a user hands over, as samples: a file, arrays, a table or scipy's CensoredData."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from gofdist.errors import InputError
from gofdist.inference.user_data import UserData
from gofdist.reading import arrays
from gofdist.reading.answers import read_or_ask
from gofdist.reading.formats.files import File
from gofdist.reading.formats.frames import columns_of, is_table
from gofdist.reading.formats.grid import Frame
from gofdist.reading.options import Reading
from gofdist.reading.questions import Question
from gofdist.reading.samples import read_samples
from gofdist.reading.tables.selection import selected
from gofdist.reading.tables.table import Table, tabulate

__all__ = ["Reading", "load"]


def load(data: Any, how: Reading) -> list[UserData]:
    """Raises a `Question` where the data could mean several things."""
    if isinstance(data, str | os.PathLike):
        return _load_file(File(data), how)
    if how.sheet is not None or how.encoding is not None or how.separator is not None:
        raise InputError("sheet, encoding and separator apply only to a file.")
    if sample := arrays.plain_sample(data, how):
        return [sample]
    if arrays.is_censored_data(data):
        return [arrays.censored_data(data, how)]
    if is_table(data):
        told = arrays.survival_array(data, how)
        samples = _load_frame(*arrays.with_covariates(columns_of(data), told))
    else:
        samples = _load_arrays(data, how)
    return [arrays.with_given_names(sample, how) for sample in samples]


def _load_file(file: File, how: Reading) -> list[UserData]:
    @lru_cache(maxsize=2)
    def table(sheet: str | None, decimal: str | None) -> Table:
        # An answer names only columns of the header that was found, so it finds the same one.
        return tabulate(file.cells(sheet, decimal, how.encoding, how.delimiter), how.named, decimal)

    return _load_table(file.name, table, how)


def _load_frame(frame: Frame, how: Reading) -> list[UserData]:
    table = lru_cache(maxsize=2)(lambda _, decimal: tabulate(frame, (), decimal))
    return _load_table(arrays.SOURCE, table, how)


def _load_table(
    source: str, table: Callable[[str | None, str | None], Table], how: Reading
) -> list[UserData]:
    """Trying answers reads the table again and again, so its last selection of rows is kept."""
    last: dict[tuple[Table, str], Table] = {}

    def read(answered: Reading) -> list[UserData]:
        whole = table(answered.sheet, answered.decimal_mark)
        key = whole, repr((answered.skip_rows, answered.where, answered.missing))
        if key not in last:
            last.clear()
            last[key] = selected(whole, answered)
        return read_samples(source, last[key], answered)

    return read_or_ask(read, how)


def _load_arrays(times: Any, given: Reading) -> list[UserData]:
    frame, how = arrays.as_frame(times, given)
    try:
        samples = _load_frame(frame, how)
    except Question as question:
        question.offers = [arrays.as_keywords(offer, how) for offer in question.offers]
        question.template = {k: v for k, v in question.template.items() if v != "COLUMN"}
        raise
    name, unit = arrays.title_of(times)
    return [replace(sample, name=name, unit=sample.unit or unit) for sample in samples]
