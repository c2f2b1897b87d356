"""What a word or a phrase says became of a unit."""

import difflib
import re
from enum import IntEnum
from functools import lru_cache

from gofdist.reading.formats.cells import MISSING
from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.vocabulary import tokens, words


class Fate(IntEnum):
    """What a status says of a unit."""

    CENSORED = 0
    FAILED = 1
    LEFT = 2
    """Failed before the time."""
    INTERVAL = 3


FAILURE_WORDS = known.FAILED | known.ALSO_FAILED
CENSORING_WORDS = known.CENSORED | known.UNCLEAR | known.ALSO_CENSORED
_SYMBOLS = {Fate.FAILED: "f =", Fate.CENSORED: "s c + > >= ≥ rc right none"}
_SYMBOLS |= {Fate.LEFT: "< <= ≤ lc left", Fate.INTERVAL: "ic interval"}
_WHOLE = {symbol: fate for fate, symbols in _SYMBOLS.items() for symbol in symbols.split()}
_IDIOMS = {
    r"\brun outs?\b": "runout",
    r"\b(end of (the )?(test|study|trial|follow up)|(test|study) end(ed)?)\b": "censored",
    r"\b(on test|in betrieb|en service|en servicio|dropped out)\b": "censored",
    r"\b(lost|loss) to (follow up|followup|fu)\b": "lost",
    r"^n [dnq]$": "nd",
    r"\bfollow up\b": "followup",
    r"\b(not|non) detect(s|ed)?\b|\bbelow (the )?(\w+ )?(lod|loq|dl|limit)\b": "nd",
    r"\bfailed (before|earlier|already|prior)$|^already failed$": "nd",
    r"\bleft (censor(ed|ing)?|cens)\b": "nd",
    r"\binterval (censor(ed|ing)?|cens)\b": "interval",
}
_PADDING = known.FILLER | words("found seen observation data time times test")
_HEDGES = words("other unrelated fixture rig before prior out but")


def code_of(cell: object) -> str:
    """1, 1.0 and 1,00 are one code, and so are F and f. Every empty cell is the code ''."""
    code = re.sub(r"^\+?(-?\d+)[.,]0*(e\+0+)?$", r"\1", " ".join(str(cell).casefold().split()))
    return "" if code in MISSING and code != "none" else code


def idiomatic(text: str) -> frozenset[str]:
    """The words, with each idiom as one."""
    joined = " ".join(tokens(text))
    for idiom, word in _IDIOMS.items():
        joined = re.sub(idiom, word, joined)
    return words(joined)


def fate_among(said: frozenset[str]) -> Fate | None:
    """Going by the words that are known, if they agree."""
    negated = bool(said & known.NEGATION)
    failed = said & (FAILURE_WORDS | known.DETECTED)
    censored = said & (CENSORING_WORDS | known.MILDLY_CENSORED)
    if said & known.BELOW_LIMIT:
        return None if negated else Fate.LEFT
    if "interval" in said:
        return Fate.INTERVAL
    if failed and censored:  # "alive without relapse"
        return Fate.CENSORED if negated and said & known.CENSORED and "not" not in said else None
    if failed:
        return Fate.CENSORED if negated else Fate.FAILED
    if censored and negated:  # a unit that is not in service need not have failed
        sure = censored <= known.CENSORED | known.UNCLEAR | words("ok working") - {"running"}
        return Fate.FAILED if sure and "running" not in said else None
    return Fate.CENSORED if censored else None


_FATEFUL = FAILURE_WORDS | CENSORING_WORDS | known.MILDLY_CENSORED | known.NEGATION
_FATEFUL |= known.DETECTED | known.BELOW_LIMIT | {"interval"}


def unexplained(said: frozenset[str]) -> frozenset[str]:
    return said - _FATEFUL - _PADDING


@lru_cache(maxsize=8192)
def fate_of(code: str) -> Fate | None:
    """Only where every word is known: `died of other causes` is neither."""
    if code in _WHOLE:
        return _WHOLE[code]
    said = idiomatic(code)
    if re.fullmatch(r"<[^\d>]+", code):  # such as <LOQ
        return Fate.LEFT
    return None if unexplained(said) else fate_among(said)


def hinted_fate(code: str) -> Fate | None:
    """What a phrase or a misspelt word probably says. Good for a question, not for a reading."""
    if (fate := fate_of(code)) is not None:
        return fate
    said = idiomatic(code)
    if (fate := fate_among(said)) is not None:
        return None if fate == Fate.FAILED and said & _HEDGES else fate
    if not 5 <= len(code) <= 14 or code in FAILURE_WORDS | CENSORING_WORDS:
        return None
    near = difflib.get_close_matches(code, sorted(FAILURE_WORDS | CENSORING_WORDS), 1, 0.82)
    return fate_of(near[0]) if near else None


def speaks_of_censoring(code: str) -> bool:
    """In words that could hardly be about anything else."""
    said = idiomatic(code)
    if fate_among(said) not in (Fate.CENSORED, Fate.LEFT):
        return False
    plain = said & (CENSORING_WORDS | FAILURE_WORDS | known.BELOW_LIMIT - {"nd"})
    return bool(plain) or {"in", "service"} <= said or "still" in said
