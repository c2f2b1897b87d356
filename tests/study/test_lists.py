"""A spec with lists is a store for each entry, under one location."""

import json
from pathlib import Path

import pytest

import gofdist
from gofdist.errors import InputError
from gofdist.runner.jobs.drafts import Drafts
from tests.support import SMALL_SPEC, cli, cli_rows, simulate, write_spec

SMALL = {"n": 10, "observed": 0.8, "statistics": "ad", "replications": 1000, "alternatives": None}
LISTS = {"null": ["exponential", "exponential2"], "estimator": ["mle", "mps"]}
NAMES = ["exponential+mle", "exponential+mps", "exponential2+mle", "exponential2+mps"]


def run(*options, **changes):
    return cli("run", write_spec(**SMALL | changes), *options)


def test_each_entry_has_the_values_of_a_spec_of_its_own_and_all_are_queried_as_one():
    run("--shard", "2/2", **LISTS)  # each study is one block, which falls to the first shard
    assert json.loads(cli("status", "small.zarr", "--format", "json").stdout)["state"] != "done"
    assert "4,000 of 4,000" in cli("resume", "small.zarr", "--shard", "1/1").stdout
    rows = cli_rows("table", "small.zarr", "--alpha", 0.1)
    assert [row["study"] for row in rows] == NAMES
    assert len({row["critical_value"] for row in rows}) == 4
    alone = simulate("alone", **SMALL, null="exponential2", estimator="mps").table(0.1).compute()
    joined = gofdist.open("small.zarr").table(0.1, study=NAMES[3]).compute()
    assert float(joined["critical_value"].max()) == float(alone["critical_value"].max())
    status = gofdist.job("small.zarr").status()
    assert (status.study, status.state, status.replications) == ("small", "done", 4000)
    assert "all are sound" in cli("verify", "small.zarr").stdout
    next(Path("small.zarr").glob("exponential2-mps-*/value/c.*")).write_bytes(b"damaged")
    assert NAMES[3] in cli("verify", "small.zarr", code=1).stdout
    assert "Repaired" in cli("verify", "small.zarr", "--repair", "--workers", 1).stderr
    options = {"n": 10, "statistics": "ad", "estimator": "mps", "store": "small.zarr"}
    assert gofdist.test([1, 2, 4, 5, 7, 8, 11, 15], **options).method == "exact, stored"


def test_a_list_grows_and_keeps_what_was_computed():
    run("--shard", "1/1", null=["weibull"])
    grown = run("--workers", 1, null=["exponential", "weibull"])
    assert grown.stderr.count("Nothing to compute") == 1
    assert list(gofdist.open("small.zarr").design.studies) == ["weibull", "exponential"]


def test_a_title_speaks_only_of_the_studies_that_were_selected():
    run("--shard", "1/1", scheme=["complete", "type2"], alternatives="gamma(2)")
    results = gofdist.open("small.zarr")
    caption = results.plot("rank", study="type2", bare=True).caption
    for text in (cli("rank", "small.zarr", "--sel", "study=type2").stdout, caption):
        assert "type2 censoring" in text and "complete" not in text
    assert "complete has complete samples" in " ".join(str(results.tabulate("rank")).split())


def test_a_key_belongs_to_the_schemes_that_take_it():
    keys = SMALL_SPEC | {"statistics": "ad", "scheme": ["complete", "type2", "random"]}
    jobs = Drafts.of_spec(keys | {"censoring": ["uniform", "lomax(2)"]}, None, None, ()).jobs
    assert [(job.wanted.spec.name, job.wanted.spec.observed) for job in jobs] == [
        ("complete", ()),
        *((name, (0.5, 0.8)) for name in ("type2", "random+uniform", "random+lomax(2)")),
    ]
    with pytest.raises(InputError, match="removals belongs to"):
        Drafts.of_spec(keys | {"removals": "even"}, None, None, ())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"null": []}, "null is empty"),
        ({"null": ["weibull", "wiebull"]}, "Did you mean"),
        (
            {"null": [f"gamma({k})" for k in range(1, 52)], "estimator": ["mle", "mps"]},
            "100 studies",
        ),
        ({"null": [["weibull"]]}, "null should be"),
    ],
)
def test_a_bad_list_is_refused_before_anything_is_written(changes, message, tmp_path):
    assert message in cli("run", write_spec(**SMALL | changes), code=2).stderr
    assert not (tmp_path / "small.zarr").exists()


def test_a_single_study_and_a_list_never_share_a_place():
    run("--shard", "1/1")
    assert "a single study" in cli("run", write_spec(**SMALL | LISTS), code=2).stderr
