"""Covariates, ages of right truncation and spare columns stay with the units of their rows."""

import datetime
import shlex

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gofdist.api.calls import spell_test
from gofdist.cli import main
from gofdist.cli.reading_options import spell_command
from gofdist.errors import InputError
from gofdist.reading.questions import Question
from gofdist.reading.sources import Reading, load
from tests.reading.support import _words, flags, read, tally_of, text


def beside(sample, values):
    """As `tally`, with each row's value after a colon."""
    units = sample.units
    assert len(values) == len(units.lower)
    ordered = values[np.lexsort((units.lower, ~units.failed, units.times))].tolist()
    spelt = (value if isinstance(value, str) else f"{value:g}" for value in ordered)
    return tally_of(
        " ".join(f"{w}:{x}*{n}" for (w, n), x in zip(_words(sample), spelt, strict=True))
    )


LAYOUTS = [
    ("time,status,temp / 5,1,80 / 9,0,60 / 7,1,70", "", ["5:80 9+:60 7:70"]),
    ("temp,lower,upper / 80,1,2 / 60,3, / 70,,4", "", ["1..2:80 3+:60 <4:70"]),
    ("time,status,count,temp / 5,1,2,80 / 6,1,0, / 9,0,3,60", "", ["5:80*2 9+:60*3"]),
    ("entry,time,status,temp / 2,5,1,80 / 0,9,0,60", "", ["2@5:80 9+:60"]),
    (
        "installed,failed,temp / 2020-01-01,2020-01-11,80 / 2020-01-21,,60",
        "--as-of 2020-01-28",
        ["10:80 7+:60"],
    ),
    (
        "time,Number failed,Number suspended,temp / 5,2,1,80 / 6,0,0,70 / 9,0,4,60 / 12,3,0,50",
        "",
        ["5:80*2 5+:80 9+:60*4 12:50*3"],
    ),
    (
        "time,Number failed,At risk,temp / 1,2,9,80 / 2,3,7,80 / 5,1,8,60 / 6,2,7,60",
        "",
        ["1:80*2 2:80*3 2+:80*4 5:60 6:60*2 6+:60*5"],
    ),
    (
        "age,cracked,seen,temp / 4,1,5,80 / 8,0,3,60",
        "--time age --count cracked --inspected seen",
        ["<4:80 4+:80*4 8+:60*3"],
    ),
    ("Failures,Suspensions,temp / 5.5,,80 / ,9.5,60 / 7.5,,70", "", ["5.5:80 9.5+:60 7.5:70"]),
    (
        "Shipped,temp,Feb,Mar / 90,80,4,7 / 110,60,,5",
        "",
        ["<1:80*4 1..2:80*7 2+:80*79 <1:60*5 1+:60*105"],
    ),
    (
        "id,tstart,time,status,temp / b,4,9,0,60 / a,0,3,0,80 / b,0,4,0,60 / a,3,5,1,80",
        "",
        ["5:80 9+:60"],
    ),
    (
        "id,time,status,temp / a,3,1,80 / a,8,0,70 / b,4,1,60",
        "--id id --recurrent gaps",
        ["3:80 5+:70 4:60"],
    ),
    (
        "temp,hours,failed,suspended / 80,1,1,0 / 80,5,3,16 / 90,1,4,0 / 90,5,9,7 / 99,1,12,0",
        "",
        ["1:80 5:80*3 5+:80*16 1:90*4 5:90*9 5+:90*7 1:99*12"],
    ),
    ("time,lot,temp / 5,a,80 / 6,b,hot / 7,a,60", "--where lot=a", ["5:80 7:60"]),
    ("time,lot,temp / 5,b,80 / 6,a,70 / 7,b,60 / 8,a,50", "--by lot", ["6:70 8:50", "5:80 7:60"]),
    (
        "time,mode,temp / 5,seal,80 / 6,gear,70",
        "--mode mode --status none",
        ["5+:80 6:70", "5:80 6+:70"],
    ),
    (
        "time,status,temp / 0,1,90 / 5,1,80 / 6,1,75 / ,1,70 / 9,0,60",
        "--skip-rows zero,4,blank",
        ["5:80 9+:60"],
    ),
]


@pytest.mark.parametrize(("lines", "options", "expected"), LAYOUTS)
def test_a_covariate_stays_with_its_units(lines, options, expected):
    samples = read(text(lines), covariates=["TEMP"], strict=True, **flags(options))
    assert [beside(s, s.covariates["TEMP"]) for s in samples] == list(map(tally_of, expected))
    assert "A covariate is in column 'temp'" in " ".join(samples[0].reading)
    assert (samples[0].unused, samples[0].truncated_at) == ({}, None)


def with_cells(cells, name="x"):
    rows = (f"{5 + 2 * i}\t{cell}" for i, cell in enumerate(cells.split("|")))
    return "\n".join([f"time\t{name}", *rows]) + "\n"


@pytest.mark.parametrize(
    ("name", "cells", "values", "unit"),
    [
        ("x", "80 °C|-20°C|100 C|95 deg C", [80, -20, 100, 95], "°C"),
        ("x", "1,5 kV|2,25kV|3", [1.5, 2.25, 3], "kV"),
        ("x (K)", "1,234.5|1 000|1e2", [1234.5, 1000, 100], "K"),
        ("x", "12 h|2 days|36 h", [12, 48, 36], "h"),
        ("x", "85%|60 %|85%", [85, 60, 85], "%"),
        ("x", "Cast iron| cast  IRON |None|steel", ["Cast iron", "Cast iron", "None", "steel"], ""),
        ("x", "1A|1B|2A", ["1A", "1B", "2A"], ""),
        ("x", "20-29|60+|<20", ["20-29", "60+", "<20"], ""),
    ],
)
def test_values_are_numbers_in_one_unit_or_words(name, cells, values, unit):
    (sample,) = read(with_cells(cells, name), covariates=["x"], strict=True)
    assert (sample.covariates["x"].tolist(), sample.covariate_units) == (values, {"x": unit})
    assert sample.covariates["x"].dtype.kind == ("U" if isinstance(values[0], str) else "f")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("80|hot|60|70|warm", "row 3: 'hot' in column 'x' is not a number.*2 of 5 rows.*--missing"),
        ("80|8O|60", "row 3: '8O'"),
        ("80|<5|60", "row 3: '<5'"),
        ("80|inf|60", "row 3: 'inf'"),
        ("80 °C|176 °F|60 °C", "row 3: '176 °F' in column 'x' is not in °C"),
        ("5 mV|5 MV|6 mV", "row 3: '5 MV'"),
        ("5000|5 kV|6000", "row 3: '5 kV'.*a unit where others have none"),
        ("80|NA|60|", "(?s)row 3: the value in column 'x' is missing, as in 2 of 4.*--skip-rows"),
        ("a|b||a", "row 4: the value in column 'x' is missing"),
        ("1,200|1,500|900", "could be 1200 or 1.200"),
        (f"a|{'b' * 101}|a", "row 3.*over 100 characters"),
    ],
)
def test_a_value_that_cannot_be_read_is_named(cells, message):
    with pytest.raises(InputError, match=message):
        read(with_cells(cells), covariates=["x"])


def test_rows_without_a_value_are_left_out_only_when_asked_and_are_counted():
    (sample,) = read(with_cells("80|hot||60"), covariates=["x"], missing="hot", skip_rows="blank")
    assert beside(sample, sample.covariates["x"]) == tally_of("5:80 11:60")
    assert "with no value in column 'x': 2 of the rows (rows 3" in " ".join(sample.reading)


@pytest.mark.parametrize("name", ["hours", "failed", "count", "entry", "removed", "tr", "unit"])
def test_a_covariate_takes_no_other_role(name):
    (sample,) = read(with_cells("1|0|4|1", name), covariates=[name], strict=True)
    assert beside(sample, sample.covariates[name]) == tally_of("5:1 7:0 9:4 11:1")


def test_units_that_are_numbered_afresh_under_each_condition_are_no_repeats():
    rows = [f"{i % 5 + 1},{60 + i // 5 * 20},{900 - 37 * i},{int(i > 4)}" for i in range(15)]
    content = "\n".join(["unit,temp,time,status", *rows])
    with pytest.raises(Question, match="several rows"):
        read(content, strict=True)
    assert read(content, covariates=["temp"], strict=True)[0].units.n == 15


PERIODS = "id,tstart,time,status,temp / a,0,3,0,80 / a,3,5,1,{} / b,0,4,0,60 / b,4,9,0,60"


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (PERIODS.format(90), "", "row 3: column 'temp' changes within one unit, to '90' from '80'"),
        (PERIODS.format(90), "--time time --status status", "changes within one unit"),
        (PERIODS.format(90).replace("a,3,5", "a,4,5"), "", "changes within one unit"),
        (PERIODS.format(""), "--skip-rows blank", "changes within one unit"),
        ("time,Number failed,At risk,temp / 1,2,9,80 / 2,3,7,60", "", "within one life table"),
        (
            "time,Cumulative failures,temp / 1,2,80 / 2,5,60",
            "--count 2 --status none",
            "within a cumulative count",
        ),
        ("a,b,temp / 5,6,80 / 7,8,60", "--time a --censored-time b", "side by side"),
        ("a,b,temp / 5,6,80 / 7,8,60", "--time a --time b", "side by side"),
        ("time,temp / 5,80 / 7,60", "--by temp", "two purposes"),
        ("time,temp / 5,80 / 7,60", "--mode temp", "is no covariate"),
        ("time,Temp_C / 5,80 / 7,60", "", "no column 'temp'.*Did you mean 'Temp_C'"),
    ],
)
def test_a_layout_that_cannot_hold_a_covariate_is_refused(lines, options, message):
    with pytest.raises(InputError, match=message):
        read(text(lines), covariates=["temp"], **flags(options))


def test_arrays_take_a_mapping_or_a_table_under_any_names():
    times, status = np.array([5.0, 9, 7]), np.array([1, 0, 1])
    given = {"time": [1, 2, 3], "group": ["a", "B", "b"]}
    records = np.array(list(zip(status, times, strict=True)), [("e", bool), ("t", float)])
    for data, more in [(times, {"status": status}), (records, {})]:
        for covariates in (given, pd.DataFrame(given)):
            (sample,) = load(data, Reading(covariates=covariates, **more))
            assert beside(sample, sample.covariates["time"]) == tally_of("5:1 9+:2 7:3")
            assert sample.covariates["group"].tolist() == ["a", "B", "B"]


def test_a_table_of_covariates_is_paired_by_its_index():
    frame = pd.DataFrame({"time": [5.0, 9, 7], "temp": [80, 60, 70]})
    for data, covariates in [(frame, ["temp"]), (frame.time, frame[["temp"]][::-1])]:
        (sample,) = load(data, Reading(covariates=covariates))
        assert beside(sample, sample.covariates["temp"]) == tally_of("5:80 9:60 7:70")


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([5, 9], {"covariates": ["temp"]}, "mapping of names"),
        ([5, 9], {"covariates": np.ones((2, 1))}, "mapping of names"),
        ([5, 9], {"covariates": {"temp": [1]}}, "differ in length"),
        ([5, 9], {"covariates": {"temp": [1, np.nan]}}, "row 2: the value in column 'temp'"),
        ("melanoma", {"covariates": {"temp": [1]}}, "by name"),
        ("melanoma", {"truncated_at": [1, 2]}, "by name"),
        (stats.CensoredData([5, 9]), {"truncated_at": 20}, "CensoredData"),
    ],
)
def test_arrays_and_names_are_not_mixed(data, options, message):
    with pytest.raises(InputError, match=message):
        load(data, Reading(**options))


DATES = "sold,failed / 2020-01-01,2020-01-11 / 2020-01-21,2020-01-25"
TRUNCATED = [
    ("time,status,T / 5,1,8 / 9,0, / 7,1,inf / 3,1,3", "--truncated-at T", "5:8 9+:inf 7:inf 3:3"),
    ("time,count,T / 5,2,8 / 9,0,1 / 7,1,9", "--truncated-at T", "5:8*2 7:9"),
    ("time (h),T (days) / 5,1 / 30,2", "--truncated-at T", "5:24 30:48"),
    ("hours / 5 / 30", "--truncated-at '2 days'", "5:48 30:48"),
    ("time / 0.5 / 0.7", "--truncated-at 1", "0.5:1 0.7:1"),
    ("time / 5 / 7", "--right-truncation 20200101", "5:2.02001e+07 7:2.02001e+07"),
    ("lower,upper / 1,2 / 3,6", "--truncated-at 6", "1..2:6 3..6:6"),
    (DATES, "--truncated-at 2020-01-31", "10:30 4:10"),
    (DATES, "--truncated-at 31/01/2020", "10:30 4:10"),
    (DATES, "--truncated-at '2020 days'", "10:2020 4:2020"),
    (DATES, "--truncated-at 12", "10:12 4:12"),
    (
        "sold,failed,by / 2020-01-01,2020-01-11,2020-01-13 / 2020-01-21,2020-01-25,",
        "--truncated-at by",
        "10:12 4:inf",
    ),
    ("a,b / 1,4 / 3,7", "--start a --end b --truncated-at 8", "3:7 4:5"),
    ("hours,truntime,truntype / 3,60,Right / 8,,", "--truncated-at truntime", "3:60 8:inf"),
]


@pytest.mark.parametrize(("lines", "options", "expected"), TRUNCATED)
def test_each_unit_has_its_truncation_age(lines, options, expected):
    (sample,) = read(text(lines), strict=True, **flags(options))
    assert beside(sample, sample.truncated_at) == tally_of(expected)
    assert "is listed only if it failed by" in " ".join(sample.reading)


def test_truncation_beside_arrays():
    times = np.array([5.0, 9])
    assert load(times, Reading(truncated_at=[6, None]))[0].truncated_at.tolist() == [6, np.inf]
    assert load(times, Reading(truncated_at=np.float64(9)))[0].truncated_at.tolist() == [9, 9]
    start, end = ["2020-01-01", "2020-01-21"], ["2020-01-11", "2020-01-25"]
    how = Reading(start=start, end=end, truncated_at=datetime.date(2020, 1, 31))
    assert load(None, how)[0].truncated_at.tolist() == [30, 10]


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        ("time / 5 / 9", "--truncated-at 8", "row 3: the failure time 9 goes beyond.* age, 8,"),
        ("lower,upper / 1,2 / 3,9", "--truncated-at 8", "row 3: the interval from 3 to 9 goes"),
        ("time / 5 / 7+", "--truncated-at 8", "row 3: the censored time 7 has a truncation age"),
        ("time,mode / 5,a / 7,b", "--truncated-at 8 --mode mode", "With --mode"),
        ("time,T / 5,8 / 7,9 / 6,soon", "--truncated-at T", "row 4: the truncation age 'soon'"),
        ("time / 5 / 9", "--truncated-at 2020-01-31", "--truncated-at takes"),
        ("time / 5 / 9", "--truncated-at 1,200", "--truncated-at takes"),
        ("time / 5 / 9", "--right-truncated", "give --truncated-at"),
        (DATES, "--truncated-at 2020-01-15", "row 3.*is after --truncated-at"),
        (DATES, "--truncated-at 2020", "gives 2020, which could be a date or an age"),
        ("a,b,T / 2020-01-01,2020-01-11,43861", "--truncated-at T", "gives 43861, which could be"),
        ("Shipped,Feb,Mar / 90,4,7 / 110,,5", "--truncated-at 9", "warranty chart"),
        ("hours,T,truntype / 3,60,Right / 8,9,Left", "--truncated-at T", "disagree.*row 3"),
    ],
)
def test_truncation_that_cannot_be_is_refused(lines, options, message):
    with pytest.raises(InputError, match=message):
        read(text(lines), **flags(options))


@pytest.mark.parametrize(
    ("lines", "column"),
    [
        ("x,tr / 3,60 / 8,70", "tr"),
        ("delay,truncation time / 3,60 / 8,70", "truncation time"),
        ("hours,truntype,truntime / 3,Right,60 / 8,Right,70", "truntime"),
        (
            "sold,failed,Right truncation / 2020-01-01,2020-01-04,2020-03-01 / "
            "2020-01-01,2020-01-09,2020-03-11",
            "Right truncation",
        ),
    ],
)
def test_a_column_of_truncation_ages_is_offered(lines, column):
    with pytest.raises(Question) as caught:
        read(text(lines))
    assert caught.value.offers[0].options == {"truncated_at": column}
    (sample,) = read(text(lines), truncated_at=column, strict=True)
    assert beside(sample, sample.truncated_at) == tally_of("3:60 8:70")


def test_spare_columns_of_a_few_values_can_be_named_as_covariates():
    header = "time,status,count,Temp (°C),line:shift,site,size,gaps,stray,lot"
    rows = [
        f"{50 + 7 * i},{i % 3 > 0},{i % 4},{60 + 20 * (i % 2)},{'aAb'[i % 3]},x,{i}.5,"
        f"{'' if i == 1 else i % 2},{'hot' if i == 1 else i % 2},{'pq'[i % 2]}"
        for i in range(20)
    ]
    content, kept = "\n".join([header, *rows]), [i for i in range(20) if i % 4]
    (sample,) = read(content, ignore="lot")
    expected = {"Temp": [60 + 20 * (i % 2) for i in kept], "5": ["AAb"[i % 3] for i in kept]}
    assert {name: own.tolist() for name, own in sample.unused.items()} == expected
    (named,) = read(content, covariates=list(sample.unused))
    assert {name: own.tolist() for name, own in named.covariates.items()} == expected


def test_a_spare_column_that_changes_within_a_unit_is_not_offered():
    assert list(read(text(PERIODS.format(80)))[0].unused) == ["temp"]
    assert read(text(PERIODS.format(90)))[0].unused == {}


def test_offered_commands_and_calls_keep_the_model():
    context = main.commands["test"].make_context("test", ["data", "--truncated-at", "T"])
    command = shlex.split(spell_command(context, {"time": "x"}))
    assert command == ["gofdist", "test", "data", "--truncated-at", "T", "--time", "x"]
    given = {"data": "data", "null": "weibull", "covariates": ["log(v)"]}
    given |= {"use": {"v": np.float64(5)}, "truncated_at": [9, np.inf]}
    assert spell_test(given, {}, {"time": "x"}) == (
        "gofdist.test('data', null='weibull', covariates=['log(v)'], use={'v': 5.0}, "
        "truncated_at=[9, float('inf')], time='x')"
    )
