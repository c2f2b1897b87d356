"""What the names of columns, and the words in a status column, usually mean."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, TypeAlias

Role: TypeAlias = Literal[
    "time", "weak time", "status", "opposite", "unclear", "count", "weak count", "removed", "label"
]
"""`opposite` and `unclear` are status columns in which 1 means censored, or could mean either."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


FAILURE_WORDS = _words(
    "f fail failed failure failures event dead died death deceased observed exact uncensored "
    "complete broken broke relapse relapsed ausfall ausgefallen defaillance fallo"
)
CENSORED_WORDS = _words(
    "s c + cens censor censored censoring suspended suspension suspensions susp survived survivor "
    "surviving alive running working unfailed withdrawn removed runout right rc zensiert censure "
    "censurado"
)
TRUE_WORDS = _words("1 true t yes y ja wahr oui vrai si verdadero")
FALSE_WORDS = _words("0 false no n nein falsch non faux falso")
SUMMARY_WORDS = _words("total totals subtotal sum mean average avg median summe gesamt mittelwert")

_TIME = _words(
    "time times lifetime lifetimes life lives duration durations hours hour hrs days weeks months "
    "years minutes mins seconds secs cycles miles mileage km revolutions ttf tte futime stime "
    "survtime aval zeit lebensdauer dauer stunden laufzeit ausfallzeit temps duree heures tiempo "
    "horas tempo tijd czas время"
)
_STATUS = _words(
    "status state event events failed fail fails failure failures dead death died delta observed "
    "uncensored fustat outcome result ausfall ereignis etat statut estado статус"
)
_OPPOSITE = _words(
    "censored cnsr suspended suspension suspensions survived alive running runout zensiert"
)
_UNCLEAR = _words("cens cen censor censoring censorship censure")
_FILLER = _words("is was has right flag indicator ind code type unit or of the s f")
_WHOLE_NAMES: dict[Role, frozenset[str]] = {
    "weak time": _words("t x h age value values strength survival"),
    "count": _words("count counts freq frequency qty quantity anzahl haufigkeit multiplicity"),
    "weak count": _words("n number units num"),
    "removed": _words("removed removals removal withdrawn withdrawals withdrawal"),
    "label": _words(
        "id unit no nr index row serial item specimen sample subject patient obs i rownames rank"
    ),
}


@lru_cache(maxsize=4096)
def tokens(name: str) -> tuple[str, ...]:
    """`Time to failure (h)` is time, to, failure; `isCensored` is is, censored."""
    bare = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", name[:200])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare if bare.strip() else name[:200])
    plain = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W\d_]+|\d+", "".join(plain).casefold()))


@lru_cache(maxsize=4096)
def role_of(name: str) -> Role | None:
    words = set(tokens(name))
    if words & _TIME or "".join(tokens(name)) in _TIME:
        return "time"
    meant = words - _FILLER
    if meant and meant <= _STATUS | _OPPOSITE | _UNCLEAR | {"not", "non"}:
        if meant & (_UNCLEAR | {"not", "non"}) or (meant & _OPPOSITE and meant & _STATUS):
            return "unclear"
        return "opposite" if meant & _OPPOSITE else "status"
    counting = _WHOLE_NAMES["weak count"] | {"of", "no", "in", "state", "group"}
    role: Role
    for role in ("removed", "count"):
        if words & _WHOLE_NAMES[role] and words - counting <= _WHOLE_NAMES[role]:
            return role
    if len(words) > 1 and words <= counting and words & _WHOLE_NAMES["weak count"]:
        return "count"
    for role in ("weak time", "weak count"):
        if len(words) == 1 and words <= _WHOLE_NAMES[role]:
            return role
    if "id" in words or words <= _WHOLE_NAMES["label"] | {"number", "unnamed", "0"}:
        return "label" if name else None
    return None


def word_meaning(code: str) -> bool | None:
    """Whether a word or phrase says failed or censored; None if it says neither."""
    if code in FAILURE_WORDS | CENSORED_WORDS:
        return code in FAILURE_WORDS
    words = [word for word in tokens(code) if word not in ("still", "right", "is")]
    if len(words) == 1 and len(words[0]) > 1 and words[0] in FAILURE_WORDS | CENSORED_WORDS:
        return words[0] in FAILURE_WORDS
    if len(words) == 2 and words[0] in ("not", "no", "non"):
        negated = word_meaning(words[1])
        return None if negated is None else not negated
    return False if words == ["run", "out"] else None
