"""What a column's whole name says of it."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from gofdist.reading.formats.units import UNITS
from gofdist.reading.language import phrases
from gofdist.reading.language import vocabulary as known
from gofdist.reading.language.phrases import CENSORING_WORDS, FAILURE_WORDS, Fate, idiomatic
from gofdist.reading.language.vocabulary import tokens, words

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_COUNTING = known.COUNT | known.WEAK_COUNT
_COUNT_FILLER = words("state group total row cases patients subjects samples obs new")
_PLAIN_STATUS = known.FAILED | known.CENSORED | known.UNCLEAR | known.STATUS
_PLAIN_STATUS |= {"ausfall", "ereignis"}
_TELLING = FAILURE_WORDS | CENSORING_WORDS | known.BELOW_LIMIT | known.DETECTED
_STATUS_FILLER = known.STATUS | known.ENDPOINTS | words("final last end followup current")
_SOUND = words("ok good working negative normal alive pass passed intact sound")
_BOUND_FILLER = known.TIME | known.WEAK_TIME | known.FILLER - {"right"} | known.DATE
_BOUND_FILLER |= known.FAILED | words("bound bounds limit endpoint interval grenze")


class Strength(IntEnum):
    """How plainly a name claims a role."""

    NOT = 0
    WEAK = 1
    QUALIFIED = 2
    PLAIN = 3


@dataclass(frozen=True)
class Name:
    text: str

    @cached_property
    def bare(self) -> str:
        """Without what stands in brackets, or the key after a colon."""
        outside = _BRACKETS.sub(" ", self.text[:300])
        return re.sub(r"[:,;]? *\w+ ?=.*", "", outside).strip() or self.text

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(word for word in tokens(self.bare) if not word.isdigit())

    def has(self, some: frozenset[str] | set[str]) -> bool:
        return not self.words.isdisjoint(some)

    def only(self, some: frozenset[str] | set[str]) -> bool:
        return bool(self.words) and self.words <= some

    @cached_property
    def unit(self) -> str:
        bracketed = (t.strip().lower().removeprefix("in ") for t in _BRACKETS.findall(self.text))
        said = tokens(self.bare)
        trailing = [w for w in said if len(w) > 1 or (w in "hd" and len(self.words) > 1)]
        scaled = self.has(words("per thousand thousands million millions k"))
        if scaled or re.search(r"10[0^]", self.text):
            return ""
        return next((UNITS[word] for word in (*bracketed, *trailing[::-1]) if word in UNITS), "")

    @cached_property
    def title(self) -> tuple[str, str]:
        """For an axis: what is measured, and its unit where the name sets that apart."""
        bracketed = [text.strip() for text in _BRACKETS.findall(self.text) if "=" not in text]
        if bracketed and self.bare != self.text:
            return " ".join(self.bare.split()), bracketed[-1]
        parts = re.fullmatch(r"(.+?)(?:[ _]in)?[ _./,]+(\w+)", self.text)
        vague = known.TIME_FILLER | known.FILLER
        if parts and parts[2].lower() in UNITS and not Name(parts[1]).only(vague):
            return parts[1], parts[2]
        return self.text, ""

    @cached_property
    def time(self) -> Strength:
        if self.has(known.NOT_LIFETIME | {"%"}) or self.words == {"cycle", "time"}:
            return Strength.NOT
        if self.words == {"year"}:
            return Strength.WEAK
        if "age" in self.words:
            ending = self.has(FAILURE_WORDS | known.END | known.LAST_SEEN | CENSORING_WORDS)
            return Strength.QUALIFIED if ending else Strength.WEAK
        in_units = self.unit and not self.is_covariate and len(self.words) > 0
        if self.has(known.TIME) or in_units:
            rest = phrases.unexplained(self.words) - known.TIME - known.TIME_FILLER
            rest -= known.ENDPOINTS | known.END | known.STATUS | set(UNITS)
            rest -= known.START | known.ENTRY | {"after"} if self.is_span else set()
            return Strength.QUALIFIED if rest else Strength.PLAIN
        weak = self.only(known.WEAK_TIME) or self.has({"strength", "survival"})
        weak |= any(word.endswith("time") for word in self.words)
        return Strength.WEAK if weak else Strength.NOT

    @property
    def _no_is_number(self) -> bool:
        """As in `No. failed`, but not in `No failure`."""
        return re.search(r"(?i)\bno(\.|[ _]+(of|at|\w+(ed|s))\b)|\w[ _]no$", self.bare) is not None

    @cached_property
    def fate(self) -> Fate | None:
        """Of the units that the column counts, times or marks."""
        said = idiomatic(self.bare)
        if said & known.TIME:  # as in "operating hours", "no. of cycles to failure"
            said -= known.MILDLY_CENSORED | words("operating operational no observed")
            said -= {"running"} if not said & words("still at") else set()
        elif self._no_is_number:
            said -= {"no"}
        return phrases.fate_among(said - {"interval"})

    @cached_property
    def status(self) -> Strength:
        said = frozenset(word for word in idiomatic(self.bare) if not word.isdigit())
        if not phrases.unexplained(said) - _STATUS_FILLER - words("vital survival surv"):
            if said & _PLAIN_STATUS and not said & words("time times test"):
                return Strength.PLAIN
            if said & _TELLING or {"in", "service"} <= said:
                return Strength.QUALIFIED
        if said & (known.UNCLEAR | {"censored"}):
            return Strength.QUALIFIED
        hints = _PLAIN_STATUS | _TELLING | known.MILDLY_CENSORED | known.MODE | {"survival"}
        return Strength.WEAK if said & hints else Strength.NOT

    @cached_property
    def one_means(self) -> Fate | None:
        """In a column of 0 and 1, or yes and no; None if the name does not settle it."""
        said = idiomatic(self.bare)
        if said & (known.UNCLEAR | known.EARLIER - {"last"} | {"interval"}) or self._no_is_number:
            return None
        if (fate := phrases.fate_among(said)) is not None:
            # A `censored status` goes either way, and a `failure type` numbers the modes.
            mixed = fate == Fate.CENSORED and said & known.STATUS
            return None if mixed or self.is_mode else fate
        if self.has(known.STATUS):
            rest = {word for word in said if not word.isdigit()} - _STATUS_FILLER - known.FILLER
            return None if rest else Fate.FAILED
        # A name that says nothing is as good as none, under which 1 is a failure.
        silent = words("e d b v y col column var flag indicator ind")
        return Fate.FAILED if self.words <= silent else None

    @cached_property
    def is_mode(self) -> bool:
        sorts_failures = self.has({"type", "reason", "kind"}) and self.has(FAILURE_WORDS)
        return self.has(known.MODE) or sorts_failures

    @cached_property
    def count(self) -> Strength:
        """QUALIFIED counts the failures, or the survivors, alone."""
        measures = self.time >= Strength.QUALIFIED or "hz" in tokens(self.text)
        if measures or not self.has(_COUNTING | known.CUMULATIVE):
            return Strength.NOT
        if self.words & _COUNTING == {"no"} and not self._no_is_number:
            return Strength.NOT
        rest = self.words - _COUNTING - _COUNT_FILLER - known.FILLER
        if rest:
            counted = not phrases.unexplained(rest) - known.CUMULATIVE and self.fate is not None
            return Strength.QUALIFIED if counted else Strength.NOT
        if self.has(known.COUNT) or self.has({"of", "in"}) or self.words == {"n", "units"}:
            return Strength.PLAIN
        return Strength.WEAK if self.only(words("n number units num")) else Strength.NOT

    @cached_property
    def is_ordinal(self) -> bool:
        """As `Failure no.` is, and `No. of failures` is not."""
        *before, last = tokens(self.bare) or ("",)
        return bool(before) and last in words("no nr num number #") and before[-1][-1] != "s"

    @cached_property
    def is_at_risk(self) -> bool:
        entering = self.has(words("entering beginning start")) and self.has(_COUNTING | {"alive"})
        return entering or (self.has({"risk"}) and self.has(_COUNTING | {"at"}))

    @cached_property
    def is_identifier(self) -> bool:
        if self.has(known.IDENTIFIER):
            return not self.has(known.TIME)
        numbered = self.has({"no", "nr", "number", "#"}) and len(self.words) > 1
        labels = self.only(known.THING) or (numbered and not self.has(known.TIME | {"of"}))
        return labels and not self.count and self.fate is None

    @cached_property
    def names_units(self) -> bool:
        """A `sample` or a `lot id` may as well be a group, and a `rank` may have ties."""
        rest = self.words - {"no", "nr", "number", "name", "code", "tag"} - known.SERIAL
        serial = self.has(known.SERIAL) and not self.is_covariate
        return serial or (bool(rest) and rest <= known.SYSTEM)

    @cached_property
    def is_covariate(self) -> bool:
        spoken = FAILURE_WORDS | CENSORING_WORDS | known.MODE
        return self.has(known.COVARIATE | known.NOT_LIFETIME) and not self.has(spoken)

    @cached_property
    def is_setting(self) -> bool:
        """A covariate by every word: `drug` is, but `drug stopped` may be a status."""
        rest = self.words - known.COVARIATE - known.NOT_LIFETIME - known.FILLER - known.IDENTIFIER
        return self.is_covariate and all(len(word) < 3 or word in UNITS for word in rest)

    @cached_property
    def is_span(self) -> bool:
        """Such as `months from diagnosis`, where the start is no part of the column."""
        said = tokens(self.bare)
        return any(word in ("from", "since", "after", "between") for word in said[1:-1])

    @cached_property
    def is_entry(self) -> bool:
        watching = words("observation obs watch monitoring observed seen")
        watched = self.has(known.START) and self.has(watching)
        left = self.is_truncation and self.has({"left", "l"})
        return (self.has(known.ENTRY) or watched or left) and not self.is_span

    @cached_property
    def is_truncation(self) -> bool:
        return any(re.match("[lr]?trun(c|time|type|$)", word) for word in self.words)

    @cached_property
    def bound(self) -> str:
        """lower, upper or nothing."""
        core = self.words - _BOUND_FILLER - set(UNITS) - known.CONCENTRATION
        if self.has(known.EARLIER) and self.has(known.INSPECTED | _SOUND):
            return "lower"
        bad = FAILURE_WORDS | known.INSPECTED | words("positive bad")
        if self.has(words("first found next")) and self.has(bad):
            return "upper"
        if self.has({"interval", "period"} | known.INSPECTED) and self.has(known.START | known.END):
            return "lower" if self.has(known.START) else "upper"
        if self.has(FAILURE_WORDS) and core in ({"after"}, {"before"}):
            return "lower" if "after" in core else "upper"
        if len(core) == 1:
            return "lower" if core <= known.LOWER else "upper" if core <= known.UPPER else ""
        return ""

    @cached_property
    def is_known(self) -> bool:
        """Whether it is like a header's name at all."""
        roles = (self.time, self.status > Strength.WEAK, self.count, self.bound, self.is_entry)
        return any(roles) or self.is_identifier or self.has(known.DATE) or self.is_at_risk
