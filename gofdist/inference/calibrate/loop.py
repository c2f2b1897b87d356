"""The one loop that draws resamples, for p-values, nested studies, powers, ties and bands."""

from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple, TypeVar

import numpy as np

from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.numerics.streams import batch_size
from gofdist.core.samples.batch import Batch
from gofdist.core.statistics import Statistic
from gofdist.core.statistics.combined import parts_of, rows_of, scores
from gofdist.inference.calibrate.case import Case
from gofdist.inference.calibrate.stopping import Stopping
from gofdist.inference.calibrate.threads import in_order, threads_for
from gofdist.inference.outcome import Standing

Found = TypeVar("Found")

_TIMES_AT_ONCE, _FEW = 1_000_000, 200
_FIRST_SAMPLE = np.zeros(1, np.int64)


class Piece(NamedTuple):
    """`size` resamples of each of some samples, from number `first` on."""

    owners: Ints
    first: int
    size: int


def simulate(
    case: Case,
    read: Callable[[Batch, Piece], Found],
    numbers: range,
    statistics: Sequence[Statistic] = (),
    owners: Ints = _FIRST_SAMPLE,
) -> Iterator[tuple[Piece, Found]]:
    """What `read` finds in the resamples of those numbers, a batch at a time, on every core.

    `statistics` are those that it evaluates. Each piece has streams of its own, so the answers do
    not depend on the cores.
    """
    width = max(1, min(batch_size(case.rows), _TIMES_AT_ONCE // case.rows))

    def pieces() -> Iterator[Piece]:
        for first in numbers[::width]:
            size = min(width, numbers.stop - first)
            for at in range(0, len(owners), width // size):
                yield Piece(owners[at : at + width // size], first, size)

    def work(piece: Piece) -> tuple[Piece, Found]:
        with np.errstate(all="ignore"):
            return piece, read(case.draw(piece.owners, piece.first, piece.size), piece)

    # A plugin's code need not be safe in threads.
    hashes = [
        case.fitted.null.family.kind.code_hash,
        *(s.declaration.code_hash for s in statistics),
    ]
    alone = any(hashes) or case.together or len(numbers) <= width
    yield from in_order(work, pieces(), 1 if alone else threads_for(case.rows * width))


class Calibrated(NamedTuple):
    p_values: Floats
    """By statistic and sample."""
    null: Floats
    """By part, sample and resample. A row means nothing beyond where it stopped."""


def calibrate(
    case: Case,
    statistics: Sequence[Statistic],
    values: Floats,
    rule: Stopping,
    *,
    first_decides: bool = False,
    report: Callable[[float], None] = lambda share: None,
) -> Calibrated:
    """Resamples until the rule has stopped each statistic of each sample that has a value.

    Each keeps the p-value at which it stopped, so none depends on the others. Or else all go on
    for just as long as the first does. `values` has a row for each of their parts.
    """
    parts, done = parts_of(statistics), 0
    places = [rows_of(statistic, parts) for statistic in statistics]
    going = np.array([~np.isnan(values[rows]).all(axis=0) for rows in places])
    p_values, null = np.full(going.shape, np.nan), np.empty((*values.shape, rule.most))

    def resample(rows: Ints, owners: Ints, numbers: range) -> None:
        own = [parts[row] for row in rows]
        pieces = simulate(case, lambda b, _: case.values(own, case.refit(b)), numbers, own, owners)
        for piece, found in pieces:
            place = slice(piece.first, piece.first + piece.size)
            null[rows[:, None], piece.owners, place] = found.reshape(len(own), -1, piece.size)
            report(place.stop / rule.most)

    for look in rule.looks():
        if not going.any():
            break
        alike: dict[tuple[bool, ...], list[int]] = {}
        for owner in np.flatnonzero(going.any(axis=0)).tolist():
            alike.setdefault(tuple(going[:, owner].tolist()), []).append(owner)
        # A call for a few samples costs more than their statistics that have stopped do.
        few = [wanted for wanted, owners in alike.items() if len(owners) * (look - done) < _FEW]
        groups = [owners for wanted, owners in alike.items() if wanted not in few]
        for owners in filter(None, [*groups, [each for wanted in few for each in alike[wanted]]]):
            needed = np.atleast_1d(going[:, owners].any(axis=1))
            rows = np.unique(np.concatenate([*compress(places, needed)]))
            resample(rows, np.array(owners), range(done, look))
        done = look
        for i, statistic in enumerate(statistics[:1] if first_decides else statistics):
            if not (own := np.flatnonzero(going[i])).size:
                continue
            at = np.ix_(np.array(places[i]), own)
            running = _standing(statistic, values[at], null[..., :done][at])
            found, stops = rule.settle(running)
            p_values[i, own] = np.where(running.defined[:, -1], found, np.nan)
            going[i, own] = ~stops
        if first_decides:
            going &= going[0]
    return Calibrated(p_values, null[..., :done])


def _standing(statistic: Statistic, values: Floats, null: Floats) -> Standing:
    if not statistic.members:
        return Standing.running(statistic.tail, values[0], null[0])
    pools = np.dstack([values, null]).swapaxes(0, 1)
    pooled = np.array([scores(statistic, pool) for pool in pools])
    return Standing.running(statistic.tail, pooled[:, 0], pooled[:, 1:])
