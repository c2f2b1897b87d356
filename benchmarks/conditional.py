"""The power of the exact conditional test and of the bootstrap: python -m benchmarks.conditional"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.measure import print_table
from benchmarks.size import rejection_rates

N, SAMPLES, REPLICATIONS = 40, 2000, 199
SHARES = (0.3, 0.6, 0.9)
SHAPES = (1, 0.6, 2)


def _sample(shape: float, share: float, rng: np.random.Generator) -> dict[str, Any]:
    lifetimes, stop = rng.weibull(shape, N), (-np.log1p(-share)) ** (1 / shape)
    return {"data": np.minimum(lifetimes, stop), "status": lifetimes <= stop, "stop_time": stop}


def _row(shape: float) -> Iterator[str]:
    yield "exponential" if shape == 1 else f"weibull({shape})"
    for share in SHARES:
        rates = partial(rejection_rates, partial(_sample, shape, share), str((shape, share)))
        found = (
            rates(SAMPLES, REPLICATIONS, scheme="type1", statistics=["ad"], method=method)
            for method in ("exact", "bootstrap")
        )
        yield " / ".join(f"{100 * size.rejected['ad']:.1f}" for size in found)


if __name__ == "__main__":
    header = ["Truth", *(f"{share:.0%} fail" for share in SHARES)]
    print_table(f"Exact / bootstrap, at n = {N}", header, (list(_row(s)) for s in SHAPES))
