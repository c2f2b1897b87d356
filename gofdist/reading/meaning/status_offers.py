"""The plausible readings of a column of codes."""

from collections.abc import Iterator

from gofdist.reading.formats.cells import quoted
from gofdist.reading.language import Fate, Strength, fate_of, known, phrases
from gofdist.reading.meaning import pairs
from gofdist.reading.meaning.roles import Roles
from gofdist.reading.options import NONE
from gofdist.reading.questions import Offer, offer
from gofdist.reading.tables.column import BLANK, FEW, Column

ALL_FAILED = offer("every unit listed failed", status=NONE)
FAILED, CENSORED = Fate.FAILED, Fate.CENSORED
WORDS = {FAILED: "failed", CENSORED: "censored", Fate.LEFT: "failed before this time"}
WORDS[Fate.INTERVAL] = "failed between the bounds"
OPTIONS = {Fate.FAILED: "failure_code", Fate.CENSORED: "censored_code", Fate.LEFT: "left_code"}


def spell_key(column: Column, fates: dict[str, Fate]) -> str:
    shown, parts = column.codes.shown, []
    for fate, word in WORDS.items():
        codes = sorted(code for code in fates if fates[code] == fate and code in shown)
        if codes:
            texts = [shown[code] if code else BLANK for code in codes[:7]]
            spelt = [t if t.isprintable() and len(t) < 40 else quoted(t) for t in texts]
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
    of_censoring = name.has(known.UNCLEAR | {"censored"}) or codes & {"right", "interval", "exact"}
    if of_censoring or "censored" in codes:
        fates |= dict.fromkeys(codes & {"complete"}, Fate.FAILED)
    if of_censoring:
        return fates | dict.fromkeys(codes & {"none"}, Fate.FAILED)
    return {code: fate for code, fate in fates.items() if code != "left"}  # as in "left the study"


def code_offer(column: Column, fates: dict[str, Fate]) -> Offer:
    shown = column.codes.shown
    codes = {f: [shown[c] if c else BLANK for c in shown if fates[c] == f] for f in OPTIONS}
    # Either list implies the other, but for a blank and for words such as Left.
    if not any(fate_of(code) == Fate.LEFT != fates[code] for code in column.code_set):
        by_failures = 0 < len(codes[FAILED]) <= 3 and BLANK not in codes[CENSORED]
        by_failures |= not codes[CENSORED] or BLANK in codes[FAILED]
        del codes[CENSORED if by_failures else FAILED]
    options = {OPTIONS[fate]: sorted(texts) for fate, texts in codes.items() if texts}
    meaning = f"in {column.label}, {spell_key(column, fates)}"
    return offer(meaning, status=column.reference, **options)


def code_offers(roles: Roles, column: Column) -> list[Offer]:
    """As a status, or else as what numbers that are no flags may be instead."""
    offers = [code_offer(column, fates) for fates in _readings(roles, column)]
    if column.kind != "numbers" or column.is_flags or not roles.times or column.present.max() < 3:
        return offers
    if column.is_partly_blank:
        later = pairs.disorder(roles.time.values, column.values) == 0
        bounds = pairs.ordered_offers(roles, roles.time, column)[:1] if later else []
        lists = [pairs.side_by_side(roles.time, column)] if column.is_list else []
        return bounds + lists + offers
    ways = {"count": "the failures at each time", "removed": "survivors withdrawn at each failure"}
    counts = [
        offer(f"{column.label} counts {what}", status=NONE, **{role: column.reference})
        for role, what in ways.items()
    ]
    counts = counts if pairs.is_gridded(roles.time.values) or column.present.min() else counts[::-1]
    likely = pairs.is_tabulated(roles) and (column.variety > 2 or 0 in column.present)
    likely |= column.variety > 3 or column.present.min() > 1
    return counts + offers if likely and column.name.status < Strength.PLAIN else offers + counts


def _readings(roles: Roles, column: Column) -> Iterator[dict[str, Fate]]:
    """The likeliest first: a failure is the code that says something, and 0 or a blank is not."""
    codes = sorted(column.codes.shown, key=lambda c: (c in known.FALSE or not c, c))
    codes = codes[::-1] if column.ticks and column.name.fate == CENSORED else codes
    worded = {c: fate for c in codes if len(c) > 1 and (fate := phrases.hinted_fate(c)) is not None}
    worded.pop("left", None)  # it may have left the study
    worded |= {c: f for c, f in worded_fates(column).items() if len(c) > 1 or not c.isalpha()}
    if len(worded) == len(codes) and set(worded.values()) == {CENSORED}:
        worded = {}  # of Removed and In service, one is likely to mean failure
    unsure = [code for code in codes if code not in worded]

    def only(chosen: str, fate: Fate, otherwise: Fate = FAILED) -> dict[str, Fate]:
        return dict.fromkeys(codes, otherwise) | worded | {chosen: fate}

    if len(codes) > FEW and not worded:  # no codes, but a failure may have a date or a ticket
        for code in [code for code in ("", "0") if code in codes][:1]:
            yield from (only(code, CENSORED), only(code, FAILED, CENSORED))
        return
    if "u" in codes and column.code_set <= known.QUALIFIERS:
        yield {code: Fate.LEFT if code in known.UNDETECTED else FAILED for code in codes}
    if set(codes) == {"-1", "0", "1"}:  # SurPyval's flags
        yield {"-1": Fate.LEFT, "0": FAILED, "1": CENSORED}
    for otherwise in (FAILED, CENSORED) if worded or len(codes) == 1 else ():
        yield dict.fromkeys(codes, otherwise) | ({"": CENSORED} if codes[2:] else {}) | worded
    if unsure and (len(unsure) == 2 or unsure[-1] in ("", "0")):
        yield only(unsure[-1], CENSORED)
    if len(codes) == 2 and may_be_left_censored(roles) and unsure:
        yield from (only(unsure[0], CENSORED), only(unsure[0], Fate.LEFT))
    yield from (only(code, FAILED, CENSORED) for code in unsure)
    yield from (only(code, CENSORED) for code in unsure)
