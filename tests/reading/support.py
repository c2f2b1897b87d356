"""Samples in a short notation, and a user who pastes what a question offers."""

import shlex
from collections import Counter
from pathlib import Path

import numpy as np

from gofdist.cli import main
from gofdist.reading.questions import Question
from gofdist.reading.sources import Reading, load


def spelt(sample):
    """5 failed, 9+ is censored, <3 failed earlier, 2..4 in between, and 1@7 entered at 1."""
    return " ".join(word for word, count in _words(sample) for _ in range(count))


def tally(sample):
    counts = Counter()
    for word, count in _words(sample):
        counts[word] += count
    return counts


def tally_of(text):
    """5*3 is three units."""
    counts = Counter()
    for word, _, count in (piece.partition("*") for piece in text.split()):
        counts[word] += int(count or 1)
    return counts


def _words(sample):
    units = sample.units
    for at in np.lexsort((units.lower, ~units.failed, units.times)):
        entry, lower, upper = units.entry[at], units.lower[at], units.upper[at]
        if upper == np.inf:
            word = f"{lower:.9g}+"
        elif lower == -np.inf:
            word = f"<{upper:.9g}"
        else:
            word = f"{lower:.9g}..{upper:.9g}" if lower < upper else f"{lower:.9g}"
        yield f"{entry:.9g}@{word}" if entry > -np.inf else word, int(units.count[at])


def read(content, **options):
    Path("data").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load("data", Reading(**options))


def text(lines):
    """/ ends a line."""
    return lines.replace(" / ", "\n") + "\n"


def doubts(samples):
    return " ".join(doubt.warning for doubt in samples[0].doubts)


def flags(words):
    """The keywords that the command makes of these options."""
    context = main.commands["test"].make_context("test", ["data", *shlex.split(words)])
    given = [key for key in context.params if context.get_parameter_source(key).name != "DEFAULT"]
    return {key: context.params[key] for key in given if key != "file"}


def readings(content, **options):
    """Whether anything was in doubt, and the samples of the reading or of each answer."""
    try:
        return False, [read(content, strict=True, **options)]
    except Question as question:
        return True, [read(content, **options | dict(offer.options)) for offer in question.offers]
