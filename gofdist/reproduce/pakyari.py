"""Pakyari and Al-Hamed (2023): the exponential law under Type-I censoring."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean

from gofdist.analysis.analyses import Analyses
from gofdist.api.lifetimes import test
from gofdist.core.asymptotics import limit_law
from gofdist.core.asymptotics.distributions import Normal
from gofdist.core.designs.life_tests.type1 import TypeI
from gofdist.core.families import parse_null
from gofdist.core.statistics import parse_statistic
from gofdist.reading.examples import example_path
from gofdist.report.studies.comparison import CALIBRATION_NOTES
from gofdist.reproduce.examples import worked_example
from gofdist.reproduce.figures import (
    UNEXPLAINED,
    Estimate,
    Figure,
    Section,
    agreeing,
    printed_table,
)
from gofdist.reproduce.studies import Lookup, Studies, rate_outside

REPLICATIONS = 50_000
"""The text says 50,000 and the captions 100,000: allow for the noisier."""
EXAMPLE_REPLICATIONS = 10_000
"""Not stated for Table 7: the fewest that its four decimals imply."""
ALPHA = 0.1
OWN = ("t1", "t2", "t3", "tp(sort=false)")
_SIZES = {3: 10, 4: 20, 5: 30}
_RECOMMENDED_FOR = ("gamma(2)", "weibull(2)", "lognormal(0.5)", "lognormal(1)")
_FEWEST_EXACT, _MOST_EXACT = 128, 10_000
_RESCALED = "exponential(scale=2)"
_DATA, _STOP_TIME = "insulating-fluid", 15
_VALUES = {"t1": "0.2438", "t2": "0.0080", "t3": "0.0748", "tp": "9.0941"}
_P_VALUES = {"t1": "0.6224", "t2": "0.8257", "t3": "0.8110", "tp": "0.6066"}
_MIXED = (
    "The paper's own four statistics are calibrated as oracle, and ks, cvm and ad as plugin, which "
    "the printed figures most nearly match. The two groups are not comparable."
)
_OTHER_DESIGN = (
    "The explained p-values are those of n = 20 and F(T) = 0.8, not of the data's n = 19."
)


def sections(studies: Studies) -> list[Section]:
    results = studies.run("pakyari")
    oracle = Lookup(results.power(ALPHA, "oracle", statistic=OWN))
    dists = ["null", *(dist for dist in results.spec["alternatives"] if dist != "exponential")]
    plugin = Lookup(results.power(ALPHA, "plugin", dist=dists))
    moments = Lookup(results.moments(dist="null", n=20))
    shapes = [f.beside(moments(f), REPLICATIONS) for f in printed_table("pakyari", 1)]
    # A sample meets its own quantile at the level by construction: sizes need another sample.
    sizes = [
        replace(f, calibration="oracle").beside(
            oracle(replace(f, dist="exponential")), REPLICATIONS
        )
        for f in printed_table("pakyari", 2)
    ]
    powers = [_power(table, oracle, plugin) for table in _SIZES]
    figures = [figure for section in powers for figure in section.figures]
    powers[-1] = replace(powers[-1], finding=_where_they_differ(figures, plugin))
    return [
        Section(
            "Table 1",
            "skewness and kurtosis under the null",
            shapes,
            ["statistic"],
            "observed",
            ["quantity"],
            ["The paper does not state n; its figures are those of n = 20."],
        ),
        Section("Table 2", "size at the 10% level", sizes, ["statistic"], "observed", ["n"]),
        *powers,
        _validity(oracle, plugin),
        _like_for_like(figures, plugin),
        _exact(studies, figures),
        _binomial(studies),
        *_example(studies, results),
    ]


def _power(table: int, oracle: Lookup, plugin: Lookup) -> Section:
    figures = [
        replace(f, calibration="oracle").beside(oracle(f), REPLICATIONS)
        if f.statistic in OWN
        else replace(f, calibration="plugin").beside(plugin(f), REPLICATIONS)
        for f in printed_table("pakyari", table)
    ]
    title = f"power at the 10% level, n = {_SIZES[table]}"
    return Section(f"Table {table}", title, figures, ["statistic"], "observed", ["dist"], [_MIXED])


def _where_they_differ(figures: Sequence[Figure], plugin: Lookup) -> str:
    odd = [figure for figure in figures if figure.verdict == UNEXPLAINED]
    if not odd:
        return ""
    own = [figure for figure in odd if figure.statistic in OWN]
    return (
        f"of {len(odd)} unexplained powers, {sum(f.gap <= 0.02 for f in odd)} are within 0.02 of "
        f"ours; {len(odd) - len(own)} are of ks, cvm or ad, and "
        f"{sum(plugin.undefined(f) > 0.001 for f in own)} of the other {len(own)} lie where some "
        "samples have no failure."
    )


def _validity(oracle: Lookup, plugin: Lookup) -> Section:
    figures = [
        figure
        for name, lookup in (("oracle", oracle), ("plugin", plugin))
        for figure in lookup.figures("power", name)
        if figure.dist == _RESCALED and figure.statistic in OWN
    ]
    worst = {
        name: max(f.ours.value for f in figures if f.calibration == name)
        for name in ("oracle", "plugin")
    }
    return Section(
        "validity",
        "how often the 10% tests reject a true exponential law of mean 2",
        figures,
        ["calibration", "statistic"],
        "observed",
        ["n"],
        [CALIBRATION_NOTES[name] for name in worst],
        f"calibrated as in the paper, its 10% tests reject up to {worst['oracle']:.0%} of samples "
        f"from an exponential law of mean 2; calibrated as plugin, up to {worst['plugin']:.0%}.",
    )


def _mean_lead(printed: Sequence[Figure], power: Callable[[Figure], float]) -> float:
    """Of t3, which the paper recommends, over ad, against the alternatives it recommends it for."""
    cells = [figure for figure in printed if figure.dist in _RECOMMENDED_FOR]
    return fmean(power(f) for f in cells if f.statistic == "t3") - fmean(
        power(f) for f in cells if f.statistic == "ad"
    )


def _like_for_like(printed: Sequence[Figure], plugin: Lookup) -> Section:
    figures = [f for f in plugin.figures("power", "plugin") if f.dist != _RESCALED]
    before = _mean_lead(printed, lambda figure: float(figure.printed))
    after = _mean_lead(printed, lambda figure: plugin(figure).value)
    return Section(
        "like for like",
        "size and power at the 10% level, with every statistic calibrated as plugin",
        sorted(figures, key=lambda figure: figure.n),
        ["dist", "statistic"],
        "observed",
        ["n"],
        [
            CALIBRATION_NOTES["plugin"],
            "The null's rows are sizes. Where they are well below 10%, the test is conservative.",
        ],
        f"against increasing and non-monotone hazards, t3's mean power less ad's is {before:+.2f} "
        f"as printed, and {after:+.2f} like for like.",
    )


def _exact(studies: Studies, printed: Sequence[Figure]) -> Section:
    samples = min(max(_FEWEST_EXACT, (studies.replications or 10_000) // 40), _MOST_EXACT)
    results = studies.run("pakyari-exact", nested_replications=samples)
    nested, spec = Lookup(results.power(ALPHA, "nested")), results.design.spec
    shared = [f for f in printed if f.n in spec.n and f.observed in spec.observed]
    before = _mean_lead(shared, lambda figure: float(figure.printed))
    after = _mean_lead(shared, lambda figure: nested(figure).value)
    return Section(
        "at an exact level",
        "size and power of the 10% tests that gofdist test runs",
        nested.figures("power", "nested"),
        ["dist", "statistic"],
        "observed",
        ["n"],
        [
            "Each sample is compared with samples that share its number of failures and their sum, "
            "so every test has size 10% whatever the mean. Those two decide tb, which is left out.",
            "For more replications, sizes or stop times, extend the bundled job pakyari-exact.",
        ],
        f"at n = {spec.n[0]} and F(T) = {' and '.join(map(str, spec.observed))}, that difference "
        f"is {before:+.2f} as printed, and {after:+.2f} with both at an exact level.",
    )


def _binomial(studies: Studies) -> Section:
    results, point = studies.run("pakyari-binomial"), Normal(0, 1).point(ALPHA / 2, upper=True)
    spec, figures = results.store.design.spec, []
    for observed in spec.observed:
        place = Figure(quantity="power", statistic="tb", observed=observed, alpha=ALPHA)
        for n in spec.n:
            normal = replace(place, n=n, calibration="N(0, 1)")
            exact = replace(place, n=n, calibration="binomial", statistic="tb(exact=true)")
            figures.append(normal.beside(rate_outside(results, normal, lower=-point, upper=point)))
            figures.append(exact.beside(rate_outside(results, exact, lower=ALPHA)))
        law = limit_law(parse_statistic("tb"), parse_null("exponential"), TypeI, observed).law
        limit = replace(place, n=math.inf, calibration="N(0, 1)")
        figures.append(limit.beside(Estimate(2 * law.tails(point)[1])))
    largest = max(figure.ours.value for figure in figures if figure.n < math.inf)
    return Section(
        "section 4",
        "size of tb at the 10% level, against the normal and the binomial law",
        sorted(figures, key=lambda figure: figure.calibration),
        ["calibration", "n"],
        "observed",
        notes=[
            "The paper reports that tb misses its level for n ≤ 40. It does at any n, because the "
            "fit follows the number of failures; `gofdist asymptotic` gives its true limit."
        ],
        finding=f"tb misses its 10% level, as the paper reports: size at most {largest:.1%}.",
    )


def _example(studies: Studies, results: Analyses) -> list[Section]:
    values, bootstrap = worked_example(studies, _DATA, _VALUES, method="bootstrap")
    figures, reread = [*_fit(), *values], []
    for value, p_value in zip(values, bootstrap, strict=True):
        printed = replace(p_value, printed=_P_VALUES[p_value.statistic])
        design = replace(printed, dist="null", n=20, observed=0.8, calibration="oracle")
        beyond = rate_outside(results, design, upper=value.ours.value)
        reread.append(design.beside(beyond, EXAMPLE_REPLICATIONS))
        ours = printed.beside(p_value.ours, EXAMPLE_REPLICATIONS)
        figures.append(ours.explained(_OTHER_DESIGN, shown=reread[-1].agrees))
    figures += worked_example(studies, _DATA, _VALUES)[1]
    rows = ["quantity", "calibration", "statistic"]
    return [
        Section("Tables 6–7", "the insulating fluid", figures, rows),
        Section(
            "Table 7 at n = 20",
            f"{agreeing(reread)} p-values agree with the null law at n = 20 and F(T) = 0.8",
            reread,
            ["statistic"],
            evidence=True,
        ),
    ]


def _fit() -> list[Figure]:
    fit = test(example_path(_DATA), method="asymptotic")
    scale = fit.parameters["scale"]
    return [
        Figure(quantity=quantity, dist=_DATA, n=fit.n, printed=printed).beside(Estimate(value))
        for quantity, printed, value in (
            ("failures", "14", fit.failures),
            ("scale", "10", scale),
            ("F(T)", "0.78", -math.expm1(-_STOP_TIME / scale)),
        )
    ]
