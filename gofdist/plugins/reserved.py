"""The names that a plugin may not take.

The lists never grow. A plugin may be older than any later built-in, and then keeps its name.
"""

from gofdist.plugins.marks import Kind

_STATISTICS = (
    *("ks", "cvm", "ad", "kuiper", "watson", "residual-ad", "residual-cvm", "spline-lr"),
    *("t1", "t2", "t3", "tp", "tb", "ratio-cvm", "ratio-ks", "ratio-ad", "brain-shapiro"),
    *("brain-shapiro-quadratic", "samanta-schwarz", "gini", "moran", "greenwood", "park", "ebul"),
)
_LAWS = (
    *("exponential", "gamma", "weibull", "lognormal", "loglogistic", "normal", "lomax", "uniform"),
    *("beta", "lfr", "makeham", "exponentiated-gamma", "weibull3", "exponential2", "gumbel"),
    *("smallest-extreme", "logistic", "gompertz", "generalised-gamma", "inverse-gaussian"),
    *("birnbaum-saunders", "weibull-cure", "mixture", "competing"),
)


def is_reserved(kind: Kind, name: str) -> bool:
    from gofdist.core.laws.from_scipy import scipy_names

    return name in _STATISTICS if kind == "statistic" else name in _LAWS or name in scipy_names()
