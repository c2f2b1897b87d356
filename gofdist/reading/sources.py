"""Whatever a user hands over, as samples: a file, arrays, a table or scipy's CensoredData."""

import os
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from gofdist.errors import InputError
from gofdist.inference.user_data import UserData
from gofdist.reading import arrays
from gofdist.reading.answers import read_or_ask
from gofdist.reading.formats.files import File
from gofdist.reading.formats.frames import frame_of, is_table
from gofdist.reading.formats.grid import Frame
from gofdist.reading.options import Reading, many
from gofdist.reading.questions import Question
from gofdist.reading.samples import read_samples
from gofdist.reading.tables.extra_rows import units_only
from gofdist.reading.tables.table import Table, tabulate

__all__ = ["Reading", "load"]


def load(data: Any, how: Reading) -> list[UserData]:
    """Raises a `Question` where the data could mean several things."""
    if isinstance(data, str | os.PathLike):
        return _load_file(File(data), how)
    if how.sheet is not None or how.encoding is not None:
        raise InputError("sheet and encoding apply only to a file.")
    if sample := arrays.plain_sample(data, how):
        return [sample]
    if arrays.is_censored_data(data):
        return [arrays.censored_data(data, how)]
    if not is_table(data):
        return _load_arrays(data, how)
    return read_or_ask(partial(_read_frame, frame_of(data)), arrays.survival_array(data, how))


def _load_file(file: File, how: Reading) -> list[UserData]:
    @lru_cache(maxsize=2)
    def table(sheet: str | None, decimal: str | None, named: tuple[str, ...]) -> Table:
        return tabulate(file.cells(sheet, decimal, how.encoding), named, decimal)

    @lru_cache(maxsize=2)
    def units(whole: Table, skip_rows: tuple[Any, ...]) -> Table:
        return units_only(whole, skip_rows)

    def read(answered: Reading) -> list[UserData]:
        # An answer names only columns of the header that was found, so it finds the same one.
        whole = table(answered.sheet, answered.decimal_mark, tuple(how.named))
        return read_samples(file.name, units(whole, tuple(many(answered.skip_rows))), answered)

    return read_or_ask(read, how)


def _read_frame(frame: Frame, how: Reading) -> list[UserData]:
    table = units_only(tabulate(frame, (), how.decimal_mark), how.skip_rows)
    return read_samples(arrays.SOURCE, table, how)


def _load_arrays(times: Any, given: Reading) -> list[UserData]:
    frame, how = arrays.as_frame(times, given)
    try:
        samples = read_or_ask(partial(_read_frame, frame), how)
    except Question as question:
        offers = [arrays.as_keywords(offer, how) for offer in question.offers]
        raise Question(question.doubt, offers, question.so_far) from None
    name, unit = arrays.title_of(times)
    return [replace(sample, name=name, unit=sample.unit or unit) for sample in samples]
