from pathlib import Path

import numpy as np
import pytest

from gofdist.errors import GofdistWarning, InputError
from gofdist.study.files import bundled_jobs, load_spec
from gofdist.study.lists import studies_in
from gofdist.study.validation import load_design
from tests.support import SMALL_SPEC, cli, cli_rows, write_spec

CLEAN = """name = "s"
scheme = "type1"  # café
n = [20]
observed = [0.7]
statistics = ["ad", "t3(expected=d)"]
alternatives = ["gamma(2)"]
replications = 100000
"""


def design_of(content):
    Path("spec.toml").write_bytes(content)
    return load_design("spec.toml").model_dump()


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_spec_reads_the_same_however_it_was_saved(encoding, newline):
    assert design_of(CLEAN.replace("\n", newline).encode(encoding)) == design_of(CLEAN.encode())


def test_free_text_in_a_legacy_code_page_gets_a_warning():
    with pytest.warns(GofdistWarning, match="Windows-1252"):
        assert design_of(CLEAN.replace('"s"', '"é"').encode("cp1252"))["spec"]["name"] == "é"


def test_case_scalars_and_exponents_just_work():
    casual = """Name = "s"
    SCHEME = "Type-I"
    N = 20
    observed = 0.7
    statistics = ["AD", "T3(Expected = D)", "ad"]
    alternatives = "Gamma(2.0)"
    replications = 1e5
    """
    assert design_of(casual.encode()) == design_of(CLEAN.encode())


def test_python_ranges_and_arrays_are_lists():
    spec = load_spec(SMALL_SPEC | {"n": range(10, 31, 10), "observed": np.arange(1, 4) * 0.1})
    assert (spec.n, spec.observed) == ((10, 20, 30), (0.1, 0.2, 0.3))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"replicatons": 5}, "Did you mean 'replications'"),
        ({"scheme": "tpye2"}, "Did you mean 'type2'"),
        ({"scheme": None}, "'scheme' is missing"),
        ({"null": "exponental"}, "Did you mean 'exponential'"),
        ({"statistics": []}, "statistics is empty"),
        ({"statistics": ["tp"]}, "tp does not suit type2"),
        ({"null": "weibull"}, "brain-shapiro does not suit the weibull null"),
        ({"fit": False}, "cannot test a fully specified null"),
        (
            {"observed": [0.2]},
            "brain-shapiro needs at least 3 failures, but n = 10 gives at most 2",
        ),
        ({"observed": [0.01]}, "leaves no failures"),
        ({"observed": [0.1], "statistics": "ad"}, "needs at least 2 failures"),
        ({"observed": [70]}, "such as 0.7 for 70%"),
        ({"observed": None}, "needs observed (or r)"),
        ({"observed": None, "r": [15]}, "r = 15 failures cannot come from n = 10"),
        ({"r": [5]}, "give only one"),
        ({"scheme": "complete"}, "remove observed"),
        ({"scheme": "type1", "observed": 1}, "stop time at infinity"),
        ({"scheme": "type1", "r": 3}, "r does not apply"),
        ({"scheme": "hybrid1"}, "needs r"),
        ({"scheme": "hybrid2", "r": 11, "statistics": "ad"}, "cannot come from n = 10"),
        ({"scheme": "progressive"}, "needs removals"),
        ({"scheme": "progressive", "removals": "frist"}, "Did you mean 'first'"),
        ({"scheme": "progressive", "removals": [1, 1, 1]}, "make n = 6"),
        ({"scheme": "progressive", "removals": [1, -1]}, "removals should be"),
        ({"removals": "first"}, "belongs to the progressive"),
        ({"cut": "own"}, "cut does not apply"),
        ({"n": [10.5]}, "n should be a whole number"),
        ({"n": True}, "n should be a number"),
        ({"n": []}, "sample sizes"),
        ({"n": 10**6}, "limited to 100,000"),
        ({"n": 2000, "statistics": "ratio-ad"}, "limited to 1,000"),
        ({"n": list(range(10, 2000)), "alternatives": "gamma(1:999:1)"}, "1,000,000 cells"),
        ({"replications": 0}, "replications should be greater"),
        ({"replications": 1e30}, "replications"),
        ({"seed": -1}, "seed"),
        ({"alternatives": ["norm"]}, "negative times"),
        ({"keep": "some"}, "'all' or 'summary'"),
    ],
)
def test_a_bad_spec_is_refused_before_any_work(changes, message):
    assert message in cli("run", write_spec(**changes), code=2).stderr
    assert [path.name for path in Path().iterdir()] == ["study.toml"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"scheme = type1\n", "line 1.*scheme = type1"),
        ("scheme = “type1”\n".encode(), "straight quotes"),
        (b"n = 1\nN = 2", "given twice"),
        (b"n = " + b"[" * 5000, "nested too deeply"),
        (b"#" * (1 << 21), "1 MiB"),
        (bytes(range(255, 0, -1)), "not valid TOML"),
    ],
    ids=range(6),
)
def test_a_file_that_is_no_spec_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        design_of(content)


def test_a_missing_file_suggests_a_job():
    assert "Did you mean 'quickstart'" in cli("run", "quikstart", code=2).stderr


def test_r_with_several_sizes_makes_only_the_cells_asked_for():
    design = load_design(SMALL_SPEC | {"observed": [], "r": [5, 8]})
    assert set(design.panel.plans) == {(10, 0.5), (10, 0.8), (20, 0.25), (20, 0.4)}


def test_a_list_of_removals_implies_n():
    design = load_design({"scheme": "progressive", "removals": [0, 0, 3, 3], "statistics": "ad"})
    assert design.panel.plans == ((10, 0.4, "0x2-3x2"),)


@pytest.mark.parametrize("job", bundled_jobs())
def test_bundled_jobs_are_valid_and_listed(job):
    name, studies = studies_in(job)
    designs = list(map(load_design, studies))
    assert (name or designs[0].spec.name) == job
    assert job in [row["job"] for row in cli_rows("list", "jobs")]


def test_init_writes_a_valid_spec_and_overwrites_nothing():
    cli("init", "mine.toml")
    assert load_design("mine.toml").spec.name == "mine"
    assert cli("init").stdout == Path("mine.toml").read_text()
    Path("mine.toml").write_text("edited")
    cli("init", "mine.toml", code=2)
    assert Path("mine.toml").read_text() == "edited"


def test_the_matrix_says_what_a_run_would_refuse():
    rows = {(r["family"], r["scheme"], r["statistic"]): r for r in cli_rows("list", "matrix")}
    assert rows["weibull", "progressive", "ad"]["supported"] == "True"
    refused = rows["weibull", "type2", "gini"]
    assert refused["supported"] == "False"
    spec = write_spec(null="weibull", statistics="gini")
    assert refused["reason"] in cli("run", spec, code=2).stderr


def test_the_lists_fit_a_terminal():
    lines = cli("list").stdout.splitlines()
    assert len(lines) > 100
    assert max(map(len, lines)) <= 100
