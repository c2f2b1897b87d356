"""Shares of a cluster, over random arrivals and departures. The cluster is a simulated one."""

import heapq
import itertools
from dataclasses import dataclass, field
from types import SimpleNamespace

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from gofdist.runner.clusters.board import Board
from gofdist.runner.clusters.survey import Claim
from gofdist.runner.jobs.sharing import Share, allotment, window

END = 900


@dataclass
class Job:
    arrives: int
    leaves: int
    seconds: float = 4.0
    """Of each task."""
    misjudged: float = 1.0
    """What it expects a task to take, over what it does."""
    priority: int = 0
    most: int = 10**6
    share: Share = field(default_factory=Share, repr=False)
    sent: int = 0
    turns: list = field(default_factory=list, repr=False)

    def had(self, began, ended):
        spans = (min(start + self.seconds, ended) - max(start, began) for start in self.turns)
        return sum(max(0, span) for span in spans)


def simulate(jobs, workers):
    """The real board and shares, around a queue by priority. Jobs look once a second."""
    scheduler = SimpleNamespace(tasks={}, workers={}, running=(), loop=SimpleNamespace())
    scheduler.loop.call_later = lambda *_: None
    board, numbers, queue, running = Board(scheduler), itertools.count(), [], []
    for tick in range(2 * END):
        now = tick / 2
        while running and running[0][0] <= now:
            _, key, job = heapq.heappop(running)
            span = {"action": "compute", "start": 0, "stop": job.seconds}
            board.transition(key, "processing", "memory", startstops=[span])
            job.sent -= 1
        for name, job in zip("abcdefgh", jobs, strict=False):
            if now == job.leaves:
                board.look(15, 30, name, None)
            if tick % 2 or not job.arrives <= now < job.leaves:
                continue
            weight = 2.0**job.priority
            *_, ended, others, clock = board.look(15, 30, name, (weight, job.most))
            job.share.keep_up(clock, ended, weight)
            allotted = allotment(workers, weight, [Claim(*other) for other in others])
            while job.sent < min(job.most, window(allotted, narrow=False, may_grow=False)):
                key = f"gofdist-{(number := next(numbers))}-{name}"
                priority = job.share.take({key: job.seconds * job.misjudged}, weight)
                scheduler.tasks[key] = SimpleNamespace(priority=(-priority,))
                heapq.heappush(queue, (-priority, number, key, job))
                job.sent += 1
        while queue and len(running) < workers:
            *_, key, job = heapq.heappop(queue)
            if now < job.leaves:
                board.transition(key, "queued", "processing")
                heapq.heappush(running, (now + job.seconds, key, job))
                job.turns.append(now)


@st.composite
def job(draw):
    arrives = draw(st.sampled_from([0, 200, 201, 450]))
    return {
        "arrives": arrives,
        "leaves": draw(st.sampled_from([arrives + 3, arrives + 200, END, END])),
        "seconds": draw(st.sampled_from([1.0, 2.5, 4.0])),
        "misjudged": draw(st.sampled_from([0.5, 1, 2])),
        "priority": draw(st.sampled_from([0, 0, 1, -1])),
        "most": draw(st.sampled_from([10**6, 10**6, 1])),
    }


OLD, NEW = {"arrives": 0, "leaves": END}, {"arrives": 450, "leaves": END}


@settings(max_examples=40)
@given(st.lists(job(), min_size=2, max_size=6), st.sampled_from([8, 24]))
@example([OLD, NEW, NEW, NEW], 8)  # several at once, beside one that is far ahead
@example([OLD, OLD | {"most": 1}, OLD | {"most": 1}, NEW], 8)  # two that lag for ever
@example([OLD, OLD | {"misjudged": 0.5}], 8)
def test_jobs_share_by_their_weights_whenever_they_come_and_go(described, workers):
    jobs = [Job(**keys) for keys in described]
    simulate(jobs, workers)
    changes = sorted({moment for job in jobs for moment in (job.arrives, job.leaves)})
    for began, ended in itertools.pairwise(changes):
        present = [job for job in jobs if job.arrives <= began < job.leaves]
        unlimited = [job for job in present if job.most > workers]
        if ended - began < 190 or not unlimited:
            continue
        began += 40  # a job that has just come takes its head start, and the windows adjust
        assert sum(job.had(began, ended) for job in present) >= 0.98 * workers * (ended - began)
        rates = [job.had(began, ended) / 2.0**job.priority for job in unlimited]
        assert max(rates) <= 1.1 * min(rates) + 16, rates
        for job in present:
            assert 0 < job.had(began, ended) <= job.most * (ended - began)


@pytest.mark.parametrize(
    ("weight", "others", "expected"),
    [
        (1, [], 12),
        (1, [(1, 100), (1, 100)], 4),
        (2, [(1, 100)], 8),
        (1, [(1, 100), (1, 2)], 5),
        (1, [(1, 5), (4, 1), (1, 0)], 6),
    ],
)
def test_what_one_job_cannot_use_falls_to_the_others(weight, others, expected):
    assert allotment(12, weight, [Claim(*other) for other in others]) == expected
