"""Keys to a column's codes, such as `0 = failed, 1 = still running`, in its name or in a note."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gofdist.reading.language import phrases
from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.names import Name
from gofdist.reading.language.phrases import CENSORING_WORDS, FAILURE_WORDS, Fate, idiomatic
from gofdist.reading.language.vocabulary import tokens, words

_VERBS = (
    "means?|indicates?|denotes?|marks?|represents?|signifies|stands for|if|for|when|is|are|as"
    "|coded|marked|flagged|with|have|has|get"
)
_LINKS = rf"=+>?|->|→|:|-|–|\(|(?:{_VERBS})\b"
_ABOUT_CODES = known.STATUS | words("key legend code codes coding note notes")
_CODING = words("code codes coded coding flag flagged indicator key legend")
_REVERSING = words("inverted inverse reversed reverse opposite flipped")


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
    own = set(tokens(name))
    for note, addressed, (code, phrase) in remarks:
        said = idiomatic(phrase)
        if note != name and phrases.fate_among(said - own) is not None:
            said -= own
        fate = phrases.fate_of(phrases.code_of(phrase))
        fate = phrases.fate_among(said) if fate is None else fate
        if fate is None or (fate == Fate.FAILED and said & words("other unrelated before")):
            plain = known.TRUE if code in known.TRUE else known.FALSE  # 1 = yes adds nothing
            if addressed and said - plain - set(codes) - {"otherwise"}:
                unclear = note
        elif fates.setdefault(code, fate) != fate:
            unclear = note
    return Key(fates, unclear or ("" if fates else _unparsed(name, codes, notes)))


def _unparsed(name: str, codes: Sequence[str], notes: Sequence[str]) -> str:
    """Words that may reverse the usual sense, though no key can be made of them."""
    column = Name(name)
    aside = frozenset(word for word in tokens(name) if not word.isdigit()) - column.words
    aside -= known.TRUE | known.FALSE | words("or binary flag indicator bool boolean")
    if phrases.fate_among(aside) not in (None, column.one_means):
        return name
    for note in notes:
        said = idiomatic(note)
        named = bool(column.words) and column.words <= said
        keyed = len(said & set(codes)) > 1 or bool(said & set(codes) and said & _CODING)
        against = said & (CENSORING_WORDS | _REVERSING) - column.words
        if against and (keyed or (named and (said & (set(codes) | _CODING | _REVERSING)))):
            return note
    return ""


def _remarks(
    name: str, codes: Sequence[str], notes: Sequence[str], others: Sequence[str]
) -> Iterator[tuple[str, bool, tuple[str, str]]]:
    """Each clause that is about no other column, with its note and whether it is about this one."""
    own = Name(name).words
    foreign = [said for other in others if (said := Name(other).words)]
    for note in notes:
        subject = None
        for part in re.split(r"[;|\n]|\. ", note[:2000]):
            lead = set(tokens(re.split(r"[:=(]|\d", part)[0]))
            is_foreign = any(other <= lead for other in foreign) and not lead & FAILURE_WORDS
            if own and own <= lead:
                subject = "own"
            elif is_foreign and re.search("[:=]", part):
                subject = "other"
            elif lead & known.STATUS and not is_foreign and subject is None:
                subject = "own"
            bare = subject is None and not lead - _ABOUT_CODES and "=" in part
            for clause in _clauses(part, codes) if subject != "other" else ():
                yield note, subject == "own" or bare, clause


def _clauses(text: str, codes: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each code that the text explains, with the words that explain it."""
    spelt = "|".join(re.escape(code) for code in sorted(codes, key=len, reverse=True) if code)
    code = rf"(?<![\w.])['\"]?({spelt or '$^'})['\"]?(?![\w%]|[.,]\d\d)"
    text = re.sub(r"(\w+)/(\w+) ?[=:] ?(\w+)/(\w+)", r"\1 = \3; \2 = \4", text.casefold())
    text = re.sub(r"(?<=\w) ?\((\d)\)( or)?", r" = \1;", text)  # censored (1) or failed (0)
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
