"""How a statistic is declared, named and checked against a design."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias, TypeVar, get_args

import numpy as np

from gofdist.core.covariates.relation import Relation
from gofdist.core.designs.scheme import Scheme
from gofdist.core.families import Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.names import (
    MAX_LENGTH,
    hyphenated,
    parse_call,
    read_number,
    spell_call,
    spell_number,
)
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.rows import Records
from gofdist.core.statistics.completion import AT_FAILURES, as_complete
from gofdist.errors import InputError, unknown
from gofdist.options import option

Tail: TypeAlias = Literal["upper", "lower", "two-sided"]
Trait = TypeVar("Trait")
Function = TypeVar("Function", bound=Callable[..., Floats])

MAX_QUADRATIC_FAILURES = 1_000
COMBINED, SHAPE, CURVE = "combined", "shape-lr", "curve-lr"
MAX_MEMBERS = 20


@dataclass(frozen=True)
class Option:
    """An option's type is that of its default; None means a whole number chosen by a rule."""

    default: bool | int | float | str | None
    allowed: Callable[[Any], bool] = lambda value: True
    expected: str = ""
    canonical: Callable[[str], str] = str
    """Of a word."""
    always_spelt: bool = False

    def read(self, text: str, meaning: str) -> Any:
        value: Any = self.canonical(text)
        if isinstance(self.default, bool):
            if text not in ("true", "false"):
                raise InputError(f"{meaning} must be true or false, not {text!r}.")
            value = text == "true"
        elif not isinstance(self.default, str):
            value = read_number(text, meaning)
            if not isinstance(self.default, float):
                if not value.is_integer():
                    raise InputError(f"{meaning} must be a whole number, not {text!r}.")
                value = int(value)
        if not self.allowed(value):
            raise InputError(f"{meaning} must be {self.expected}, not {text!r}.")
        return value


@dataclass(frozen=True, eq=False)
class Declaration:
    """A statistic as data. A trait given as a function receives the options by name."""

    name: str
    function: Callable[..., Floats]
    """(fitted batch, **options) to a value for each sample."""
    summary: str
    reference: str
    schemes: tuple[str, ...] | None = None
    """None suits every scheme."""
    families: tuple[str, ...] | None = None
    """None suits every null, fitted or fully specified."""
    records: tuple[Records, ...] = ("times",)
    """The kinds of sample that the function can take."""
    options: Mapping[str, Option] = field(default_factory=dict)
    tail: Tail | Callable[..., Tail] = "upper"
    least_failures: int | Callable[..., int] = 1
    invariant: bool | Callable[..., bool] = True
    """Whether the value stays the same when the data move within the null family."""
    quadratic: bool = False
    conditional: bool = False
    """Whether it takes the exact conditional test by default, where there is one."""
    members: tuple["Statistic", ...] = ()
    """Of a combined statistic."""
    undefined_when: str = ""
    """Why a sample with a fit and enough failures may still have no value."""
    by_likelihood: bool = False
    """Whether it takes the maximum-likelihood fit, whatever the estimator."""
    fitless: bool = False
    """Whether it has a value without any fit."""
    completes: bool = False
    """Whether it tests an exponential on `as_complete`, under schemes for which it has no form."""
    pivotal: Callable[[Null], bool] = lambda null: True
    """Under which nulls it is `invariant`."""
    objection: Callable[[Null], str] = lambda null: ""
    """Why it cannot test a null, besides `families`."""
    given: Callable[..., Mapping[str, Any]] | None = None
    """From the options, any traits that they change."""
    forms: tuple[str, ...] = ()
    """Options that make it different tests, of which a user must choose one."""
    code_hash: str | None = None
    """For a plugin: identifies its source, so that a store never mixes two versions."""

    def unsuited(
        self, null: Null, scheme: type[Scheme], records: Records | None = None
    ) -> str | None:
        """Why this statistic cannot test that null under that scheme, if it cannot.

        `records` are what the samples hold, if that is not what the scheme usually gives.
        """
        for member in self.members:
            if reason := member.declaration.unsuited(null, scheme, records):
                return reason
        records = records or scheme.records
        completed = AT_FAILURES if self.completes and null.family.name == "exponential" else ()
        if self.schemes is not None and scheme.name not in (*self.schemes, *completed):
            schemes = ", ".join(dict.fromkeys((*self.schemes, *completed)))
            return f"{self.name} does not suit {scheme.name}: it is for {schemes}."
        if records not in self.records:
            able = [
                name
                for name, other in STATISTICS.items()
                if records in other.records and not other.objection(null)
            ]
            return f"{self.name} does not suit {scheme.name}: use {' or '.join(able)}."
        if objection := self.objection(null):
            return f"{self.name} does not suit the {null.label} null: {objection}."
        if self.families is None:
            return None
        if null.family.name not in self.families:
            families = " or ".join(self.families)
            return f"{self.name} does not suit the {null.family.name} null: it tests {families}."
        if not null.fit or null.fixed:
            stated = "one with a parameter held" if null.fit else "a fully specified null"
            return f"{self.name} ignores stated parameters, so it cannot test {stated}."
        return None

    def sample_in(self, fitted: Fitted) -> Fitted:
        """What its function is given."""
        fitted = fitted if "counts" in self.records else fitted.unit_by_unit
        batch = fitted.batch
        if self.completes and batch.stops_at_failure and not batch.exhausted.all():
            early = self.schemes and (batch.withdraws or "type2" not in self.schemes)
            fitted = fitted.shared(as_complete) if early else fitted
        return fitted.by_likelihood if self.by_likelihood else fitted


STATISTICS: dict[str, Declaration] = {}


def declare(name: str, **traits: Any) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        schemes = traits.get("schemes") or ()
        completes = "complete" in schemes and "progressive" not in schemes
        STATISTICS[name] = Declaration(name, function, completes=completes, **traits)
        return function

    return register


@dataclass(frozen=True, eq=False)
class Statistic:
    """A declared statistic with a value for each option."""

    declaration: Declaration
    options: Mapping[str, Any]
    other_tail: Tail | None = None
    """In place of its usual one."""
    unchosen: bool = False
    """Whether it has several `forms`, and was named without one."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Statistic) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def _identity(self) -> tuple[object, ...]:
        return self.name, self.declaration.code_hash, self.members

    @property
    def members(self) -> tuple["Statistic", ...]:
        return self.declaration.members

    @property
    def parts(self) -> tuple["Statistic", ...]:
        """Those that are evaluated for it."""
        return self.members or (self,)

    def under(self, scheme: type[Scheme], relation: Relation | None = None) -> "Statistic":
        """Plain `combined` takes its members from the scheme, and the checks of any covariates."""
        if self.name != COMBINED:
            return self
        names = [*scheme.combined]
        able = {SHAPE: relation.stretches, CURVE: relation.squares} if relation else {}
        if checks := [name for name, columns in able.items() if columns]:
            # Each member costs the others some power, so one is enough to check the family.
            names = [*(names[:1] if "residual-ad" in names else names), *checks]
        return _combination(COMBINED, [parse_statistic(name) for name in names])

    @cached_property
    def name(self) -> str:
        """The canonical spelling, without default options."""
        declared = self.declaration.options
        changed = [
            f"{key}={spell_number(value) if isinstance(value, float) else str(value).lower()}"
            for key, value in self.options.items()
            if value != declared[key].default or declared[key].always_spelt
        ]
        tail = [f"tail={self.other_tail}"] if self.other_tail else []
        return spell_call(self.declaration.name, changed + tail)

    @property
    def tail(self) -> Tail:
        usual: Tail = self._trait(self.declaration.tail)
        return self.other_tail or usual

    @property
    def least_failures(self) -> int:
        return self._trait(self.declaration.least_failures)

    @property
    def invariant(self) -> bool:
        return self._trait(self.declaration.invariant)

    def invariant_under(self, null: Null) -> bool:
        return self.invariant and all(part.declaration.pivotal(null) for part in self.parts)

    def suits(self, null: Null, plan: Scheme) -> bool:
        try:
            self.check(null, plan)
        except InputError:
            return False
        return True

    def check(self, null: Null, plan: Scheme) -> None:
        """Refuses a null or a plan that this statistic cannot serve."""
        if reason := self.declaration.unsuited(null, plan.tested_as):
            raise InputError(reason)
        failures = plan.most_failures
        if failures < self.least_failures:
            raise InputError(
                f"{self.name} needs at least {self.least_failures} failures, "
                f"but n = {plan.n} gives at most {failures} here."
            )
        if self.declaration.quadratic and failures > MAX_QUADRATIC_FAILURES:
            raise InputError(
                f"{self.name} takes time quadratic in the number of failures, and is limited to "
                f"{MAX_QUADRATIC_FAILURES:,}; n = {plan.n:,} gives up to {failures:,} here."
            )

    def _trait(self, trait: Trait | Callable[..., Trait]) -> Trait:
        return trait(**self.options) if callable(trait) else trait


def parse_statistic(text: str, known: Mapping[str, Declaration] = STATISTICS) -> Statistic:
    if hyphenated(text[:MAX_LENGTH].partition("(")[0]) == COMBINED and "(" in text:
        return _parse_combined(text, known)
    call = parse_call(text)
    name = hyphenated(call.name)
    if name not in known:
        raise InputError(
            f"{unknown('statistic', name, known)} Load your own with {option('plugins')}."
        )
    declaration = known[name]
    tailed = "tail" not in declaration.options and name != COMBINED
    given = call.bind(list(declaration.options), ["tail"] if tailed else [])
    options = {
        key: each.read(given[key], f"{key} in {text!r}") if key in given else each.default
        for key, each in declaration.options.items()
    }
    if declaration.given:
        declaration = replace(declaration, **declaration.given(**options))
    unchosen = bool(declaration.forms) and not given.keys() & options.keys()
    usual = Statistic(declaration, options, unchosen=unchosen)
    tail: Any = hyphenated(given["tail"]) if tailed and "tail" in given else usual.tail
    if tail not in get_args(Tail):
        raise unknown("tail", tail, get_args(Tail))
    return usual if tail == usual.tail else replace(usual, other_tail=tail)


def built_ins(known: Mapping[str, Declaration] = STATISTICS) -> list[Statistic]:
    """Each in all its forms, with `combined` first; but for any whose name a plugin has taken."""
    names = (
        spell_call(name, [form] if form else [])
        for name, declared in STATISTICS.items()
        for form in declared.forms or [""]
        if known[name] is declared
    )
    return list(map(parse_statistic, names))


def _parse_combined(text: str, known: Mapping[str, Declaration]) -> Statistic:
    call = parse_call(text, MAX_MEMBERS * MAX_LENGTH, nested=True)
    if "tail" in call.named:
        raise InputError("combined has one tail: give tail= to its members instead.")
    if call.named or any(hyphenated(m.partition("(")[0]) == COMBINED for m in call.positional):
        raise InputError(f"cannot read {text!r}: list other statistics, as in combined(ad, ks).")
    members = list(dict.fromkeys(parse_statistic(each, known) for each in call.positional))
    if not members:
        return parse_statistic(COMBINED)
    if not 2 <= len(members) <= MAX_MEMBERS:
        raise InputError(f"combined takes from 2 to {MAX_MEMBERS} different statistics.")
    return _combination(spell_call(COMBINED, [member.name for member in members]), members)


def _combination(name: str, members: Sequence[Statistic]) -> Statistic:
    usual, declared = STATISTICS[COMBINED], [member.declaration for member in members]
    hashes = sorted({each.code_hash for each in declared if each.code_hash})
    declaration = replace(
        usual,
        name=name,
        members=tuple(members),
        records=tuple(kind for kind in usual.records if all(kind in d.records for d in declared)),
        least_failures=min(member.least_failures for member in members),
        invariant=all(member.invariant for member in members),
        quadratic=any(each.quadratic for each in declared),
        conditional=all(each.conditional for each in declared),
        code_hash="+".join(hashes) or None,
    )
    return Statistic(declaration, {})


def evaluate(statistics: Sequence[Statistic], fitted: Fitted) -> Floats:
    """A row of values for each statistic, NaN where it is undefined."""
    values = np.empty((len(statistics), fitted.batch.size))
    with np.errstate(all="ignore"):
        for row, statistic in zip(values, statistics, strict=True):
            own = statistic.declaration.sample_in(fitted)
            row[:] = statistic.declaration.function(own, **statistic.options)
            row[fitted.batch.failures < statistic.least_failures] = np.nan
            if not statistic.declaration.fitless:
                row[fitted.unfitted | own.unfitted] = np.nan
    values[np.isinf(values)] = np.nan
    return values
