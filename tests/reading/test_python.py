"""What Python programs hand over."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from scipy import stats

import gofdist
from gofdist.errors import GofdistWarning, InputError
from gofdist.reading.formats import cells
from gofdist.reading.sources import Reading, load
from tests.reading.support import read, spelt

USUAL = "12.5 30 47.25+ 1200.5"
TIMES, FAILED = [12.5, 30, 47.25, 1200.5], np.array([True, True, False, True])
COLUMNS = {"hours": TIMES, "censored": ~FAILED}
SHUFFLED = [2, 0, 3, 1]


@pytest.mark.parametrize(
    ("data", "status"),
    [
        (TIMES, [1, 1, 0, 1]),
        (np.array(TIMES), FAILED),
        (np.array(TIMES, np.float32), FAILED),
        (iter(TIMES), FAILED + 1.0),
        (USUAL.split(), None),
        (pd.Series(TIMES), pd.Series(FAILED).iloc[SHUFFLED]),
        (pd.Series(TIMES, index=SHUFFLED), FAILED),
        (pd.to_timedelta(TIMES, "h"), pd.Categorical(list("FFSF"))),
        ([datetime.timedelta(hours=time) for time in TIMES], FAILED),
        (np.array(TIMES) * np.timedelta64(3600, "s"), FAILED),
        (pl.Series(TIMES), pl.Series(FAILED)),
        (pa.array(TIMES), pa.chunked_array([FAILED])),
        (xr.DataArray(TIMES, {"u": range(4)}), xr.DataArray(FAILED, {"u": range(4)})[SHUFFLED]),
        (pd.DataFrame({"CNSR": ~FAILED, "days": TIMES}), None),
        (pd.DataFrame({"x": TIMES, "y": pd.array(FAILED, "Int64")}), "y"),
        (
            pd.DataFrame(
                {"run": pd.to_timedelta(TIMES, "h"), "temp": [5, 6, 7, 8.5], "event": FAILED}
            ),
            None,
        ),
        ({"time": TIMES, "status": list("FFSF")}, None),
        (pl.DataFrame(COLUMNS), None),
        (pl.LazyFrame(COLUMNS), None),
        (pa.table(COLUMNS), None),
        (xr.Dataset({name: ("unit", values) for name, values in COLUMNS.items()}), None),
        (np.rec.fromarrays([FAILED, TIMES], names=["cens", "Survival_in_days"]), None),
        (stats.CensoredData.right_censored(TIMES, ~FAILED), None),
    ],
)
def test_each_kind_of_object(data, status):
    assert spelt(*load(data, Reading(status=status))) == USUAL


def test_a_name_never_flips_values():
    frame = pd.DataFrame(COLUMNS)
    with pytest.warns(GofdistWarning, match="named 'censored'.*values alone"):
        assert spelt(*load(frame.hours, Reading(status=~frame.censored))) == USUAL
    assert spelt(*load(frame.hours, Reading(status=frame.censored, failure_code=0))) == USUAL


def test_bounds_entries_and_dates_as_arrays():
    lower, upper, mixed = [0, 2, 5, 7], [3, 4, 5, np.inf], "<3 2..4 5 7+"
    assert spelt(*load(None, Reading(lower=lower, upper=upper))) == mixed
    assert spelt(*load([None, 2, 5, 7], Reading(upper=[3, 4, 5, None]))) == mixed
    assert (
        spelt(*load(stats.CensoredData([5], left=[3], right=[7], interval=[[2, 4]]), Reading()))
        == mixed
    )
    assert spelt(*load(pd.IntervalIndex.from_breaks([0, 3, 4]), Reading())) == "<3 3..4"
    assert spelt(*load([3, 4], Reading(entry=[1, 0], count=[2, 1]))) == "1@3 1@3 4"
    start, end = pd.to_datetime(["2020-01-01"] * 2), pd.to_datetime(["2020-01-04", None])
    how = Reading(start=start, end=end, as_of=datetime.date(2020, 1, 9))
    assert spelt(*load(None, how)) == "3 8+"


def test_numbers_are_not_spelt_out_one_by_one(monkeypatch):
    spelt_out, spell = [], cells.spell_number
    monkeypatch.setattr(cells, "spell_number", lambda x: spelt_out.append(x) or spell(x))
    times = np.linspace(1, 2, 50_000)
    how = Reading(status=np.arange(50_000) % 2, entry=times / 2, count=np.full(50_000, 20_000))
    assert load(times, how)[0].units.n == 10**9
    assert len(spelt_out) < 2_000


@pytest.mark.parametrize(
    ("data", "status", "message"),
    [
        ([1, np.nan, 3], None, "row 2: the time is missing"),
        (np.array([1, np.nan, 3]), None, "row 2: the time is missing"),
        (pd.Series([1, pd.NA], dtype="Float64"), None, "row 2: the time is missing"),
        (pl.Series([1, None]), None, "row 2: the time is missing"),
        (np.ma.array([1, 2], mask=[0, 1]), None, "row 2: the time is missing"),
        ([1, 2, 3], pd.array([True, None, False]), "row 2: the status is missing"),
        ([1, np.inf], None, "row 2.*not finite"),
        (np.array([1, 2], "timedelta64[M]"), None, "months"),
        (pd.to_datetime(["2020-01-01", "2020-01-02"]), None, "dates"),
        (pd.Series([1, 2]), pd.Series([1, 0], index=[1, 2]), "different indexes"),
        (pd.Series([1, 2], index=[0, 0]), pd.Series([1, 0]), "different indexes"),
        ([1, 2], [1], "differ in length"),
        ([1, 2], "status", "as arrays"),
        (COLUMNS, FAILED, "by name"),
        (np.ones((3, 2)), None, "one-dimensional"),
        ([[1], [1, 2]], None, "one-dimensional"),
        (5, None, "one-dimensional"),
        ([], None, "no data"),
        (None, None, "no data"),
    ],
)
def test_bad_objects(data, status, message):
    with pytest.raises(InputError, match=message):
        load(data, Reading(status=status))


@pytest.mark.parametrize(
    ("content", "title"),
    [
        ("Time to failure (h)\n5\n6\n", ("Time to failure", "h")),
        ("life_days\n5\n6\n", ("life", "days")),
        ("Strength,status\n[MPa],\n5,1\n6,1\n", ("Strength", "MPa")),
        ("cycles\n5\n6\n", ("cycles", "")),
        ("Run\n50:00:00\n60:00:00\n", ("Run", "h")),
        ("a,b\n2020-01-01,2020-01-05\n", ("", "days")),
        ("5\n6\n", ("", "")),
    ],
)
def test_the_name_and_unit_of_the_times(content, title):
    (sample,) = read(content)
    assert (sample.name, sample.unit) == title


@pytest.mark.parametrize(
    "law",
    [
        stats.expon(scale=300),
        stats.weibull_min(1.5, 0, 200),
        stats.lognorm(s=1.2, scale=90),
        stats.fisk(2, scale=70),
        stats.gamma(a=0.7, scale=400),
        stats.norm(100, 500),
        stats.rayleigh(scale=400),
        stats.chi2(3, scale=90),
    ],
)
def test_a_frozen_law_is_the_null(law):
    result = gofdist.test(TIMES, null=law, replications=19)
    assert result.log_likelihood == pytest.approx(law.logpdf(TIMES).sum())


def test_other_laws_of_scipy():
    assert gofdist.test("jute-fibre", null=stats.weibull_min, replications=19).null == "weibull"
    for law, message in [(stats.poisson(2), "not poisson"), (stats.expon(5), "loc=5")]:
        with pytest.raises(InputError, match=message):
            gofdist.test(TIMES, null=law)
