"""The plausible readings of a column of codes."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from gofdist.reading.formats.cells import quoted
from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.names import Strength
from gofdist.reading.language.phrases import Fate, fate_of, hinted_fate, misspelt_fate
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.options import NONE, many
from gofdist.reading.questions import Offer, offer
from gofdist.reading.tables.column import Column

BLANK = "blank"
"""What an option calls the empty cell."""
FAILED, CENSORED = Fate.FAILED, Fate.CENSORED
WORDS = {
    Fate.FAILED: "failed",
    Fate.CENSORED: "censored",
    Fate.LEFT: "failed before this time",
    Fate.INTERVAL: "failed between the bounds",
}
_OPTIONS = {Fate.FAILED: "failure_code", Fate.CENSORED: "censored_code", Fate.LEFT: "left_code"}


def spell_key(column: Column, fates: dict[str, Fate]) -> str:
    shown, parts = column.codes.shown, []
    for fate, word in WORDS.items():
        codes = sorted(code for code in fates if fates[code] == fate and code in shown)
        if codes:
            plain = (
                shown[c] if shown[c].isprintable() and len(shown[c]) < 40 else quoted(shown[c])
                for c in codes[:7]
            )
            spelt = [text if code else BLANK for code, text in zip(codes, plain, strict=False)]
            parts.append(f"{'any other value' if len(codes) > 6 else ', '.join(spelt)} = {word}")
    return "; ".join(parts)


def may_be_left_censored(roles: Roles) -> bool:
    """Measurements have detection limits, and times seldom do."""
    name = roles.time.name
    timed = name.time >= Strength.QUALIFIED or name.has(known.END) or name.fate is not None
    return roles.time.kind == "numbers" and not (timed or roles.upper or roles.lower or roles.entry)


def worded_fates(column: Column) -> dict[str, Fate]:
    """The codes that say it in words, in the company that they keep."""
    codes, name = column.code_set, column.name
    if "t" in codes or (codes == {"f"} and name.one_means == Fate.CENSORED):
        return {}  # true and false
    fates = {code: fate for code in codes if (fate := fate_of(code)) is not None}
    of_censoring = name.has(known.UNCLEAR | {"censored"}) or bool(
        codes & {"right", "interval", "exact"}
    )
    if of_censoring or "censored" in codes:
        fates |= dict.fromkeys(codes & {"complete"}, Fate.FAILED)
    if of_censoring:
        return fates | dict.fromkeys(codes & {"none"}, Fate.FAILED)
    return {code: fate for code, fate in fates.items() if code != "left"}  # as in "left the study"


def code_offer(roles: Roles, column: Column, fates: dict[str, Fate]) -> Offer:
    shown = column.codes.shown
    codes = {
        fate: [shown[c] if c else BLANK for c in shown if fates[c] == fate] for fate in _OPTIONS
    }
    # Either list implies the other, but for a blank and for words such as Left.
    if not any(fate_of(code) == Fate.LEFT != fates[code] for code in column.code_set):
        by_failures = 0 < len(codes[Fate.FAILED]) <= 3 and BLANK not in codes[Fate.CENSORED]
        by_failures |= not codes[Fate.CENSORED] or BLANK in codes[Fate.FAILED]
        del codes[Fate.CENSORED if by_failures else Fate.FAILED]
    options: dict[str, list[str]] = {
        key: [] for key in _OPTIONS.values() if many(getattr(roles.how, key))
    }
    options |= {_OPTIONS[fate]: sorted(texts) for fate, texts in codes.items() if texts}
    meaning = f"in {column.label}, {spell_key(column, fates)}"
    return offer(meaning, status=column.reference, **options)


def code_offers(roles: Roles, column: Column) -> list[Offer]:
    offers = [code_offer(roles, column, fates) for fates in _readings(roles, column)]
    counting = column.is_whole and not column.is_flags and column.name.fate == Fate.FAILED
    if counting and roles.is_open("count") and roles.how.status is None:
        meaning = f"{column.label} counts the failures at each time"
        place = len(offers) if column.name.has({"event"}) else 0
        offers.insert(place, offer(meaning, status=NONE, count=column.reference))
    return offers


def _readings(roles: Roles, column: Column) -> Iterator[dict[str, Fate]]:
    codes = sorted(column.codes.shown, key=lambda code: (code in known.FALSE, code))
    sure = _sure(column)
    unsure = [code for code in codes if code not in sure]

    def only(chosen: str, fate: Fate, otherwise: Fate = FAILED) -> dict[str, Fate]:
        return dict.fromkeys(codes, otherwise) | sure | {chosen: fate}

    numeric = column.kind == "numbers"
    large = numeric and (column.variety > 5 or column.present.max(initial=0) > 99)
    if not sure and len(codes) > 2 and (large or column.kind == "dates" or len(codes) > 8):
        # No codes, but their absence may tell: a failure has a date, a ticket or a cost.
        commonest = list(column.codes.shown)[np.bincount(column.codes.places).argmax()]
        absent: list[str] = [code for code in ("", "0") if code in codes]
        for code in absent[:1] or [commonest] * (not numeric):
            yield only(code, CENSORED)
            yield only(code, FAILED, CENSORED)
        return
    hinted = {c: fate for c in unsure if len(c) > 1 and (fate := hinted_fate(c)) is not None}
    if hinted or (sure and len(unsure) > 2):
        for otherwise in (FAILED, CENSORED):
            yield dict.fromkeys(codes, otherwise) | {"": CENSORED} | hinted | sure
    if len(unsure) <= 2:
        for fates in product((FAILED, CENSORED), repeat=len(unsure)):
            if sure or len(set(fates)) > 1 or len(codes) == 1:
                yield sure | dict(zip(unsure, fates, strict=True))
        if len(codes) == 2 and may_be_left_censored(roles):
            yield from (only(code, Fate.LEFT) for code in unsure)
    elif set(codes) == {"-1", "0", "1"}:  # SurPyval's flags, and then the opposite habit
        yield {"-1": Fate.LEFT, "0": FAILED, "1": CENSORED}
        yield {"-1": Fate.LEFT, "0": CENSORED, "1": FAILED}
    else:
        nothing = [code for code in ("0", "") if code in unsure][:1]
        yield from (only(code, CENSORED) for code in nothing or unsure[:6])
        yield from (only(code, FAILED, CENSORED) for code in unsure[:5] if code)
        if {"0", "2"} <= set(codes) and not column.name.is_mode:  # as in R's Surv
            yield only("0", CENSORED) | {"2": Fate.LEFT}


def _sure(column: Column) -> dict[str, Fate]:
    """A lone letter may be a grade, and a unit that was removed may have failed."""
    worded = worded_fates(column)
    sure = {code: fate for code, fate in worded.items() if len(code) > 2 or not code.isalpha()}
    for code in column.code_set - set(worded):
        if (fate := misspelt_fate(code)) is not None:
            sure[code] = fate
    if len(sure) == len(column.code_set) and set(sure.values()) == {CENSORED}:
        return {
            c: fate
            for c, fate in sure.items()
            if not c.startswith(("remov", "retir", "stop", "termin", "discon"))
        }
    return sure
