"""The designs of field data. Each plan is estimated from one sample, and resamples only that."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from gofdist.core.batch import Batch
from gofdist.core.laws import Law
from gofdist.core.rows import RowBatch
from gofdist.core.schemes.scheme import Observed, Plan, Records


class Resampler(Protocol):
    @property
    def rows(self) -> int:
        """About how long each sample is."""

    def draw(self, law: Law, rng: np.random.Generator, size: int) -> RowBatch: ...


@dataclass(frozen=True)
class FieldPlan(Plan):
    observed_is: ClassVar[Observed] = "chance"
    records: ClassVar[Records] = "bounds"

    resampler: Resampler

    def resample(self, batch: Batch, law: Law, rng: np.random.Generator, size: int) -> Batch:
        return self.resampler.draw(law, rng, size)

    def rows_needed(self, law: Law) -> int:
        return self.resampler.rows


class Counted(FieldPlan):
    name = "random"
    summary = "right censoring, with a row for all the units that share a time"
    records = "counts"


class LateEntry(FieldPlan):
    name = "late-entry"
    summary = "right censoring, of units that came under watch only if they had lasted until then"
    records = "entries"


class DetectionLimit(FieldPlan):
    name = "detection-limit"
    summary = "values below a limit are known only to be below it"
    records = "limits"


class OneInspection(FieldPlan):
    name = "one-inspection"
    summary = "each unit is seen once, and has then failed or not"


class Readouts(FieldPlan):
    name = "readouts"
    summary = "all units are inspected at the same ages"


class Visits(FieldPlan):
    name = "visits"
    summary = "each unit is inspected at ages of its own"


class Mixed(FieldPlan):
    name = "mixed"
    summary = "some failures were seen, and others have only bounds"


class Rounded(FieldPlan):
    name = "rounded"
    summary = "a failure is known to within one step"


FIELD_PLANS: dict[str, type[FieldPlan]] = {
    plan.name: plan
    for plan in (LateEntry, DetectionLimit, OneInspection, Readouts, Visits, Mixed, Rounded)
}
