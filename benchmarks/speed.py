"""The cost of a replication on one core, through `gofdist run`, beside its peers."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from benchmarks import peers
from benchmarks.measure import EXPONENTIAL_AD, kernel, one_core, print_table, run, seconds_each
from gofdist.core.numerics.uniforms import log_uniforms

ROUNDS = 5


class Peer(NamedTuple):
    name: str
    simulate: Callable[[int], Any]
    count: int
    target: int


class Case(NamedTuple):
    name: str
    spec: dict[str, Any]
    replications: int
    draws: int
    peers: list[Peer]


TYPE1 = ["t1", "t2", "t3", "tp", "ks", "cvm", "ad"]
RATIOS = ["ratio-cvm", "ratio-ks", "ratio-ad"]
CASES = [
    Case(
        "exponential, complete, n = 30, `ad`",
        EXPONENTIAL_AD,
        40_000_000,
        30,
        [
            Peer("`goodness_of_fit`", peers.exponential_goodness_of_fit, 100_000, 40),
            Peer(
                "`monte_carlo_test`, vectorised", peers.exponential_monte_carlo_test, 4_000_000, 2
            ),
        ],
    ),
    Case(
        "Weibull, complete, n = 30, `ad`",
        EXPONENTIAL_AD | {"null": "weibull"},
        10_000_000,
        30,
        [Peer("`goodness_of_fit`", peers.weibull_goodness_of_fit, 300, 2000)],
    ),
    Case(
        "Type-I, n = 30, F(T) = 0.7, seven statistics",
        {"scheme": "type1", "n": 30, "observed": 0.7, "statistics": TYPE1},
        12_000_000,
        30,
        [Peer("NumPy with `betainc`", peers.type1_numpy, 500_000, 4)],
    ),
    Case(
        "Type-II, n = 50, r = 45, three `ratio-*`",
        {"scheme": "type2", "n": 50, "r": 45, "statistics": RATIOS},
        1_500_000,
        45,
        [Peer("NumPy, all ratios", peers.ratios_numpy, 30_000, 10)],
    ),
]


def _floors(draws: int) -> list[float]:
    """Drawing a replication's exponentials with NumPy's fastest generator, and with ours."""
    rng, shape = np.random.Generator(np.random.SFC64(1)), (draws, 2048)
    samplers = (rng.standard_exponential, lambda shape: log_uniforms(rng, shape))
    return [
        seconds_each(lambda count, draw=draw: [draw(shape).size for _ in range(count)], 1000) / 2048
        for draw in samplers
    ]


def _rows() -> Iterator[list[str]]:
    for case in CASES:
        alone, rounds = kernel(case.spec), []
        for _ in range(ROUNDS):
            # Start-up is paid once a run, not once a replication, and is measured on its own.
            start_up = run(case.spec | {"replications": 100}, "--workers", 1).seconds
            whole = run(case.spec | {"replications": case.replications}, "--workers", 1).seconds
            ours = (whole - start_up) / case.replications
            theirs = [seconds_each(peer.simulate, peer.count) for peer in case.peers]
            rounds.append(
                [ours, seconds_each(alone, case.replications // 5), *_floors(case.draws), *theirs]
            )
        ours, kernel_alone, floor, own_floor, *theirs = np.median(rounds, axis=0)
        for peer, seconds in zip(case.peers, theirs, strict=True):
            times = [f"{1e6 * value:,.2f}" for value in (seconds, ours, kernel_alone)]
            ratios = [f"{seconds / ours:,.1f}×", f"{peer.target:,}×"]
            yield [
                case.name,
                peer.name,
                *times,
                *ratios,
                f"{ours / floor:.1f} ({ours / own_floor:.1f})",
            ]


def main() -> None:
    header = [
        "Work",
        "Peer",
        "Peer, µs",
        "gofdist, µs",
        "Kernel, µs",
        "Speed-up",
        "Target",
        "× floor",
    ]
    with one_core():
        print_table(f"A replication on one core: medians of {ROUNDS} rounds", header, _rows())
