import numpy as np
import pytest

import gofdist
from tests.support import cli, cli_rows, simulate

STUDIES = {
    "counted": {},
    "weibull": {"null": "weibull", "statistics": ["ks", "ad"], "replications": 9000},
    "timed": {
        "scheme": "hybrid1",
        "n": 20,
        "r": [8, 12],
        "statistics": "ad",
        "alternatives": ["gamma(2)", "weibull(2)"],
    },
}


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    folder = tmp_path_factory.mktemp("several")
    for name, keys in STUDIES.items():
        simulate(folder / f"{name}.zarr", name=name, estimates=True, **keys)
    return [folder / f"{name}.zarr" for name in STUDIES]


@pytest.mark.parametrize("query", ["table", "power", "moments", "estimates", "converge"])
def test_each_study_has_the_figures_that_it_has_alone(stores, query):
    joint = getattr(gofdist.open(stores), query)().compute()
    assert list(joint["study"]) == ["counted", "weibull", "timed[r=8]", "timed[r=12]"]
    counted, weibull, timed = (getattr(gofdist.open(s), query)().compute() for s in stores)
    alone = [counted, weibull, timed.sel(r=8), timed.sel(r=12)]
    for label, own in zip(joint["study"].values, alone, strict=True):
        part = joint.sel(study=label)
        assert part["replications"].count() == own["replications"].count()
        part = part.sel({dim: own[dim].values for dim in own.dims})
        for name in own.data_vars:
            np.testing.assert_array_equal(part[name], own[name])


def test_values_are_those_of_each_store_whatever_its_blocks(stores):
    joint = gofdist.open(*stores[:2]).values(statistic="ad")
    for store in stores[:2]:
        own = gofdist.open(store).values(statistic="ad").values
        part = joint.sel(study=store.stem).values
        np.testing.assert_array_equal(part[..., : own.shape[-1]], own)
        assert np.isnan(part[..., own.shape[-1] :]).all()


def test_a_table_knows_each_studys_null_and_calibration(stores):
    rows = cli_rows("power", *stores, "--sel", "statistic=ad", "--sel", "study=weibull,timed")
    calibrations = {row["study"]: row["calibration"] for row in rows}
    assert calibrations == {"weibull": "exact", "timed[r=8]": "plugin", "timed[r=12]": "plugin"}
    words = " ".join(cli("power", *stores[:2]).stdout.split())
    assert "type2 censoring" in words.partition("observed")[0]
    assert "weibull has weibull null" in words
    assert "The rows for null, weibull(2) in weibull are sizes" in words


@pytest.mark.parametrize(
    "kind", ["heatmap", "curves", "surface", "size", "density", "converge", "alternatives"]
)
def test_every_figure_takes_several_stores(stores, kind):
    results = gofdist.open(stores[:2] if kind == "surface" else stores)
    figure = results.plot(kind, statistic="ad", **{} if kind == "surface" else {"n": 20})
    legends = [text.get_text() for legend in figure.legends for text in legend.get_texts()]
    shown = " ".join([*legends, *(axes.get_title() for axes in figure.axes)])
    assert "counted" in shown and "weibull" in shown


def test_curves_compare_the_studies_in_one_panel(stores):
    figure = gofdist.open(stores[:2]).plot("curves", statistic="ad", n=20)
    for store in stores[:2]:
        (line,) = (line for line in figure.axes[0].lines if line.get_label() == store.stem)
        own = gofdist.open(store).power(statistic="ad", n=20, dist="weibull(2)")["power"]
        np.testing.assert_array_equal(line.get_ydata(), own.values.ravel())
    cli("plot", *stores, "--x", "study", "--sel", "n=20")


def test_studies_of_one_name_go_by_their_folders_and_a_store_cannot_come_twice():
    for name in ("a.zarr", "b.zarr"):
        simulate(name, n=10, replications=1000)
    assert {row["study"] for row in cli_rows("table", "a.zarr", "b.zarr")} == {"a", "b"}
    assert "named twice" in cli("table", "a.zarr", "./a.zarr", code=2).stderr
    with pytest.raises(gofdist.InputError, match=r"one study at a time.*a\.zarr.*b\.zarr"):
        gofdist.open("a.zarr", "b.zarr").report("report.html")
