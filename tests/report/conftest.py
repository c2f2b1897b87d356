import pytest

from tests.support import simulate


@pytest.fixture(scope="session")
def swept(tmp_path_factory):
    """Type-II, with a two-sided statistic and a sweep that passes through the null."""
    folder = tmp_path_factory.mktemp("swept") / "swept.zarr"
    return simulate(folder, alternatives=["weibull(0.5:2:0.5)", "lognormal(1)"], replications=4000)


@pytest.fixture(scope="session")
def timed(tmp_path_factory):
    """Type-I, where t3 misses its level and some samples have no failure."""
    return simulate(
        tmp_path_factory.mktemp("timed") / "timed.zarr",
        name='<script>alert(1)</script> $x$ & "é" 日本',
        description="<img src=x onerror=alert(1)> \u200b\x7f",
        scheme="type1",
        n=[10],
        observed=[0.3, 0.9],
        statistics=["ad", "t3"],
        alternatives=["gamma(2)", "exponential(scale=2)"],
        replications=4000,
    )
