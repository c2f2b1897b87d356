"""Several studies as one design, in which `study` is one more axis of the censoring plan."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

from gofdist.errors import InputError
from gofdist.study.design import Design, Label, Panel, StatisticInfo

STUDY = "study"


class Member(NamedTuple):
    source: int
    """The position of its design among those that were joined."""
    design: Design
    extra: tuple[Label, ...]
    """Its label on an axis that other studies lack: each such label counts as a study."""


class JointDesign(Design):
    """Only to be queried. Its `spec` is that of the first study, with the lists of them all."""

    members: dict[str, Member]
    chosen: tuple[Label, ...] = ()
    """The studies that a title speaks of, if not all."""

    @classmethod
    def of(cls, designs: Mapping[str, Design]) -> Self:
        """`designs` are by their labels on the axis `study`."""
        every = list(designs.values())
        alike = len({tuple(design.panel.axes) for design in every}) == 1
        names = list(every[0].panel.axes)[: None if alike else 3]
        members: dict[str, Member] = {}
        plans = []
        for source, (name, design) in enumerate(designs.items()):
            lacking = list(design.panel.axes)[len(names) :]
            for plan in design.panel.plans:
                shared, extra = plan[: len(names) - 1], plan[len(names) - 1 :]
                label = "".join([name, *map("[{}={}]".format, lacking, extra)])
                members[label] = Member(source, design, extra)
                plans.append((*shared, label))
        axes = {name: _union([design.panel.axes[name] for design in every]) for name in names}
        statistics = _statistics(every)
        stop_times = _union([design.stop_times for design in every])
        timed = all(d.stop_times for d in every) and len(dict(stop_times)) == len(stop_times)
        lists = {"statistics": tuple(statistics), "alternatives": axes["dist"][1:]}
        most = max(design.spec.replications for design in every)
        return cls(
            spec=every[0].spec.model_copy(
                update=lists | {"name": ", ".join(designs), "replications": most}
            ),
            statistics=tuple(statistics.values()),
            panel=Panel(axes=axes | {STUDY: tuple(members)}, plans=tuple(plans)),
            grid=None,
            counts_failures=all(design.counts_failures for design in every),
            stop_times=stop_times if timed else (),
            parameters=_union([design.parameters for design in every]),
            members=members,
        )

    def study_of(self, place: Mapping[str, Any]) -> Design:
        return self.members[place[STUDY]].design

    @property
    def studies(self) -> dict[str, Design]:
        return {label: member.design for label, member in self.members.items()}

    def holds(self, labels: tuple[Label, ...], statistic: str) -> bool:
        design = self.members[str(labels[-1])].design
        return labels[0] in design.panel.positions[0] and statistic in design.spec.statistics

    @property
    def plan_axes(self) -> list[str]:
        own = {tuple(design.plan_axes) for design in self.studies.values()}
        usual, (first, *others) = list(self.panel.axes)[1:], own
        named = {
            *usual,
            *(["r"] if self.counts_failures else []),
            *(["stop_time"] if self.stop_times else []),
        }
        shares = len(self.panel.axes["observed"])
        # Each may leave out a share that is fixed in it, and yet differs from that of another.
        if others or not named >= set(first) or (first == ("n",) and shares > 1):
            return usual
        return [*first, STUDY]


def _union(lists: Sequence[Sequence[Any]]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(label for labels in lists for label in labels))


def _statistics(designs: Sequence[Design]) -> dict[str, StatisticInfo]:
    """Where the null law depends on something unknown in any of the studies, that is told."""
    found: dict[str, StatisticInfo] = {}
    for info in (info for design in designs for info in design.statistics):
        known = found.setdefault(info.name, info)
        if known.tail != info.tail:
            raise InputError(f"{info.name} is not the same statistic in all these studies.")
        if known.depends_on == "nothing":
            found[info.name] = info
    return found
