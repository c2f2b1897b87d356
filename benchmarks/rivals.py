"""What the rival statistics cost: the linear ones against `ad`, and double sums against NumPy."""

import time
import tracemalloc
from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import exp1

from benchmarks.measure import kernel, one_core, print_table
from gofdist.core.designs.life_tests.complete import Complete
from gofdist.core.families import parse_null
from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.streams import batch_size
from gofdist.core.statistics import evaluate, parse_statistic

ROUNDS = 7
LINEAR = (
    *("gail-gastwirth", "cox-oakes", "epps-pulley", "mrl-ks", "mrl-cvm", "deshpande", "kochar"),
    *("gnedenko", "jackson", "lorenz", "pietra", "shapiro-wilk-exponential", "gini(of=times)"),
    *("moran(of=times)", "greenwood(of=times)", "tiku-singh", "mann-scheuer-fertig"),
    *("lockhart-oreilly-stephens", "plot-correlation", "liao-shimokawa", "zhang-a", "zhang-c"),
    *("zhang-k", "michael", "vasicek", "chi-square", "t1", "ozturk-korukoglu"),
)


def _equation(j: Floats, k: Floats, shape: Floats | float = 1.0) -> Floats:
    over, s, t = 1 / (j + k + 1), shape - j, shape - k
    return np.asarray(
        (over * (s * t + over * (2 * j * k * over - s * k - t * j))).mean(axis=(1, 2))
    )


def _henze(j: Floats, k: Floats) -> Floats:
    single = (np.exp(j + 1) * exp1(j + 1)).mean(axis=(1, 2))
    return np.asarray((1 / (j + k + 1)).mean(axis=(1, 2)) - 2 * single + 1 - np.e * exp1(1))


def _henze_meintanis(j: Floats, k: Floats) -> Floats:
    d = j + k + 1
    single = ((2 + j) / (j + 1) ** 2).mean(axis=(1, 2))
    return np.asarray(((1 + (d + 1) ** 2) / (d * d * d)).mean(axis=(1, 2)) - 2 * single + 1)


def _characteristic(j: Floats, k: Floats) -> Floats:
    apart, both = (j - k) ** 2, j + k
    m, p = 1 / (1 + apart), 1 / (1 + both**2)
    terms = m - p - 4 * both * p * p + (2 - 6 * apart) * m * m * m + (2 - 6 * both**2) * p * p * p
    return np.asarray(terms.mean(axis=(1, 2)) / 2)


def _mean_residual(j: Floats, k: Floats) -> Floats:
    first, second = np.exp(-j), np.exp(-k)
    terms = 2 - 3 * np.maximum(first, second) + 2 * np.minimum(first, second)
    return np.asarray((terms - 2 * np.minimum(j, k) * (first + second)).mean(axis=(1, 2)))


def _deshpande(j: Floats, k: Floats) -> Floats:
    n = j.shape[1]
    return np.asarray((np.count_nonzero(j > 0.44 * k, axis=(1, 2)) - n) / (n * n * (n - 1)))


DOUBLE_SUMS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "baringhaus-henze": _equation,
    "henze": _henze,
    "henze-meintanis": _henze_meintanis,
    "henze-meintanis-cf": _characteristic,
    "mrl-cvm": _mean_residual,
    "deshpande": _deshpande,
}
"""Each over n, from the times over their mean along two axes."""


def _cpu(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def _turns(first: Callable[[], object], second: Callable[[], object]) -> tuple[Floats, Floats]:
    pairs = [(_cpu(first), _cpu(second)) for _ in range(ROUNDS + 1)]
    own, other = np.array(pairs[1:]).T
    return own, other


def _replications(name: str, null: str = "exponential") -> Callable[[], object]:
    simulate = kernel({"null": null, "scheme": "complete", "n": 30, "statistics": name})
    return lambda: simulate(32_768)


def _linear() -> Iterator[list[str]]:
    for name in LINEAR:
        null = "weibull" if name == "ozturk-korukoglu" else "exponential"
        own, usual = _turns(_replications(name, null), _replications("ad"))
        yield [
            f"`{name}`",
            f"{np.median(own) * 1e6 / 32_768:.2f}",
            f"{np.median(own / usual):.2f}×",
        ]


def _work(name: str, n: int) -> tuple[Callable[[], Floats], Floats]:
    null = parse_null("exponential")
    batch = Complete(n, n).draw(null.law, np.random.default_rng(1), batch_size(n))
    statistic = parse_statistic(name)
    return lambda: evaluate([statistic], Fitted(batch, null))[0], batch.times.T.copy()


def _double_sums() -> Iterator[list[str]]:
    for name, peer in DOUBLE_SUMS.items():
        row = [f"`{name}`"]
        for n in (30, 200):
            ours, times = _work(name, n)

            def theirs(
                times: Floats = times, n: int = n, peer: Callable[..., Floats] = peer
            ) -> Floats:
                # In pieces that stay in cache, which is NumPy's best.
                y = times / times.mean(axis=1, keepdims=True)
                pieces = np.array_split(y, min(len(y), max(1, y.size * n // 30_000)))
                return n * np.concatenate([peer(p[:, :, None], p[:, None, :]) for p in pieces])

            np.testing.assert_allclose(ours(), theirs(), rtol=1e-6, atol=1e-9)
            own, other = _turns(ours, theirs)
            row += [f"{np.median(own) * 1e6 / len(times):.2f}", f"{np.median(other / own):.1f}×"]
        yield row


def _growth() -> Iterator[list[str]]:
    for name in ("henze-meintanis-cf", "hollander-proschan"):
        seconds, memory = [], []
        for n in (250, 1000):
            ours, times = _work(name, n)
            seconds.append(min(_cpu(ours) for _ in range(3)) / len(times))
            tracemalloc.start()
            ours()
            memory.append(tracemalloc.get_traced_memory()[1] / len(times))
            tracemalloc.stop()
        yield [f"`{name}`", f"{seconds[1] / seconds[0]:.1f}×", f"{memory[1] / memory[0]:.1f}×"]


def main() -> None:
    with one_core():
        print_table("A replication at n = 30", ["Statistic", "µs", "Against `ad`"], _linear())
        header = ["Statistic", "n = 30, µs", "Speed-up", "n = 200, µs", "Speed-up"]
        print_table("Double sums against NumPy", header, _double_sums())
        print_table("n = 1,000 against 250", ["Statistic", "Time", "Memory"], _growth())
