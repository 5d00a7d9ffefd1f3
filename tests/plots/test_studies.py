"""What the plots of many runs draw is what their tables say."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import date2num

import skillopt
from skillopt import plots
from tests.plots.examples import drawn, model, notes, plan_table, sensitivity_of, sweep_table, tagged

GRID = {"target.wait": [0.5, 1.0], "arrival_rate": [60, 20, 200, 100]}


def texts(items):
    return [text.get_text() for text in items]


def test_lines_are_sorted_and_break_where_there_is_no_answer():
    ax = drawn(plots.sweep_lines, sweep_table(GRID))
    first, second = tagged(ax, "line")
    assert first.get_xdata().tolist() == [20, 60, 100, 200]
    np.testing.assert_equal(
        [first.get_ydata(), second.get_ydata()], [[101, 100, np.nan, 102], [105, 104, 107, 106]]
    )
    assert tagged(ax, "no answer")[0].get_xdata().tolist() == [100]
    assert tagged(ax, "flagged")[0].get_xydata().tolist() == [[20, 105]]
    assert texts(ax.get_legend().texts) == ["0.5", "1", "theta not attained", "no answer"]
    assert "1 of the sweep's 8 points" in notes(ax)


def test_simulated_figures_have_their_intervals():
    table = sweep_table({"arrival_rate": [1, 2]}).assign(**{"wait.c1": [3.0, 5.0], "half_width.wait.c1": 0.5})
    ax = drawn(plots.sweep_lines, table, y="wait.c1")
    assert np.array(tagged(ax, "half_width")[0].get_segments())[:, :, 1].tolist() == [[2.5, 3.5], [4.5, 5.5]]
    assert ax.get_ylabel() == "wait.c1 (min)"


def test_scenarios_have_a_row_each():
    ax = drawn(plots.sweep_lines, sweep_table({"scenario": ["b", "a", "NA"]}))
    assert texts(ax.get_yticklabels()) == ["b", "a", "NA"]
    assert tagged(ax, "line")[0].get_xydata().tolist() == [[100, 0], [101, 1], [102, 2]]


def test_the_heat_map_has_each_point_in_its_cell():
    ax = drawn(plots.sweep_heat_map, sweep_table(GRID))
    assert (texts(ax.get_xticklabels()), texts(ax.get_yticklabels())) == (
        ["20", "60", "100", "200"],
        ["1", "0.5"],
    )
    assert ax.images[0].get_array().tolist() == [[105, 104, 107, 106], [101, 100, None, 102]]
    assert np.argwhere(~tagged(ax, "no answer")[0].get_array().mask).tolist() == [[1, 2]]


def test_paths_with_long_names_can_be_told_apart():
    paths = [f"servers.{team}.cost" for team in list(model("long").servers)[17:19]]
    ax = drawn(plots.sweep_heat_map, sweep_table(dict.fromkeys(paths, (1, 2)), "long"))
    assert "17" in ax.get_xlabel() and "18" in ax.get_ylabel()


def test_a_third_path_is_held_and_named():
    ax = drawn(
        plots.sweep_heat_map, sweep_table({"margin": [0.2, 0.1], **GRID}), x="target.wait", y="arrival_rate"
    )
    assert ax.images[0].get_array().tolist() == [[102, 106], [None, 107], [100, 104], [101, 105]]
    assert "margin is 0.2" in notes(ax)


@pytest.mark.parametrize("plot", [plots.sweep_lines, plots.sweep_heat_map])
def test_a_sweep_without_any_answer_says_so(plot):
    assert "8 of the sweep's 8" in notes(drawn(plot, sweep_table(GRID).assign(total=np.nan, status="no")))


@pytest.mark.parametrize(
    ("plot", "options", "message"),
    [
        (plots.sweep_lines, {"y": "totl"}, "Did you mean 'total'"),
        (plots.sweep_lines, {"y": "status"}, "not numbers"),
        (plots.sweep_lines, {"x": "cost"}, "was not varied"),
        (plots.sweep_heat_map, {}, "needs two paths"),
        (plots.plan_staffing, {}, "no `start` column"),
    ],
)
def test_bad_choices_are_named(plot, options, message):
    with pytest.raises(skillopt.InputError, match=message):
        drawn(plot, sweep_table({"arrival_rate": [1, 2]}), **options)


@pytest.mark.parametrize("size", ["small", "long"])
def test_a_plan_stacks_to_its_total_and_leaves_gaps(size):
    table = plan_table(size)
    ax = drawn(plots.plan_staffing, table)
    layers = [layer.get_paths()[0] for layer in tagged(ax, "staff")]
    middles = date2num(table["start"] + pd.Timedelta("15min"))
    for middle, total in [*zip(middles, table["total"].fillna(0), strict=True), (middles[4] + 1 / 48, 0)]:
        covered = [any(path.contains_point((middle, total + y)) for path in layers) for y in (-0.5, 0.5)]
        assert covered == [total > 0, False]
    assert tagged(ax, "no answer")[0].get_xdata() == pytest.approx([middles[5]], abs=1e-6)
    assert f"The peak is {table['total'].max():.0f}" in notes(ax) and "does not have (1)" in notes(ax)


def test_a_filtered_plan_keeps_the_length_of_its_intervals(tmp_path):
    (tmp_path / "calls.csv").write_text("start,calls\n09:00,100\n09:15,200\n09:30,300\n")
    ax = drawn(plots.plan_staffing, skillopt.plan(model("small"), tmp_path / "calls.csv").iloc[::2])
    assert np.multiply(ax.get_xlim(), 24) == pytest.approx([9, 9.75])
    assert "does not have (1)" in notes(ax)


def test_a_plan_without_dates_shows_none():
    ax = drawn(
        plots.plan_staffing, pd.DataFrame({"start": ["09:00", "09:30"], "status": "ok", "total": [3, 5]})
    )
    assert notes(ax) == "The peak is 5, first at 09:30."


@pytest.mark.parametrize(("figure", "scale"), [("cost", 1), ("margin", 100)])
def test_the_tornado_runs_from_the_widest_swing(figure, scale):
    result = sensitivity_of("small")
    ax = drawn(plots.tornado, result, figure=figure)
    by_path = {each.path: each for each in result.inputs}
    inputs = [by_path[path] for path in texts(ax.get_yticklabels())]
    assert [each.swing(figure) for each in inputs] == sorted(each.swing(figure) for each in result.inputs)[
        ::-1
    ]
    for side in ("low", "high"):
        changes = [scale * (each[side][figure] or 0) for each in inputs]
        assert [bar.get_width() for bar in tagged(ax, side)] == pytest.approx(changes, abs=1e-6)
    assert tagged(ax, "no answer")[0].get_ydata().round().tolist() == [inputs.index(result.inputs[0])]


def test_a_saving_that_breaks_the_mix_is_starred():
    ax = drawn(plots.link_effects, skillopt.sensitivity(model("small")))
    changes = dict(zip(texts(ax.get_yticklabels()), texts(ax.child_axes[0].get_yticklabels()), strict=True))
    assert changes["s1 → c2"].endswith("*") and not changes["s1 → c3"].endswith("*")
    assert "A * marks" in notes(ax)


def test_links_run_from_the_most_helpful():
    result = sensitivity_of("small")
    ax = drawn(plots.link_effects, result)
    best = sorted(result.new_links, key=lambda link: link.effect.cost)
    assert texts(ax.get_yticklabels())[:3] == [f"{link.server} → {link.customer}" for link in best]
    assert [bar.get_width() for bar in tagged(ax, "link added")] == pytest.approx(
        [k.effect.cost for k in best]
    )
    assert texts(ax.child_axes[0].get_yticklabels())[-1] == "no answer"
