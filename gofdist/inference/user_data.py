"""One sample of lifetimes, with an account of how it was read."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from numpy.typing import NDArray

from gofdist.core.covariates.relation import Relation
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.lifetimes import Lifetimes


class Doubt(NamedTuple):
    """Something that the data leave open, and the usual answer that was taken."""

    finding: str
    """A sentence that names the column or the cell."""
    assumption: str
    """A clause, to follow `assumes that`."""
    remedy: str
    """A sentence with the options that settle it."""

    @property
    def warning(self) -> str:
        finding = self.finding[0].upper() + self.finding[1:]
        return f"{finding} The reading assumes that {self.assumption}. {self.remedy}"


@dataclass(frozen=True, eq=False)
class UserData:
    units: Lifetimes
    source: str
    reading: tuple[str, ...] = ()
    """Sentences that echo each decision of the reader."""
    group: dict[str, str] = field(default_factory=dict)
    """This sample's value in each column that the data were split by."""
    name: str = ""
    """What the source calls the times, without their unit; empty if it does not say."""
    unit: str = ""
    """Such as `h` or `cycles`; empty if the source does not say, or the name is the unit."""
    doubts: tuple[Doubt, ...] = ()
    covariates: dict[str, NDArray[Any]] = field(default_factory=dict)
    """Under each name as it was given, a float or a word for each row of `units`."""
    covariate_units: dict[str, str] = field(default_factory=dict)
    """Such as `°C` or `kV`, as the cells or the header have it; empty if neither says."""
    truncated_at: Floats | None = None
    """For each row, the age by which it had to fail to be listed; ∞ if there was none."""
    unused: dict[str, NDArray[Any]] = field(default_factory=dict)
    """With no covariates, the columns of a few values that could serve as such."""
    relation: Relation | None = None
    """Of the terms that were asked for, once `units` have their levels."""

    @property
    def label(self) -> str:
        return ", ".join(f"{column} = {value}" for column, value in self.group.items())


def doubts_of(samples: Iterable[UserData]) -> list[Doubt]:
    """Each once, since the groups of one file share theirs."""
    return list(dict.fromkeys(doubt for sample in samples for doubt in sample.doubts))
