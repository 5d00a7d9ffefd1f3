"""What the plots of one result draw is what the result says."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_hex

import skillopt
from skillopt import plots
from skillopt.plots.canvas import FittedFigure
from tests.plots.examples import EVEN, UNATTAINABLE, designed, drawn, model, notes, simulated, tagged
from tests.systems import rates_array, shipped, values


def names_at(axis):
    texts = [text.get_text().rsplit("  (")[0] for text in axis.get_ticklabels()]
    return dict(zip(axis.get_ticklocs(), texts, strict=True))


def links_drawn(ax, kind):
    left, right = names_at(ax.yaxis), names_at(ax.child_axes[0].yaxis)
    ends = {patch: patch.get_path().vertices[[0, -1], 1] for patch in tagged(ax, kind)}
    return {(left[start], right[end]): patch for patch, (start, end) in ends.items()}


def test_the_graph_has_each_flow_backup_and_eliminated_link():
    result = designed("classes")
    ax = drawn(plots.skill_graph, result)
    assert result.eliminated_links and set(links_drawn(ax, "eliminated link")) == set(result.eliminated_links)
    assert result.backup_links and set(links_drawn(ax, "backup link")) == set(result.backup_links)
    flows = links_drawn(ax, "flow")
    rates = np.array([result.rates[customer][team] for customer, team in flows])
    widths = np.array([patch.get_linewidth() for patch in flows.values()])
    assert rates.sum() == pytest.approx(1)
    assert widths / widths.sum() == pytest.approx(rates)
    key = ax.get_legend()
    colours = {
        text.get_text(): line.get_color() for text, line in zip(key.texts, key.get_lines(), strict=True)
    }
    for (_, team), patch in flows.items():
        assert to_hex(patch.get_edgecolor()) == colours[result.partition[team]]


def test_the_heat_map_holds_the_rates_and_masks_absent_links():
    cells, rates = drawn(plots.rates, designed("small")).images[0].get_array(), rates_array(designed("small"))
    assert (cells.mask == (rates == 0)).all()
    assert cells.filled(0) == pytest.approx(100 * rates)


def test_staffing_bars_and_marks():
    result = designed("classes")
    ax = drawn(plots.staffing, result)
    assert list(names_at(ax.yaxis).values()) == list(result.staff)
    for key in ("staff", "scheduled"):
        assert [bar.get_width() for bar in tagged(ax, key)] == list(result[key].values())
    assert tagged(ax, "required")[0].get_xdata() == pytest.approx(values(result.required))


def test_large_models_keep_the_largest_and_say_so():
    result = designed("huge")
    ax = drawn(plots.staffing, result)
    assert sorted(bar.get_width() for bar in tagged(ax, "staff")) == sorted(result.staff.values())[-40:]
    assert "40 largest teams are shown, of 200" in notes(ax)
    assert "40 of 200 customer types" in notes(drawn(plots.skill_graph, result))


@pytest.mark.parametrize(("plot", "figure"), [(plots.waits, "wait"), (plots.idle_times, "idle")])
def test_histograms_and_their_marks(plot, figure):
    run, design = simulated("awkward"), designed("awkward")
    ax = drawn(plot, run, design=design)
    for patch, histogram in zip(tagged(ax, "histogram"), run.histograms[figure].values(), strict=True):
        tops, edges, floor = patch.get_data()
        assert edges == pytest.approx(histogram.edges)
        assert (floor - tops) / (floor - tops).sum() * sum(histogram.shares) == pytest.approx(
            histogram.shares
        )
    assert tagged(ax, "design")[0].get_xdata() == pytest.approx(values(design[figure]))
    assert tagged(ax, "simulated mean")[0].get_xdata() == pytest.approx(values(run[figure]))


def test_a_simulation_alone_is_set_against_each_classs_target():
    assert tagged(drawn(plots.waits, simulated("classes")), "target")[0].get_xdata().tolist() == [
        1,
        1,
        2,
        2,
        3,
    ]


def test_a_wait_that_is_unknown_has_no_mark():
    run = replace(simulated("small"), wait={"c1": 1.5, "c2": None, "c3": 0.5})
    assert tagged(drawn(plots.waits, run), "simulated mean")[0].get_xydata().tolist() == [[1.5, 0], [0.5, 2]]


def test_contours_agree_with_designs_at_other_betas():
    result = skillopt.design(shipped("example1", UNATTAINABLE))
    ax = drawn(plots.delta_contours, result)
    contours = ax.collections[0]
    assert contours.levels[0] == pytest.approx(result.delta)
    assert tagged(ax, "design")[0].get_xydata()[0] == pytest.approx(values(result.beta)[:2])
    for beta in ([0.3, 0.3, 0.4], [0.1, 0.6, 0.3], [0.6, 0.15, 0.25]):
        there = skillopt.design(
            shipped("example1", {"mix": {"beta": dict(zip(result.beta, beta, strict=True))}})
        )
        delta = ((values(there.theta) - np.array([1, 2, 3]) / 6) ** 2).sum()
        assert contours.get_paths()[np.searchsorted(contours.levels, delta) - 1].contains_point(beta[:2])


def test_rates_are_asked_for_up_to_the_boundary_and_never_beyond():
    margins = []

    def rates(graph, alpha, beta):
        margins.append(
            min(*beta, *(beta[row > 0].sum() - share for row, share in zip(graph, alpha, strict=True)))
        )
        return skillopt.matching_rates(graph, alpha, beta).rates

    result = skillopt.design(shipped("example1", EVEN), rates=rates)
    with pytest.raises(skillopt.InputError, match="Pass the same one"):
        drawn(plots.delta_contours, result)
    margins.clear()
    drawn(plots.delta_contours, result, rates=rates)
    assert 0 < min(margins) < 1e-4


def barely_pooled():
    changes = {"customers.c1.share": 1e-9, "customers.c2.share": 0.7, "servers.s2.serves.c3": None}
    return skillopt.design(shipped("example1", EVEN | changes))


@pytest.mark.parametrize(
    ("plot", "source", "message"),
    [
        (plots.delta_contours, lambda: designed("classes"), "one pool of three server types"),
        (plots.delta_contours, barely_pooled, "too thin to draw"),
        (plots.waits, lambda: designed("small"), "verify=True"),
        (plots.rates, lambda: model("small"), "cannot show a Model"),
        (plots.tornado, lambda: designed("small"), "result of sensitivity"),
        (plots.sweep_lines, lambda: designed("small"), "sweep or plan"),
    ],
)
def test_the_wrong_result_is_refused(plot, source, message):
    with pytest.raises(skillopt.InputError, match=message):
        drawn(plot, source())


def test_without_axes_a_pyplot_figure_opens():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    ax = plots.staffing(designed("small"))
    assert pyplot.gcf() is ax.figure and isinstance(ax.figure, FittedFigure)
    pyplot.close(ax.figure)
