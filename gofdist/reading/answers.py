"""Trying each answer to a question, so that what is offered is complete, and runs."""

import hashlib
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import TypeAlias

import numpy as np

from gofdist.errors import InputError
from gofdist.inference.user_data import UserData
from gofdist.reading.options import Reading
from gofdist.reading.questions import Offer, Question

Read: TypeAlias = Callable[[Reading], list[UserData]]
Tried: TypeAlias = tuple[Offer, bytes, str]
"""An answer that runs, a digest of its samples, and their outline."""
MAX_OFFERS = 14
_MAX_TRIALS = 150
_MAX_DEPTH = 5
_SEQUELS = 4


def read_or_ask(read: Read, how: Reading) -> list[UserData]:
    try:
        return read(how)
    except Question as caught:
        question = caught
    trials = _Trials(read, how)
    offers: dict[bytes, Offer] = {}
    for answer, fingerprint, outline in trials.answers(question, Offer("", {}), _MAX_DEPTH):
        offers.setdefault(fingerprint, Offer(f"{answer.meaning}: {outline}", answer.options))
        if len(offers) == MAX_OFFERS:
            break
    doubt = question.doubt
    if trials.refusal and not offers:
        doubt += f"\nWhichever is meant, there is a further fault: {trials.refusal}"
    raise Question(doubt, offers.values(), question.so_far)


class _Trials:
    def __init__(self, read: Read, how: Reading) -> None:
        self._read, self._how, self._left = read, how, _MAX_TRIALS
        self.refusal = ""

    def answers(self, question: Question, so_far: Offer, depth: int) -> Iterator[Tried]:
        """In rounds, so that the sequels of one answer do not crowd out the others."""
        branches = [self._follow(answer, so_far, depth) for answer in question.offers]
        while branches:
            rounds = [list(islice(branch, _SEQUELS)) for branch in branches]
            yield from chain.from_iterable(rounds)
            branches = [b for b, found in zip(branches, rounds, strict=True) if found]

    def _follow(self, answer: Offer, so_far: Offer, depth: int) -> Iterator[Tried]:
        """An answer that raises a further question is followed to each of its ends."""
        meaning = "; ".join(filter(None, (so_far.meaning, answer.meaning)))
        answer = Offer(meaning, {**so_far.options, **answer.options})
        if self._left <= 0 or not depth or answer.options == so_far.options:
            return
        self._left -= 1
        try:
            samples = self._read(self._how.answered(answer.options))
        except Question as question:
            self.refusal = self.refusal or ("" if question.offers else question.doubt)
            yield from self.answers(question, answer, depth - 1)
        except InputError as error:
            self.refusal = self.refusal or str(error).partition("\n")[0]
        else:
            self._left -= sum(len(sample.units.rows) for sample in samples) // 50_000
            if any(sample.units.failures for sample in samples):
                yield answer, _fingerprint(samples), _outline(samples)


def _fingerprint(samples: list[UserData]) -> bytes:
    digest = hashlib.blake2b()
    for sample in samples:
        units = sample.units
        rows = np.stack([units.entry, units.lower, units.upper, units.count])
        ordered = rows[:, np.lexsort(rows)] if rows.size < 100_000 else rows
        digest.update(ordered.tobytes() + b"|")
    return digest.digest()


def _outline(samples: list[UserData]) -> str:
    if len(samples) > 1:
        return f"{len(samples)} samples"
    units = samples[0].units
    kinds = {
        "before a time": units.left,
        "in an interval": units.failed & ~units.exact & ~units.left,
    }
    among = [f"{units.count[rows].sum():,} {kind}" for kind, rows in kinds.items() if rows.any()]
    failed = f"{units.failures:,} failed" + f" ({', '.join(among)})" * bool(among)
    return f"n = {units.n:,}, with {failed}" + ", and late entry" * bool(units.late.any())
