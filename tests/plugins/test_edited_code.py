"""A store judges edited code by the values that it gives."""

import time
from pathlib import Path

import numpy as np
import pytest

import gofdist
from gofdist.runner.jobs.run import draft_job
from gofdist.store import Store
from gofdist.store.jobs import JobRecord, announce_job
from gofdist.study.validation import load_design
from tests.support import cli, simulate

SOURCE = """
import numpy as np
import gofdist

@gofdist.statistic()
def r2(s):
    return (s.cdf**2).sum(axis=1) / 3

@gofdist.law
def own(times, k):
    return -(times**k)
"""
REWRITTEN = SOURCE.replace("(s.cdf**2).sum(axis=1) / 3", "np.einsum('ij,ij->i', s.cdf / 3, s.cdf)")
REWRITTEN += "\n@gofdist.statistic\ndef second(s):\n    return s.cdf[:, 0]\n"
KEYS = {"scheme": "type2", "n": [8, 12], "observed": 1, "replications": 600}
KEYS |= {"statistics": "r2", "alternatives": "own(2)"}


def plugin(source):
    Path("mine.py").write_text(source)
    return ["mine.py"]


@pytest.mark.parametrize("keep", ["all", "summary"])
def test_another_function_and_the_same_sum_in_another_order_extend_a_store(keep):
    larger = KEYS | {"statistics": ["r2", "second"], "replications": 900, "keep": keep}
    simulate("grown", plugin(SOURCE), **KEYS, keep=keep)
    grown, fresh = (simulate(store, plugin(REWRITTEN), **larger) for store in ("grown", "fresh"))
    np.testing.assert_allclose(grown.moments()["mean"], fresh.moments()["mean"], 1e-6)


@pytest.mark.parametrize(
    ("keep", "old", "new", "message"),
    [
        ("all", "/ 3", "/ 3.001", "code of (own or )?r2 has changed"),
        ("summary", "/ 3", "/ 3.001", "code of (own or )?r2 has changed"),
        ("all", "/ 3", "/ (3 if s.n < 12 else 4)", "with n = 12"),
        ("all", "/ 3", "/ np.where(s.cdf[:, 0] < 0.002, np.nan, 3)", "such as nan"),
        ("all", "**k", "**(1.01 * k)", r"own or r2 has changed .* under own\(2\)"),
        ("summary", "**k", "**(1.01 * k)", r"under own\(2\)"),
        ("all", "statistic()", "statistic(tail='lower')", "from upper to lower"),
        ("all", "statistic()", "statistic(invariant=False)", "whether r2 is invariant"),
    ],
)
def test_a_real_change_is_refused(keep, old, new, message):
    simulate("store", plugin(SOURCE), **KEYS, keep=keep)
    with pytest.raises(gofdist.InputError, match=message):
        simulate("store", plugin(SOURCE.replace(old, new)), **KEYS, keep=keep)


def test_the_first_code_is_judged_too_once_other_code_has_added_values():
    simulate("store", plugin(SOURCE), **KEYS)
    simulate("store", plugin(SOURCE.replace("/ 3", "/ (3 if s.n < 20 else 4)")), **KEYS | {"n": 20})
    with pytest.raises(gofdist.InputError, match="with n = 20"):
        simulate("store", plugin(SOURCE), **KEYS)


def test_code_that_has_stored_nothing_may_be_replaced_unless_it_is_running():
    store = Store.prepare("store", load_design(KEYS, plugins=plugin(SOURCE)))
    mended = load_design(KEYS, plugins=plugin(SOURCE.replace("/ 3", "/ 4")))
    assert draft_job(mended, "store").missing
    announce_job(store.objects, JobRecord(id="elsewhere", started=(t := time.time()), updated=t))
    with pytest.raises(gofdist.InputError, match="a job is running"):
        draft_job(mended, "store")


def test_edited_code_repairs_nothing_if_no_value_is_left_to_judge_it_by():
    simulate("store", plugin(SOURCE), **KEYS)
    for chunk in Path("store/value").glob("c.*"):
        chunk.unlink()
    refusal = cli("verify", "store", "--repair", "--plugin", *plugin(REWRITTEN), code=2)
    assert "none of its stored values can be read" in " ".join(refusal.stderr.split())


def test_a_test_takes_stored_null_values_only_from_code_that_gives_them():
    simulate("store", plugin(SOURCE), **KEYS)
    times, keys = np.arange(1.0, 9) ** 1.1, {"statistics": "r2", "store": "store"}
    assert gofdist.test(times, plugins=plugin(REWRITTEN), **keys).method == "exact, stored"
    with pytest.warns(gofdist.GofdistWarning, match="fresh samples were simulated"):
        gofdist.test(times, plugins=plugin(SOURCE.replace("/ 3", "/ 4")), **keys)
