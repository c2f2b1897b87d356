"""Keys to a column's codes, such as `0 = failed, 1 = still running`, in its name or in a note."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.phrases import (
    FAILURE_WORDS,
    Fate,
    code_of,
    fate_among,
    fate_of,
    idiomatic,
)
from gofdist.reading.language.vocabulary import tokens, words

_VERBS = (
    "means?|indicates?|denotes?|marks?|represents?|signifies|stands for|if|for|when|is|are|as"
    "|coded|marked|flagged|with|have|has|get"
)
_LINKS = rf"=+>?|->|→|:|-|–|\(|(?:{_VERBS})\b"
_ABOUT_CODES = known.STATUS | words("key legend code codes coding note notes")


class Key(NamedTuple):
    fates: dict[str, Fate]
    unclear: str
    """A note that explains a code in words that are not understood."""


def find_key(name: str, codes: Sequence[str], notes: Sequence[str], others: Sequence[str]) -> Key:
    """`others` are the other columns' names: a note on one of them is no key to this."""
    fates: dict[str, Fate] = {}
    unclear = ""
    remarks = [(name, True, clause) for clause in _clauses(name, codes)]
    remarks += _remarks(name, codes, notes, others)
    for note, addressed, (code, phrase) in remarks:
        said = idiomatic(phrase)
        if note != name:
            said -= set(tokens(name)) if fate_among(said - set(tokens(name))) is not None else set()
        fate = fate_of(code_of(phrase))
        fate = fate_among(said) if fate is None else fate
        if fate == Fate.FAILED and said & words("other unrelated before"):
            fate = None
        if fate is None:
            plain = said <= known.TRUE | known.FALSE | set(codes) or not said
            if addressed and not (plain and _is_usual(code, said)):
                unclear = note
        elif fates.setdefault(code, fate) != fate:
            unclear = note
    return Key(fates, unclear)


def _is_usual(code: str, said: frozenset[str]) -> bool:
    """1 = yes adds nothing, but 0 = yes does."""
    return not (said & known.TRUE and code in known.FALSE) and not (
        said & known.FALSE and code in known.TRUE
    )


def _remarks(
    name: str, codes: Sequence[str], notes: Sequence[str], others: Sequence[str]
) -> Iterator[tuple[str, bool, tuple[str, str]]]:
    own = set(tokens(re.sub(r"[(\[].*", "", name)))
    foreign = [set(said) for other in others if (said := tokens(re.sub(r"[(\[].*", "", other)))]
    for note in notes:
        subject = None
        for part in re.split(r"[;|\n]|\. ", note[:2000]):
            lead = set(tokens(re.split(r"[:=(]|\d", part)[0]))
            if own and own <= lead:
                subject = "own"
            elif any(other <= lead for other in foreign) and not lead & FAILURE_WORDS:
                subject = "other" if re.search("[:=]", part) else subject
            elif lead & _ABOUT_CODES:
                subject = "own" if subject != "other" and lead & known.STATUS else subject
            if subject != "other":
                clauses = list(_clauses(part, codes))
                bare = subject is None and not lead - _ABOUT_CODES and "=" in part
                for clause in clauses:
                    yield note, subject == "own" or bare, clause


def _clauses(text: str, codes: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each code that the text explains, with the words that explain it."""
    spelt = "|".join(re.escape(code) for code in sorted(codes, key=len, reverse=True) if code)
    code = rf"(?<![\w.])['\"]?({spelt or '$^'})['\"]?(?![\w%]|[.,]\d\d)"
    text = text.casefold()
    for part in re.split(r"[,;/]|\band\b|\belse\b|[(\[](?=[^)\]]*\d)|[)\]]", text):
        found = list(re.finditer(code, part))
        leads = bool(found) and re.match(rf"\s*(?:{_LINKS})", part[found[-1].end() :]) is not None
        for i, match in enumerate(found):
            before = part[found[i - 1].end() if i else 0 : match.start()]
            after = part[match.end() : found[i + 1].start() if i + 1 < len(found) else None]
            opens = not before.rpartition(":")[2].strip(" #\t") or i > 0
            linked = re.match(rf"\s*({_LINKS})", after)
            if linked and (opens or linked[1] not in ":-–(") and (leads or len(found) == 1):
                yield match[1], after[linked.end() :]
            elif re.search(rf"(?:=|\b(?:{_VERBS})) *$|: *$", before) and not tokens(after):
                yield match[1], before.rpartition(":")[2] if before.strip()[-1] != ":" else before
            elif re.search(r"= *$", before):
                yield match[1], before
            elif opens and tokens(after) and len(tokens(after)) <= 4 and not after[0].isalnum():
                yield match[1], after
