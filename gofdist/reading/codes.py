"""Which units failed, from a column of codes."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gofdist.core.numerics.arrays import Flags
from gofdist.errors import InputError
from gofdist.reading.formats.grid import quoted
from gofdist.reading.formats.numbers import MISSING
from gofdist.reading.vocabulary import FALSE_WORDS, TRUE_WORDS, role_of, tokens, word_meaning

_R_NAMES = {"status", "event", "state", "outcome", "fustat"}
"""Under another name, such as failures, 1 and 2 may well be counts."""


class Status(NamedTuple):
    failed: Flags
    key: str
    """What each code was taken to mean."""


def code_of(cell: object) -> str:
    """1, 1.0 and 1,00 are one code, and so are F and f."""
    return re.sub(r"^\+?(-?\d+)[.,]0*(e\+0+)?$", r"\1", str(cell).strip().casefold())


def looks_like_status(cells: Iterable[str]) -> bool:
    codes = set(map(code_of, set(cells))) - MISSING
    truths = TRUE_WORDS | FALSE_WORDS
    return bool(codes) and (codes <= truths | {"f"} or codes == {"1", "2"} or in_words(codes))


def in_words(cells: Iterable[str]) -> bool:
    codes = set(map(code_of, set(cells))) - MISSING
    return bool(codes) and all(word_meaning(code) is not None for code in codes)


def read_status(
    cells: Sequence[str], rows: Sequence[int], name: str, failure_codes: Sequence[str]
) -> Status:
    """`name` is the column's, or empty."""
    spelt = {cell: code_of(cell) for cell in set(cells)}
    codes = [spelt[cell] for cell in cells]
    seen = Counter(codes)
    if failure_codes:
        meaning = _as_told(seen, [code_of(code) for code in failure_codes])
    elif set(seen) == {"", "+"}:
        meaning = {"": True, "+": False}
    else:
        meaning = _as_usual(seen, dict(zip(codes[::-1], rows[::-1], strict=True)), name)
    for code, row in zip(codes, rows, strict=True):
        if code not in meaning:
            raise InputError(f"row {row}: the status is missing. Fill it in, or remove the row.")
    shown = dict(zip(codes[::-1], cells[::-1], strict=True))
    sides = [
        ", ".join(shown[code] or "empty" for code in sorted(seen) if meaning[code] is failed)
        for failed in (True, False)
    ]
    parts = zip(sides, ("failed", "censored"), strict=True)
    key = "; ".join(f"{side[:80]} = {word}" for side, word in parts if side)
    return Status(np.array([meaning[code] for code in codes], dtype=bool), key)


def _as_told(seen: Counter[str], failures: Sequence[str]) -> dict[str, bool]:
    if absent := [code for code in failures if code not in seen]:
        raise InputError(
            f"no status is {quoted(absent[0])}, which --failure-code names. "
            f"The codes are {_listed(seen)}."
        )
    return {code: code in failures for code in seen if code in failures or code not in MISSING}


def _as_usual(seen: Counter[str], first_row: dict[str, int], name: str) -> dict[str, bool]:
    codes, role = set(seen) - MISSING, role_of(name)
    column = f"the column {quoted(name)}" if name else "the status"
    settle = "Say which codes mean failure with --failure-code."
    legend = _legend(name)
    if legend and len(codes - set(legend)) <= (len(set(legend.values())) == 1):
        other = not next(iter(legend.values()))
        return {code: legend.get(code, other) for code in codes}
    if not codes or in_words(codes):
        return {code: bool(word_meaning(code)) for code in codes}
    falses = FALSE_WORDS | ({"f"} if "t" in codes else set())
    if codes <= TRUE_WORDS | falses:
        if role == "unclear":
            raise InputError(
                f"{column} is ambiguous: some write 1 there for a failure, others for a censored "
                "unit. Say which code means failure, as with --failure-code 1 or --failure-code 0."
            )
        return {code: (code in TRUE_WORDS) != (role == "opposite") for code in codes}
    r_style = not name or (role == "status" and set(tokens(name)) & _R_NAMES)
    if codes <= {"1", "2"} and r_style:
        return {code: code == "2" for code in codes}
    rarest = min(sorted(codes), key=seen.__getitem__)
    raise InputError(
        f"{column} holds {_listed(seen)}, whose meaning is not clear "
        f"({quoted(rarest)} is first in row {first_row[rarest]}). {settle}"
    )


def _legend(name: str) -> dict[str, bool]:
    """From a name such as `status (0 = failed, 1 = suspended)`."""
    legend = {}
    for left, right in re.findall(r"(\w+) ?[=:] ?((?:no[tn]? )?\w+)", name[:200].casefold()):
        code, word = (right, left) if right.isdigit() else (left, right)
        if (meaning := word_meaning(word)) is not None:
            legend[code] = meaning
    return legend


def _listed(seen: Counter[str]) -> str:
    codes = sorted(set(seen) - MISSING)
    return ", ".join(map(quoted, codes[:8])) + ", …" * (len(codes) > 8)
