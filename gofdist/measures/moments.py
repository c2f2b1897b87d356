"""Mean, standard deviation, skewness and kurtosis of one series, with delta-method errors."""

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.measures.distribution import distribution_of
from gofdist.store import Series

MOMENTS = ("mean", "sd", "skewness", "kurtosis")
FIELDS = (*(f"{name}{se}" for name in MOMENTS for se in ("", "_se")), "undefined", "replications")
ESTIMATE_FIELDS = (
    "true",
    *(f"{name}{se}" for name in ("mean", "bias", "sd", "rmse") for se in ("", "_se")),
    *FIELDS[-2:],
)


def estimate_fields(series: Series, truth: float) -> dict[str, Floats | float]:
    """Of an estimator of `truth`, which is NaN where the law is outside the fitted family."""
    fields = moment_fields(series)
    count = fields["replications"] * (1 - fields["undefined"])
    with np.errstate(all="ignore"):
        bias = np.float64(fields["mean"]) - truth
        sd = fields["sd"] * np.sqrt(np.divide(count - 1, count))
        rmse = np.hypot(bias, sd)
        # The variance of a squared error, from the central moments.
        skewness, kurtosis = (np.nan_to_num(fields[name]) for name in ("skewness", "kurtosis"))
        spread = (kurtosis - 1) * sd**4 + 4 * bias * skewness * sd**3 + 4 * (bias * sd) ** 2
        rmse_se = np.sqrt(np.maximum(spread, 0) / count) / (2 * rmse)
    bias_se = fields["mean_se"] + 0 * truth
    return fields | {
        "true": truth,
        "bias": bias,
        "bias_se": bias_se,
        "rmse": rmse,
        "rmse_se": rmse_se,
    }


def moment_fields(series: Series) -> dict[str, Floats | float]:
    """Kurtosis is β2, which is 3 for a normal law."""
    if not series.replications:
        return {name: 0 if name == "replications" else np.nan for name in FIELDS}
    distribution = distribution_of(series)
    moments = distribution.moments()
    count = moments.sums[0]
    with np.errstate(all="ignore"):
        sd = np.sqrt(moments.sums[2] / count)
        standard = moments.sums / count / sd ** np.arange(len(moments.sums))
        skewness, kurtosis = standard[3:5]

        def error(*influence: float) -> float:
            """From an influence function, given as a polynomial in the standardised value."""
            square = np.convolve(influence, influence)
            return float(np.sqrt(max(square @ standard[: len(square)], 0) / count))

        values = (
            *(moments.mean if count else np.nan, sd / np.sqrt(count)),
            *(sd * np.sqrt(count / (count - 1)), sd * error(-0.5, 0, 0.5) if sd else 0.0),
            *(skewness, error(skewness / 2, -3, -1.5 * skewness, 1)),
            *(kurtosis, error(kurtosis, -4 * skewness, -2 * kurtosis, 0, 1)),
            *(
                (distribution.replications - count) / distribution.replications,
                distribution.replications,
            ),
        )
    return dict(zip(FIELDS, values, strict=True))
