"""Trying the answers to a question, so that each one that is offered runs."""

from collections.abc import Callable, Iterator
from itertools import zip_longest
from typing import TypeAlias

from gofdist.errors import InputError
from gofdist.inference.user_data import UserData
from gofdist.reading.options import Reading
from gofdist.reading.questions import Offer, Options, Question

Read: TypeAlias = Callable[[Reading], list[UserData]]
MAX_OFFERS = 3
_MAX_TRIALS = 60
_ROWS_PER_TRIAL = 50_000
_BLANKS = {"sheet": "NAME", "decimal": "MARK", "date_order": "ORDER", "skip_rows": "ROWS"}


def read_or_ask(read: Read, how: Reading) -> list[UserData]:
    try:
        return read(how)
    except Question as caught:
        question = caught
    trials = _Trials(read, how)
    offers: dict[tuple[bytes, ...], Offer] = {}
    for answer, samples in trials.answers(question, Offer("", {})):
        merged = (sample.units.merged() for sample in samples)
        rows = tuple(x.tobytes() for u in merged for x in (u.entry, u.lower, u.upper, u.count))
        rows += tuple(s.truncated_at.tobytes() for s in samples if s.truncated_at is not None)
        offers.setdefault(rows, Offer(f"{answer.meaning}: {_outline(samples)}", answer.options))
        if len(offers) == MAX_OFFERS:
            break
    if trials.refusal and not offers:
        question.doubt += f"\nThe likely answers meet a further fault: {trials.refusal}"
    question.template = question.template or dict(_template(question, how))
    question.offers = list(offers.values())
    raise question


def _template(question: Question, how: Reading) -> Options:
    """For whatever the answers differ in, less what the user has said already."""
    keys = [key for answer in question.offers for key in answer.options]
    if plain := {key: _BLANKS[key] for key in keys if key in _BLANKS}:
        return how.added(plain) or plain
    blanks = {} if how.end or how.upper else {"time": "COLUMN"}
    blanks |= {"status": "COLUMN"} | ({} if how.has_codes else {"failure_code": "CODE"})
    unsaid = {key: blank for key, blank in blanks.items() if not how.says(key)}
    return unsaid or how.added({"ignore": "COLUMN"}) or {}


class _Trials:
    def __init__(self, read: Read, how: Reading) -> None:
        self._read, self._how, self._left = read, how, _MAX_TRIALS
        self.refusal = ""

    def answers(self, question: Question, so_far: Offer) -> Iterator[tuple[Offer, list[UserData]]]:
        """In rounds, so that the sequels of one answer do not crowd out the others."""
        branches = [self._follow(answer, so_far) for answer in question.offers]
        started = []
        for branch in branches:
            if (first := next(branch, None)) is not None:
                started.append(branch)
                yield first
        for sequels in zip_longest(*started):
            yield from filter(None, sequels)

    def _follow(self, answer: Offer, so_far: Offer) -> Iterator[tuple[Offer, list[UserData]]]:
        """An answer that raises a further question is followed to each of its ends."""
        added = self._how.answered(so_far.options).added(answer.options)
        if self._left <= 0 or not added:
            return
        self._left -= 1
        meaning = "; ".join(filter(None, (so_far.meaning, answer.meaning)))
        answer = Offer(meaning, {**so_far.options, **added})
        try:
            samples = self._read(self._how.answered(answer.options))
        except Question as question:
            self.refusal = self.refusal or ("" if question.offers else question.doubt)
            yield from self.answers(question, answer)
        except InputError as error:
            self.refusal = self.refusal or str(error).partition("\n")[0]
        else:
            self._left -= sum(len(sample.units.rows) for sample in samples) // _ROWS_PER_TRIAL
            if any(sample.units.failures for sample in samples):
                yield answer, samples


def _outline(samples: list[UserData]) -> str:
    if len(samples) > 1:
        return f"{len(samples)} samples"
    units = samples[0].units
    kinds = {"before a time": units.left}
    kinds["in an interval"] = units.failed & ~units.exact & ~units.left
    among = [f"{units.count[rows].sum():,} {kind}" for kind, rows in kinds.items() if rows.any()]
    text = f"n = {units.n:,}, with {units.failures:,} failed"
    text += f" ({', '.join(among)})" if among else ""
    return f"{text}, and late entry" if units.late.any() else text
