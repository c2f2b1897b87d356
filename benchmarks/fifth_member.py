"""Whether a rival that leads an atlas would improve `combined`, on alternatives of neither atlas.

`python -m benchmarks.fifth_member` gives the table in docs/evidence/atlas.md.
"""

import tempfile
from collections.abc import Iterator

import numpy as np

import gofdist
from benchmarks.measure import print_table

MEMBERS = "residual-ad,spline-lr,spline-lr(knots=2),ad"
RIVALS = {
    "exponential": ("zhang-a", "cox-oakes"),
    "weibull": ("lockhart-oreilly-stephens", "tiku-singh"),
}
FRESH = [
    *("gamma(1.5)", "gamma(0.6)", "lognormal(1.1)", "loglogistic(3)", "birnbaum-saunders(1)"),
    *("makeham(3)", "beta(2,1)", "exponweib(3,0.7)", "exponweib(0.3,2.5)", "burr12(2,2)"),
    "exponential(loc=0.15)",
    "mixture(0.5*weibull(4),weibull(4,scale=2.2))",
    "mixture(0.95*weibull(1.5),weibull(1.5,scale=5))",
    "competing(exponential(scale=2),weibull(6))",
]


def _rows(null: str, scheme: str) -> Iterator[list[str]]:
    wider = {rival: f"combined({MEMBERS},{rival})" for rival in RIVALS[null]}
    spec = {"null": null, "scheme": scheme, "n": [20, 50], "alternatives": FRESH}
    spec |= {"statistics": ["combined", *wider.values()], "replications": 20_000}
    with tempfile.TemporaryDirectory() as folder:
        censoring = {"observed": 0.7} if scheme == "type2" else {}
        results = gofdist.run(spec | censoring, folder, workers=1)
        power = 100 * results.power(0.05, dist=FRESH)["power"].compute()
        for rival, name in wider.items():
            gains = power.sel(statistic=name) - power.sel(statistic="combined")
            se = results.rank(statistic=["combined", name])["behind_se"].max()
            yield [
                *(f"`{each}`" for each in (null, scheme, rival)),
                f"{np.nanmean(power.sel(statistic='combined')):.1f}",
                f"{np.nanmean(gains):+.1f} ± {100 * float(se):.1f}",
                f"{np.nanmin(gains):+.0f} to {np.nanmax(gains):+.0f}",
            ]


if __name__ == "__main__":
    header = ["Null", "Scheme", "Fifth member", "Mean power now", "Mean gain", "Gain in one cell"]
    rows = (row for null in RIVALS for s in ("complete", "type2") for row in _rows(null, s))
    print_table("Percentage points at the 5% level", header, rows)
