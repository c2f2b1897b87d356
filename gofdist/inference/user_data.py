"""One sample of lifetimes, with an account of how it was read."""

from dataclasses import dataclass, field

from gofdist.core.samples.lifetimes import Lifetimes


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

    @property
    def label(self) -> str:
        return ", ".join(f"{column} = {value}" for column, value in self.group.items())
