"""One known sample, written in many layouts under unfamiliar names, is never silently misread.

`python -m tests.reading.test_layouts 2000` counts how many need no question.
"""

import datetime
import random
import re
import sys
from collections import Counter

import pytest

from gofdist.errors import InputError
from tests.reading.support import doubts, flags, read, readings, tally

TIME_NAMES = ["hours", "Time to failure (h)", "life_hrs", "Kesto", "wear", "Q7", "czas pracy", "y"]
STATUSES = [
    ("status", "1", "0"),
    ("event", "TRUE", "FALSE"),
    ("censored", "0", "1"),
    ("Failed?", "yes", "no"),
    ("still_running", "N", "Y"),
    ("Condition", "Failed", "In service"),
    ("Tila", "F", "S"),
    ("Tila", "rikki", "ehjä"),
    ("Tila", "1", "0"),
    ("käynnissä", "0", "1"),
    ("cens", "1", "0"),
    ("Censored", "", "x"),
    ("Merkki", "", "*"),
    ("Vika", "akseli", ""),
    ("status (1 = suspended)", "0", "1"),
    ("status (0 = rikki; 1 = ehjä)", "0", "1"),
    ("status", "2", "1"),
    ("Koodi", "7", "3"),
]
EXTRAS = {
    "age": lambda rng, i: rng.randint(30, 80),
    "sex": lambda rng, i: rng.choice("MF"),
    "dose": lambda rng, i: rng.choice([5, 10, 20]),
    "site": lambda rng, i: rng.choice(["north", "south", "east"]),
    "Temp": lambda rng, i: round(rng.uniform(60, 70), 1),
    "serial": lambda rng, i: 40137 + 37 * i,
    "id": lambda rng, i: f"U{i + 1}",
    "Tunnus": lambda rng, i: 880_000 + 13 * i,
    "Paine": lambda rng, i: round(rng.uniform(1, 4), 2),
    "Erä": lambda rng, i: rng.choice("ABC"),
    "Lippu": lambda rng, i: rng.randint(0, 1),
    "Päivä": lambda rng, i: datetime.date(2021, 1, 1) + datetime.timedelta(rng.randint(0, 300)),
}


def word(time, failed):
    return f"{time}{'' if failed else '+'}"


def status_column(rng, units):
    name, failure, survivor = rng.choice(STATUSES)
    return name, [failure if failed else survivor for _, failed in units]


def time_column(rng, units):
    return rng.choice(TIME_NAMES), [time for time, _ in units]


def with_status(rng, units):
    return [time_column(rng, units), status_column(rng, units)], [word(*unit) for unit in units]


def with_plus(rng, units):
    words = [word(*unit) for unit in units]
    return [(rng.choice(TIME_NAMES), words)], words


def with_clock(rng, units):
    columns, words = with_status(rng, units)
    return [(columns[0][0], [f"{time}:00:00" for time, _ in units]), columns[1]], words


def with_dates(rng, units):
    names = rng.choice([("installed", "last seen"), ("start", "end"), ("Alku", "Loppu")])
    form = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y"])
    starts = [datetime.date(2015, 1, 1) + datetime.timedelta(rng.randint(0, 900)) for _ in units]
    ends = [day + datetime.timedelta(time) for day, (time, _) in zip(starts, units, strict=True)]
    dates = [[f"{day:{form}}" for day in days] for days in (starts, ends)]
    return [*zip(names, dates, strict=True), status_column(rng, units)], [word(*u) for u in units]


def with_entry(rng, units):
    columns, words = with_status(rng, units)
    entries = [rng.randint(1, time - 1) for time, _ in units]
    columns.append((rng.choice(["entry", "start", "Alkuikä", "first seen"]), entries))
    return columns, [f"{entry}@{word}" for entry, word in zip(entries, words, strict=True)]


def with_bounds(rng, units):
    names = rng.choice([("lower", "upper"), ("L", "R"), ("Ala", "Ylä"), ("from", "to")])
    lower = [time - rng.randint(1, 19) * failed for time, failed in units]
    upper = [time if failed else "" for time, failed in units]
    words = [f"{a}..{b}" if b else f"{a}+" for a, b in zip(lower, upper, strict=True)]
    return list(zip(names, (lower, upper), strict=True)), words


def with_counts(rng, units):
    units = sorted(units)
    columns, words = with_status(rng, units)
    counts = [rng.choice([1, 1, 2, 3]) if failed else rng.randint(5, 90) for _, failed in units]
    columns.append((rng.choice(["count", "Qty", "n", "weight", "Kpl"]), counts))
    return columns, [word for word, count in zip(words, counts, strict=True) for _ in range(count)]


def side_by_side(rng, units):
    names = rng.choice([("Failures", "Suspensions"), ("Failed at", "Removed"), ("Rikki", "Ehjä")])
    lists = [[time for time, failed in units if failed is kind] for kind in (True, False)]
    size = max(map(len, lists))
    padded = [times + [""] * (size - len(times)) for times in lists]
    return list(zip(names, padded, strict=True)), [word(*unit) for unit in units]


def life_table(rng, units):
    names = rng.choice(
        [("Number failed", "Number removed"), ("deaths", "censored"), ("Rikki", "Pois")]
    )
    times = [100 * (i + 1) for i in range(len(units) // 2)]
    counts = [[rng.randint(0, 6) for _ in times[1:]] + [last] for last in (2, 30)]
    words = [
        word(time, failed)
        for failed, column in zip((True, False), counts, strict=True)
        for time, count in zip(times, column, strict=True)
        for _ in range(count)
    ]
    return [(rng.choice(TIME_NAMES[:3]), times), *zip(names, counts, strict=True)], words


OF_UNITS = [
    with_status,
    with_status,
    with_status,
    with_plus,
    with_clock,
    with_dates,
    with_entry,
    with_bounds,
]
TABLES = [with_counts, side_by_side, life_table]


def written(seed):
    """A file, the name of its layout, and the units in it."""
    rng = random.Random(seed)
    times = rng.sample(range(25, 2000), rng.randint(10, 30))
    units = [(time, i % 4 != 1) for i, time in enumerate(times)]
    layout = rng.choice(OF_UNITS + TABLES)
    columns, words = layout(rng, sorted(units) if rng.random() < 0.5 else units)
    for name in rng.sample(sorted(EXTRAS), rng.randint(0, 3)) if layout in OF_UNITS else ():
        columns.append((name, [EXTRAS[name](rng, i) for i in range(len(units))]))
    rng.shuffle(columns)
    delimiter = rng.choice(",\t|")
    rows = zip(*([name, *cells] for name, cells in columns), strict=True)
    title = rng.choice(["", "", "Pump trial 7\n\n", "# exported by the lab\n"])
    text = title + "".join(delimiter.join(map(str, row)) + "\n" for row in rows)
    return text, layout.__name__, Counter(words)


def outcome(seed):
    text, _, expected = written(seed)
    asked, found = readings(text)
    right = [expected] in [list(map(tally, samples)) for samples in found]
    assert len(found) <= 3 and (asked or right), text
    return ("offered" if right else "left to the template") if asked else "read"


def test_no_layout_is_silently_misread():
    outcomes = Counter(map(outcome, range(150)))
    # Most of the names are made to be unknown, but a reader that always asked would be of no use.
    assert outcomes["read"] >= 50
    assert outcomes["offered"] >= 3 * outcomes["left to the template"]


def as_text(columns):
    rows = zip(*([name, *cells] for name, cells in columns), strict=True)
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


DISTRACTIONS = ["count", "n", "entry", "start", "id", "removed", "lower", "excluded", "unit", "x"]
DISTRACTIONS += ["right_truncation", "weights", "Last inspected", "limit", "hours", "censored"]
CELLS = [["0", "1"], ["1", "2", "3", "40"], ["0.5", "900"], ["", "7"], ["a", "running"], ["-1"]]


@pytest.mark.parametrize("seed", range(60))
def test_no_other_column_stops_a_named_time_and_status_and_a_doubt_can_be_settled(seed):
    rng = random.Random(seed)
    times = rng.sample(range(25, 800), 12)
    columns = [("Kesto", times), ("Tila", [int(i % 3 > 0) for i in range(12)])]
    for name in rng.sample(DISTRACTIONS, 3):
        columns.append((name, rng.choices(rng.choice(CELLS), k=12)))
    options = flags("--time Kesto --status Tila --failure-code 1")
    samples = read(as_text(columns), **options)
    assert set(samples[0].units.times) == set(times)
    confirming = re.findall(r"To confirm the reading, give (.*?)\.(?: |$)", doubts(samples))
    settled = read(as_text(columns), **options | flags(" ".join(confirming)))
    assert (tally(*settled), doubts(settled)) == (tally(*samples), "")


def verdict(text):
    try:
        samples = read(text)
    except InputError:
        return "asked"
    return tally(*samples), len(samples[0].doubts)


@pytest.mark.parametrize("seed", range(30))
def test_the_order_of_units_does_not_matter(seed):
    rng = random.Random(seed)
    units = [(time, i % 4 != 1) for i, time in enumerate(rng.sample(range(25, 2000), 20))]
    columns, _ = rng.choice([with_status, with_entry, with_counts])(rng, units)
    columns.append(("Laite", [f"P{rng.randint(1, rng.choice([3, 9]))}" for _ in units]))
    header, *rows = as_text(columns).splitlines(keepends=True)
    header = header.replace(",n,", ",Kpl,")  # n counts units only in a table that is in order
    assert verdict(header + "".join(rng.sample(rows, 20))) == verdict(header + "".join(rows))


if __name__ == "__main__":
    print(Counter(map(outcome, range(int(sys.argv[1])))))
