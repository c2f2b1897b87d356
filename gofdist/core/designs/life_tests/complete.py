"""No censoring."""

from dataclasses import dataclass
from typing import Self

from gofdist.core.designs.life_tests.life_test import or_unstated
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.designs.scheme import Stated
from gofdist.core.samples.lifetimes import Lifetimes


@dataclass(frozen=True)
class Complete(TypeII):
    name = "complete"
    summary = "all n times"
    noun = " samples"
    observed_is = "one"
    takes = ()

    def describe(self) -> str:
        return self.name

    @classmethod
    def suggested(cls, units: Lifetimes, stated: Stated) -> str:
        whole = stated.stop_time is None and stated.n in (None, units.n)
        return "nothing is censored" if whole and cls.admits(units) and units.exact.all() else ""

    @classmethod
    def behind(cls, units: Lifetimes, stated: Stated) -> Self:
        units.refuse(~units.exact, f"has no place in a complete sample. {or_unstated()}")
        return cls(units.n, units.n)
