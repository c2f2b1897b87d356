"""A family of alternatives that passes through the null: `gamma`, `lomax(1/theta)`."""

import itertools
import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gofdist.core.asymptotics.slices import Slices
from gofdist.core.laws import Law, LawKind, parse_law
from gofdist.core.laws.notation import find_kind, law_call
from gofdist.core.names import read_number, spell_call, spell_number
from gofdist.core.numerics.arrays import Floats
from gofdist.errors import InputError

_THETA = re.compile(r"(?<![^(,=])(1/|[^(,=*]+\+)?theta(?=[,)*])")
_USUAL = (0.0, 1.0, 2.0, 0.5, -1.0)
_QUARTILES = np.array([0.25, 0.5, 0.75])
_LEAST_BOUND = 1e-4
_SAME = 1e-5
"""The most that the chances of all slices may together differ by, for one law."""


@dataclass(frozen=True)
class Path:
    name: str
    template: str
    own: tuple[LawKind, ...]
    at: float = 0.0
    """The θ at which it meets the null."""
    side: int = 1
    """On which side of that it is known to exist."""

    @classmethod
    def through(cls, slices: Slices, text: str, own: tuple[LawKind, ...] = ()) -> Self:
        """Refuses a family that misses the null, or for which there is no Pitman efficiency."""
        written, null, fault = cls._written(text, own), slices.null, None
        defaults = (value for kind in own for _, value in kind.usual_shapes)
        places = dict.fromkeys((*_USUAL, *map(float, null.law.shapes), *defaults))
        exists = False
        for path, at, side in itertools.product(written, places, (1, -1)):
            near: Self = replace(path, at=at, side=side)
            try:
                chances, _ = near._slope(slices)
            except InputError as error:
                fault = fault or error
                continue
            exists = True
            if abs(chances - slices.mass).sum() < _SAME:
                near._require_regular(slices)
                return near
        if fault and not exists:
            raise fault
        raise InputError(
            f"{written[0].name} was not found to pass through the null, {null.law.name}. Write "
            "theta "
            "for the number that varies, as in gamma(theta); 1/theta if the null lies at "
            "infinity; or such as 2.7+theta if it lies at an unusual value."
        )

    @classmethod
    def _written(cls, text: str, own: tuple[LawKind, ...]) -> list[Self]:
        """A bare name may reach the null at any value of its one shape, or as that grows."""
        call = law_call(text := text.replace("θ", "theta"))
        if call.positional or call.named:
            template = re.sub(r"\s", "", text.lower())
            if not _THETA.search(template):
                raise InputError(
                    f"{text!r} is one law, and not a family: write theta for the number that "
                    "varies, as in weibull(theta)."
                )
            return [cls(template, template, own)]
        kind = find_kind(call.name, own)
        if len(kind.shapes) != 1:
            example = spell_call(kind.name, ["theta", *kind.shapes[1:]][: len(kind.shapes)])
            hint = f"as in {example}" if kind.shapes else "as in a mixture(theta*LAW, LAW)"
            raise InputError(
                f"{kind.name} has {len(kind.shapes) or 'no'} shapes: write theta for the number "
                f"that varies, {hint}."
            )
        inverse = f"{kind.name}(1/theta)"
        return [cls(kind.name, f"{kind.name}(theta)", own), cls(inverse, inverse, own)]

    def score(self, slices: Slices) -> Floats:
        """Of θ at the null, up to those of the parameters that are fitted."""
        return self._slope(slices)[1]

    def bound(self, slices: Slices) -> tuple[float, float]:
        """On the efficiency of any test, with its error."""
        return slices.refined(lambda each: each.bound(self.score(each)))

    def _slope(self, slices: Slices) -> tuple[Floats, Floats]:
        step = self.side * slices.step * max(1.0, abs(self.at))
        return slices.slope(lambda by: _placed(self._law(self.at + by), slices), step)

    def _law(self, theta: float) -> Law:
        def number(match: re.Match[str]) -> str:
            if match[1] == "1/":
                return spell_number(1 / theta)
            start = read_number(match[1][:-1], f"the start of {match[0]}") if match[1] else 0.0
            return spell_number(start + theta)

        with np.errstate(all="ignore"):
            return parse_law(_THETA.sub(number, self.template), self.own)

    def _require_regular(self, slices: Slices) -> None:
        bound, error = self.bound(slices)
        if not (slices.is_regular(self.score(slices)) and error < 0.02 * bound + _LEAST_BOUND):
            raise InputError(
                f"{self.name} has no Pitman efficiencies: its information on theta at the null is "
                "infinite, or lies too far in the tails to be computed."
            )
        if bound < _LEAST_BOUND:
            raise InputError(
                f"near the null, {self.name} moves no more than the fit of the "
                f"{slices.null.family.name} follows, so every test has efficiency 0."
            )


def _placed(law: Law, slices: Slices) -> Law:
    """Stretched and shifted onto the null, as far as a fit could undo that."""
    null = slices.null
    if "scale" not in null.free:
        return law
    with np.errstate(all="ignore"):
        wanted, found = null.law.quantile(_QUARTILES), law.quantile(_QUARTILES)
        if "loc" in null.free:
            stretch = np.ptp(wanted) / np.ptp(found)
            shift = wanted[1] - stretch * found[1]
        elif null.family.positive:
            stretch, shift = wanted[1] / found[1], 0.0
        else:  # about a loc that is held
            stretch = np.ptp(wanted) / np.ptp(found)
            shift = null.law.loc * (1 - stretch)
    return replace(law, scale=law.scale * stretch, loc=law.loc * stretch + shift)
