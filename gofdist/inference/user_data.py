"""One sample of lifetimes, with an account of how it was read."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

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

    @property
    def label(self) -> str:
        return ", ".join(f"{column} = {value}" for column, value in self.group.items())


def doubts_of(samples: Iterable[UserData]) -> list[Doubt]:
    """Each once, since the groups of one file share theirs."""
    return list(dict.fromkeys(doubt for sample in samples for doubt in sample.doubts))
