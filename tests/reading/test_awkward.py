"""The files in awkward/, against the fits in its expected.csv, which a separate likelihood gave."""

import csv
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import gofdist
from gofdist.reading.questions import Question
from gofdist.reading.sources import Reading, load
from tests.support import cli

FOLDER = Path(__file__).with_name("awkward")
with (FOLDER / "expected.csv").open() as file:
    EXPECTED = {row["file"]: row for row in csv.DictReader(file)}
CAUSES = {"uncalculated-formulas.xlsx": "formula", "right-truncated.csv": "--truncated-at truntime"}
ASKED = [
    *("blank-mode.csv", "cause-codes.csv", "removed-times.csv", "start-stop.csv"),
    "typo-in-status.csv",
    "weight.csv",
]
QUICK = ["--replications", "19", "--format", "csv"]
pytestmark = pytest.mark.filterwarnings("ignore::gofdist.errors.GofdistWarning")


def plain_fit(units, null, start):
    law = {"weibull": stats.weibull_min, "lognormal": stats.lognorm}[null]
    exact = units.lower == units.upper

    def loss(logs):
        shape, scale = np.exp(logs)
        above = [law.sf(x, shape, scale=scale) for x in (units.lower, units.upper, units.entry)]
        density = law.pdf(np.where(exact, units.lower, scale), shape, scale=scale)
        return -units.count @ np.log(np.where(exact, density, above[0] - above[1]) / above[2])

    tight = {"xatol": 1e-5, "fatol": 1e-9}
    return np.exp(optimize.minimize(loss, np.log(start), method="Nelder-Mead", options=tight).x)


def figures(row):
    return [float(row[key]) for key in ("n", "failures", "shape", "scale")]


@pytest.mark.parametrize("name", sorted(EXPECTED.keys() - {*CAUSES, *ASKED}))
def test_a_file_is_read_with_no_option(name):
    (sample,) = load(FOLDER / name, Reading())
    n, failures, *parameters = figures(EXPECTED[name])
    assert (sample.units.n, sample.units.failures, sample.doubts) == (n, failures, ())
    fit = plain_fit(sample.units, EXPECTED[name]["null"], np.multiply(parameters, 1.05))
    assert fit == pytest.approx(parameters, rel=2e-4)


@pytest.mark.parametrize("name", CAUSES)
def test_a_file_that_cannot_be_read_names_the_cause(name):
    assert EXPECTED[name]["must"] == "ask"
    assert CAUSES[name] in cli("test", FOLDER / name, code=2).stderr


@pytest.mark.parametrize("name", ASKED)
def test_each_pasted_command_gives_what_it_describes_and_one_is_right(name):
    assert EXPECTED[name]["must"] == "read or ask"
    copy = Path(f"Tom's {name} $x")
    copy.write_bytes((FOLDER / name).read_bytes())
    message = cli("test", copy, "--null", "weibull", *QUICK, code=2).stderr
    assert "The columns begin:" in message and "Read so far: " in message
    found = []
    for n, failures, command in re.findall(r"n = ([\d,]+), with (\d+) failed.*\n +(.*)", message):
        program, *arguments = shlex.split(command)
        row = next(csv.DictReader(cli(*arguments).stdout.splitlines()))
        assert (program, row["n"], row["failures"]) == ("gofdist", n.replace(",", ""), failures)
        found.append(figures(row))
    assert len(found) == message.count("\n  gofdist test ")
    assert pytest.approx(figures(EXPECTED[name]), rel=2e-4) in found


def pasted_calls(question, **variables):
    calls = re.findall(r"\n  (gofdist\.test\(.*)", str(question))
    return [eval(call, {"gofdist": gofdist, **variables}) for call in calls]


def test_python_is_offered_calls():
    with pytest.raises(Question) as asked:
        gofdist.test(FOLDER / "weight.csv", null="weibull", replications=19)
    results = pasted_calls(asked.value)
    assert [(result.n, result.null) for result in results] == [(129, "weibull"), (12, "weibull")]

    data, status = np.arange(1.0, 13), list("aab" * 4)
    with pytest.raises(Question) as asked:
        gofdist.test(data, status, replications=19)
    assert {r.failures for r in pasted_calls(asked.value, data=data, status=status)} == {4, 8}

    data = {"hours": data, "Tila": status}
    with pytest.raises(Question) as asked:
        gofdist.test(data, replications=19)
    assert {r.failures for r in pasted_calls(asked.value, data=data)} == {4, 8, 12}


def test_a_named_status_keeps_the_sense_of_its_name_and_key():
    for name, status in (
        ("os-censored.csv", "os_censored"),
        ("key-in-header.csv", "status"),
        ("key-in-comment.csv", "2"),
    ):
        assert load(FOLDER / name, Reading(status=status))[0].units.failures == 9
    with pytest.raises(Question, match="'Tila' is ambiguous"):
        load({"hours": [5, 6, 7], "Tila": [0, 0, 1]}, Reading(status="Tila"))


@pytest.mark.parametrize("option", [{"by": "mode"}, {"mode": "mode"}, {"by": 2, "status": 2}])
def test_each_failure_mode_censors_the_others(option):
    bearing, seal = load(FOLDER / "failure-modes.csv", Reading(**option))
    assert [s.label for s in (bearing, seal)] == ["mode = Bearing", "mode = Seal"]
    assert [(s.units.n, s.units.failures) for s in (bearing, seal)] == [(12, 3), (12, 4)]
    assert "other modes as censored" in " ".join(seal.reading)
    (alone,) = load(FOLDER / "failure-modes.csv", Reading(failure_code="Seal"))
    assert np.array_equal(alone.units.upper, seal.units.upper)
    times = [41, 130, 188, 365], [95, 240, 310, *[400] * 5]
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(times[0], right=times[1]), floc=0)
    assert plain_fit(seal.units, "weibull", [1, 500]) == pytest.approx([shape, scale], rel=1e-3)


def test_a_mode_beside_a_status():
    data = {"hours": [5, 6, 7, 8], "status": [1, 1, 0, 1], "part": ["a", "b", None, "a"]}
    assert [(s.units.n, s.units.failures) for s in load(data, Reading(by="part"))] == [
        (4, 2),
        (4, 1),
    ]
    assert load(data | {"part": list("ab-a")}, Reading(mode="part"))[0].units.n == 4
    with pytest.raises(Question, match="groups of units, or the ways"):
        load(data | {"part": list("abza")}, Reading(by="part"))
    assert [s.units.n for s in load(data | {"part": list("abba")}, Reading(by="part"))] == [2, 2]
