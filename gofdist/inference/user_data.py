"""One sample of lifetimes, with an account of how it was read."""

from dataclasses import dataclass, field

from gofdist.inference.lifetimes import Lifetimes

MAX_UNITS = 100_000


@dataclass(frozen=True, eq=False)
class UserData:
    units: Lifetimes
    source: str
    reading: tuple[str, ...] = ()
    """Sentences that echo each decision of the reader."""
    group: dict[str, str] = field(default_factory=dict)
    """This sample's value in each column that the data were split by."""

    @property
    def label(self) -> str:
        return ", ".join(f"{column} = {value}" for column, value in self.group.items())
