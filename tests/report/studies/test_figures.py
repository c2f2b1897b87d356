import re
import shlex
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gofdist.errors import GofdistWarning, InputError
from gofdist.report.formats.style import literal, new_figure, save_figure
from gofdist.report.studies import figures
from gofdist.report.studies.figures.layout import Layout, sweeps
from gofdist.study.validation import load_design
from tests.support import SMALL_SPEC, cli, simulate

ONE_PLAN = {"n": 20, "observed": 0.8}


def line(axes, label):
    (found,) = (each for each in axes.lines if each.get_label() == label)
    return found.get_xydata().T


def panel(figure, title):
    (found,) = (axes for axes in figure.axes if axes.get_title().replace("\xa0", " ") == title)
    return found


def colour_bars(figure):
    return [axes.get_ylabel() for axes in figure.axes if axes.get_label() == "<colorbar>"]


def rejection_rate(results, dist, alpha=0.05, **plan):
    """Of ad, straight from the stored values."""
    null, other = (results.values(dist=d, statistic="ad", **plan).values for d in ("null", dist))
    return np.mean(other > np.quantile(null.astype(float), 1 - alpha))


def test_a_heat_map_puts_each_power_in_its_own_cell(swept):
    figure = swept.plot(dist=["null", "weibull(2)"], n=20)
    axes = panel(figure, "weibull(2)")
    expected = [rejection_rate(swept, "weibull(2)", n=20, observed=p) for p in (0.5, 0.8)]
    assert list(axes.collections[0].get_array()[0]) == pytest.approx(expected)
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0.5", "0.8"]
    assert figure.axes[0].get_yticklabels()[0].get_text() == "ad"
    bold = {
        text.get_position(): text.get_text() for text in axes.texts if text.get_weight() == "bold"
    }
    assert bold == {(i, 0): f"{power:.2f}"[1:] for i, power in enumerate(expected)}
    assert all(text.get_weight() == "normal" for text in panel(figure, "null (size)").texts)


@pytest.mark.parametrize("alpha", [0.01, 0.1, 0.6])
def test_a_heat_map_draws_sizes_white_at_the_level_blue_below_and_red_above(timed, alpha):
    with pytest.warns(GofdistWarning, match="Size is"):
        figure = timed.plot(alpha=alpha)
    (mesh,) = panel(figure, "null (size)").collections
    assert min(mesh.to_rgba(alpha)) > 0.95
    (red, _, blue, _), (more_red, _, less_blue, _) = map(mesh.to_rgba, (alpha / 2, 1.5 * alpha))
    assert blue > red + 0.2
    assert more_red > less_blue + 0.2
    assert panel(figure, "gamma(2)").collections[0].get_clim() == (0, 1)
    assert colour_bars(figure) == ["power", f"size (level {alpha})"]


def test_a_heat_map_has_a_colour_bar_only_for_what_it_shows(swept):
    assert colour_bars(swept.plot(dist="null")) == ["size (level 0.05)"]
    assert colour_bars(swept.plot(dist="weibull(2)")) == ["power"]


def test_a_sweep_through_the_null_has_its_sizes_on_their_own_scale(swept):
    axes = swept.plot("heatmap", x="shape", **ONE_PLAN).axes[0]
    drawn = {mesh.get_clim(): list(~mesh.get_array().mask[0]) for mesh in axes.collections}
    assert drawn == {(0, 1): [True, False, True, True], (0, 0.1): [False, True, False, False]}


def test_curves_follow_a_sweep_in_a_band_of_two_errors(swept):
    figure = swept.plot("curves", **ONE_PLAN)
    shapes, power = line(figure.axes[0], "ad")
    assert list(shapes) == [0.5, 1, 1.5, 2]
    assert power == pytest.approx(
        [rejection_rate(swept, f"weibull({k})", **ONE_PLAN) for k in shapes]
    )
    band = figure.axes[0].collections[0].get_paths()[0].vertices
    se = swept.power(dist="weibull(2)", statistic="ad", **ONE_PLAN)["se"].values.item()
    assert np.ptp(band[band[:, 0] == 2, 1]) == pytest.approx(4 * se)
    assert "not shown: lognormal(1)" in figure.get_supxlabel()


def test_a_surface_is_coloured_by_the_power_at_each_point(swept):
    figure = swept.plot("surface", x="shape", y="r", n=20, statistic="ad")
    dots = figure.axes[0].collections[-1]
    assert len(dots.get_offsets()) == 8
    for (shape, r), colour in zip(dots.get_offsets(), dots.get_facecolors(), strict=True):
        tenth = min(int(10 * rejection_rate(swept, f"weibull({shape})", n=20, r=r)), 9)
        assert colour == pytest.approx(matplotlib.colormaps["viridis"](tenth / 9), abs=0.02)


def test_the_size_figure_shows_the_oracle_failing_on_another_scale(timed):
    figure = timed.plot("size", calibration="oracle", observed=0.9)
    levels, sizes = line(panel(figure, "null"), "t3")
    assert sizes == pytest.approx(levels, abs=1 / 4000)
    assert (line(panel(figure, "exponential(scale=2)"), "t3")[1] > 3 * levels).all()
    assert "oracle" in figure.get_suptitle()


def test_a_comparison_warns_of_a_size_off_its_level(timed):
    with pytest.warns(GofdistWarning, match="Size is below the level for .*t3"):
        figure = timed.plot("curves", dist="gamma(2)")
    hollow = [each for each in figure.axes[0].lines if each.get_markerfacecolor() == "w"]
    assert list(hollow[1].get_xdata()) == [0.3, 0.9]


def test_a_two_sided_density_is_near_normal_with_both_critical_values(swept):
    axes = swept.plot("density", statistic="brain-shapiro", **ONE_PLAN).axes[0]
    values, density = line(axes, "20")
    assert density == pytest.approx(stats.norm.pdf(values), abs=0.08)
    assert [mark.get_xdata()[0] for mark in axes.lines[1:]] == pytest.approx(
        [-1.96, 1.96], abs=0.17
    )


def test_convergence_shows_the_published_limit_and_names_who_has_none(timed, swept):
    # The 5% point of ad for an exponential null, half observed.
    axes = swept.plot("converge", statistic="ad", observed=0.5).axes[0]
    assert line(axes, "limit")[1] == pytest.approx(0.6235, abs=0.001)
    assert "known here for t3" in timed.plot("converge").get_supxlabel()
    with pytest.raises(InputError, match="no limit to draw"):
        timed.plot("converge", statistic="t3")


@pytest.mark.parametrize(
    ("dist", "hazard"),
    [
        ("lfr(2)", lambda t: 1 + 2 * t),
        ("makeham(3)", lambda t: 1 + 3 * (1 - np.exp(-t))),
        (
            "uniform(loc=0.5)",
            lambda t: np.where(t < 0.5, 0, np.where(t < 1.5, 1 / (1.5 - t), np.nan)),
        ),
    ],
)
def test_hazards_follow_their_closed_forms(dist, hazard):
    _, hazards = simulate("store", alternatives=dist, replications=100).plot("alternatives").axes
    times, drawn = line(hazards, dist)
    np.testing.assert_allclose(drawn, hazard(times), rtol=1e-9)


def test_distribution_and_hazard_functions_are_scipys(timed):
    cdfs, hazards = timed.plot("alternatives").axes
    for name, law in (("gamma(2)", stats.gamma(2)), ("null", stats.expon())):
        times, cdf = line(cdfs, name)[:, 1:]
        assert cdf == pytest.approx(law.cdf(times))
        assert line(hazards, name)[1, 1:] == pytest.approx(law.pdf(times) / law.sf(times))
    assert [stop.get_xdata()[0] for stop in cdfs.lines[-2:]] == pytest.approx(-np.log([0.7, 0.1]))


def test_sweeps_are_found_in_any_parameter():
    found = sweeps(["beta(2,1)", "beta(2,3)", "uniform", "exponential", "exponential(scale=2)"])
    assert {dist: (each["sweep"], each["shape"]) for dist, each in found.items()} == {
        "beta(2,1)": ("beta(2,b)", 1),
        "beta(2,3)": ("beta(2,b)", 3),
        "exponential": ("exponential(scale)", 1),
        "exponential(scale=2)": ("exponential(scale)", 2),
    }


@pytest.mark.parametrize("kind", [kind for kind in figures.KINDS if kind != "rank"])
def test_a_crowded_figure_is_refused_with_advice_that_works(kind):
    sizes = {"n": list(range(10, 70, 10)), "observed": [k / 20 for k in range(7, 20)]}
    laws = ["weibull(1:4:0.25)", "gamma(2:4:1)"]
    design = load_design(
        SMALL_SPEC | sizes | {"statistics": ["ad", "ks", "cvm", "watson"], "alternatives": laws}
    )
    with pytest.raises(InputError, match="illegible") as refusal:
        figures.arrange(design, kind, {}).refuse_if_crowded()
    advice = shlex.split(str(refusal.value).partition("as with")[2])[1::2]
    selection = {name: values.split(",") for name, values in (part.split("=") for part in advice)}
    figures.arrange(design, kind, selection).refuse_if_crowded()


@given(st.sets(st.tuples(*[st.integers(1, 9)] * 3), min_size=1), st.integers(1, 9))
def test_thinning_ends_within_the_limits_with_something_left(cells, limit):
    points = [dict(zip(("n", "r", "statistic"), cell, strict=True)) for cell in cells]
    kept, _ = Layout(points, ["n", "r"], "statistic", max_panels=limit, max_lines=3).thinned()
    assert 1 <= len({(point["n"], point["r"]) for point in kept}) <= limit
    assert len({point["statistic"] for point in kept}) <= 3


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")]
)
def test_a_figure_is_saved_by_its_suffix_and_replaces_only_its_own_kind(suffix, start):
    path = save_figure(new_figure(1, 1), f"a.{suffix}")
    first = path.read_bytes()
    assert first.startswith(start)
    assert save_figure(new_figure(1, 1), path).read_bytes() == first
    path.write_bytes(b"mine")
    with pytest.raises(InputError, match="did not make it"):
        save_figure(new_figure(1, 1), path)
    assert [each.read_bytes() for each in Path().iterdir()] == [b"mine"]


def test_a_users_text_is_drawn_literally():
    figure = new_figure(2, 1)
    figure.suptitle(literal(r"$\nonsense{$ 日"))
    assert r"$\nonsense{$ [U+65E5]" in save_figure(figure, "a.svg").read_text().replace(r"\$", "$")


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_command_writes_a_figure_and_leaves_matplotlibs_settings_alone(timed):
    before = settings()
    result = cli("plot", timed.location, "--sel", "dist=gamma(2)")
    assert Path("heatmap.png").read_bytes().startswith(b"\x89PNG")
    assert (result.stdout, settings()) == ("", before)
    assert "Warning: Size is below" in result.stderr
    assert re.search(rf"--kind \[{'.'.join(figures.KINDS)}\]", cli("plot", "--help").stdout)


def settings():
    return {key: matplotlib.rcParams[key] for key in matplotlib.rcParams if key != "backend"}


def test_a_figure_shows_in_a_notebook(swept):
    assert swept.plot("density", statistic="ad", **ONE_PLAN)._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-o a.jpg", "must end in .png or .svg or .pdf"),
        ("-o none/a.png", "no folder"),
        (f"-o {'a' * 300}.png", "too long"),
        ("--alpha 0.1 --alpha 0.2", "single alpha"),
        ("--alpha 5", "between 0 and 1"),
        ("--kind surface --sel n=10 --sel observed=0.5", "Try --kind curves"),
        ("--kind surface --x observed --y r", "Try --kind curves"),
        ("--kind curves --x shape --sel dist=lognormal", "no shape is swept"),
        ("--kind curves --x removals", "unknown axis"),
        ("--kind density --x n", "cannot be chosen for density"),
        ("--kind size --sel dist=lognormal", "select dist=null"),
        ("--sel n=11", "The store has: 10, 20"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_requests_are_explained(swept, options, message):
    assert message in cli("plot", swept.location, *options.split(), code=2).stderr
    assert not list(Path().iterdir())
