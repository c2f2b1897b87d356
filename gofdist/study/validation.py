"""From a spec to a design, refusing whatever could not run."""

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from gofdist.core.designs.at_levels import AtLevels
from gofdist.core.designs.life_tests.life_test import LifeTest
from gofdist.core.designs.life_tests.progressive import removal_label
from gofdist.core.designs.registry import find_scheme
from gofdist.core.designs.scheme import Scheme
from gofdist.core.designs.timetable import Timetabled
from gofdist.core.families import Null
from gofdist.core.laws import Law, LawKind, parse_law
from gofdist.core.laws.notation import law_names
from gofdist.core.names import spell_number
from gofdist.core.statistics import Statistic
from gofdist.core.statistics.combined import parts_of
from gofdist.core.statistics.declaration import built_ins
from gofdist.errors import InputError
from gofdist.inference.calibrate.dependence import Dependence, dependence
from gofdist.inference.prepare.trial import try_out
from gofdist.plugins.loading import Plugin, declarations, own_laws, read_plugins
from gofdist.study.choice import is_all, named, warn_of_unchosen
from gofdist.study.cures import require_an_end
from gofdist.study.design import NULL, Design, Label, Panel, StatisticInfo
from gofdist.study.files import SpecSource, load_spec
from gofdist.study.local import is_local, local_label
from gofdist.study.plans import MAX_CELLS, plan_labels, refuse_unused_keys
from gofdist.study.settings import (
    canonical_settings,
    implied_shares,
    law_of,
    null_of,
    plan_of,
    timetable,
)
from gofdist.study.spec import LAW_KEYS, Spec
from gofdist.study.stresses import departure_label, estimated, is_departure, require_a_plan
from gofdist.study.sweeps import expand_sweep

MAX_ALTERNATIVES = MAX_LOCAL_LAWS = 20_000

# Fixed, so that a grid serves whatever is later added to its study. Closer at the ends, where
# critical values bend.
OBSERVED_GRID = (
    *(0.001, 0.003, 0.01, 0.02, 0.035, 0.05, 0.075),
    *(k / 20 for k in range(2, 19)),
    *(0.925, 0.95, 0.97, 0.985, 0.995, 0.999, 0.9999),
)
SHAPE_GRID = (0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10, 30, 100, 1000)


def load_design(
    source: SpecSource,
    replications: int | None = None,
    plugins: Iterable[str | os.PathLike[str]] = (),
) -> Design:
    spec = load_spec(source)
    if replications is not None:
        spec = spec.changed(replications=replications)
    design = design_study(spec, read_plugins(plugins))
    known = declarations(design.plugins)
    texts = (text for text in spec.statistics if not is_all(text, known))
    warn_of_unchosen(each for text in texts for each in named(text, known))
    return design


def design_study(spec: Spec, plugins: tuple[Plugin, ...] = ()) -> Design:
    known, own = declarations(plugins), own_laws(plugins)
    null, scheme = null_of(spec, own), find_scheme(spec.scheme)
    asked = [None if is_all(text, known) else named(text, known) for text in spec.statistics]
    spec = spec.changed(
        null=null.name,
        fix=null.fixed,
        estimator=null.estimator,
        scheme=scheme.name,
        alternatives=_alternatives(spec.alternatives, own),
        removals=list(dict.fromkeys(map(removal_label, spec.removals))),
    )
    require_a_plan(spec)
    refuse_unused_keys(spec, scheme)
    scheme.check_estimator(null.estimator)
    spec = spec.changed(**canonical_settings(spec, own))
    require_an_end(spec, null.law, _laws(spec, null, own))
    implied = implied_shares(spec, own)
    plans = plan_labels(spec, scheme, implied)
    spec = spec.changed(n=[plan[0] for plan in plans])
    laws = [null.law, *_laws(spec, null, own)]  # a list of removals has only now given its n
    tested_as = plan_of(
        spec, int(plans[0][0]), float(plans[0][1]), _extra(plans[0][2:]), null.law, own
    ).tested_as
    resolved = partial(Statistic.under, scheme=tested_as, relation=null.relation)
    listed = [resolved(each) for group in asked for each in group or ()]
    suited = [*map(resolved, built_ins(known))] if None in asked else []
    for n, observed, *extra in plans:
        plan = plan_of(spec, int(n), float(observed), _extra(extra), null.law, own)
        _check_plan(plan, null, listed)
        suited = [statistic for statistic in suited if statistic.suits(null, plan)]
    chosen = (resolved(each) for group in asked for each in group or suited)
    statistics = list({statistic.name: statistic for statistic in chosen}.values())
    spec = spec.changed(statistics=[statistic.name for statistic in statistics])
    if timetable(spec, 1, own):
        _check_timetables(spec, laws, implied or spec.observed, own)
    _check_method(spec, statistics, null, scheme)
    for statistic in parts_of(statistics):
        if statistic.declaration.code_hash and isinstance(plan, LifeTest):
            try_out(statistic, null, plan, float(observed))
    infos = tuple(
        StatisticInfo(
            name=statistic.name,
            tail=statistic.tail,
            depends_on=_dependence(statistic, null, scheme),
            quadratic=statistic.declaration.quadratic,
            code_hash=statistic.declaration.code_hash,
        )
        for statistic in statistics
    )
    needs_grid = spec.alternatives and spec.keep == "all" and any(info.gridded for info in infos)
    needs_grid = needs_grid and spec.calibration != ("nested",)
    names = [*(law.name for law in laws), *filter(None, (getattr(spec, key) for key in LAW_KEYS))]
    used = {name for law in names for name in law_names(law)} if own else set()
    design = Design(
        spec=spec,
        statistics=infos,
        panel=_panel((NULL, *spec.alternatives), plans, scheme),
        grid=_grid(plans, null, scheme) if needs_grid else None,
        counts_failures=scheme.observed_is == "count",
        stop_times=tuple(zip(implied, spec.stop_time, strict=False)),
        parameters=estimated(null) if spec.estimates else (),
        law_hashes={kind.name: str(kind.code_hash) for kind in own if kind.name in used},
        plugins=plugins,
    )
    if spec.method != "auto" and not design.nested:
        raise InputError('method is that of nested calibration: add calibration = "nested".')
    if len(design.panel) * (2 if design.nested else 1) + design.grid_size > MAX_CELLS:
        raise InputError(f"a study is limited to {MAX_CELLS:,} cells: split this one.")
    return design


def _dependence(statistic: Statistic, null: Null, scheme: type[Scheme]) -> Dependence:
    """Ranks among one cell's null samples do not compare with another's, so no grid serves them."""
    depends_on = dependence(statistic, null, scheme)
    return "several" if statistic.members and depends_on != "nothing" else depends_on


def _check_method(
    spec: Spec, statistics: Sequence[Statistic], null: Null, scheme: type[Scheme]
) -> None:
    conditional = scheme.has_conditional_test and null.family.name == "exponential"
    conditional = conditional and not null.relation
    for statistic in statistics if spec.method == "exact" and not conditional else ():
        if dependence(statistic, null, scheme) != "nothing":
            raise InputError(
                f"{statistic.name} has no exact test of the {null.family.name} null under "
                f"{scheme.name}: leave out method."
            )


def _extra(labels: Sequence[Label]) -> int | str | None:
    return next((label for label in labels if not isinstance(label, float)), None)


def _alternatives(written: Iterable[str], own: tuple[LawKind, ...]) -> list[str]:
    names: list[str] = []
    for text in written:
        spell = local_label if is_local(text) else lambda one: parse_law(one, own).name
        names += map(departure_label if is_departure(text) else spell, expand_sweep(text))
        if len(names) > MAX_ALTERNATIVES:
            raise InputError(f"a study is limited to {MAX_ALTERNATIVES:,} alternatives.")
    return names


def _laws(spec: Spec, null: Null, own: tuple[LawKind, ...]) -> Iterator[Law]:
    """The alternatives; a local one, at each n."""
    if len(spec.n) * sum(map(is_local, spec.alternatives)) > MAX_LOCAL_LAWS:
        raise InputError(f"local alternatives are limited to {MAX_LOCAL_LAWS:,} over all n.")
    for name in spec.alternatives:
        for law in (law_of(spec, name, n, own) for n in (spec.n if is_local(name) else [1])):
            if null.family.positive and law.quantile(0.0) < 0:
                raise InputError(
                    f"the alternative {law.name} gives negative times, "
                    f"which the {null.family.name} null cannot fit."
                )
            yield law


def _check_plan(plan: Scheme, null: Null, statistics: Sequence[Statistic]) -> None:
    if plan.name == "right-truncated":
        null.require_truncatable()
    for statistic in statistics:
        statistic.check(null, plan)
    plan.check_fit(null.family.name, null.width)


def _check_timetables(
    spec: Spec, laws: Iterable[Law], shares: Sequence[float], own: tuple[LawKind, ...]
) -> None:
    for law in laws:
        for share in shares:
            plan = plan_of(spec, max(spec.n), share, None, law, own)
            for level, each in enumerate(plan.plans if isinstance(plan, AtLevels) else [plan]):
                assert isinstance(each, Timetabled)
                each.check(law.at(level))


def _panel(dists: Sequence[str], plans: Iterable[tuple[Label, ...]], scheme: type[Scheme]) -> Panel:
    distinct = tuple(dict.fromkeys(plans))
    names = ["n", "observed", *([scheme.extra_axis] if scheme.extra_axis else [])]
    axes: dict[str, tuple[Label, ...]] = {"dist": tuple(dists)}
    for name, labels in zip(names, zip(*distinct, strict=True), strict=True):
        axis = dict.fromkeys(labels)
        axes[name] = tuple(axis if name == "removals" else sorted(axis))
    return Panel(axes=axes, plans=distinct)


def _grid(plans: Sequence[tuple[Label, ...]], null: Null, scheme: type[Scheme]) -> Panel:
    if scheme.observed_is == "time":
        others = dict.fromkeys((n, *extra) for n, _, *extra in plans)
        levels = ((n, level, *extra) for n, *extra in others for level in OBSERVED_GRID)
        return _panel([NULL], levels, scheme)
    return _panel([f"{null.family.name}({spell_number(k)})" for k in SHAPE_GRID], plans, scheme)
