"""No text overlaps another or leaves its figure, whatever the names."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from skillopt import plots
from skillopt.plots.lettering import label, labels
from tests.plots.examples import (
    AWKWARD,
    designed,
    drawn,
    model,
    plan_table,
    sensitivity_of,
    simulated,
    sweep_table,
)

# A missing glyph and a layout that collapses are both only warnings to matplotlib.
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def two_way(size):
    customers, teams = list(model(size).customers), list(model(size).servers)
    return sweep_table({f"customers.{customers[0]}.target": customers, f"servers.{teams[0]}.cost": teams})


SOURCES = {
    plots.staffing: designed,
    plots.skill_graph: designed,
    plots.rates: designed,
    plots.waits: simulated,
    plots.idle_times: simulated,
    plots.tornado: sensitivity_of,
    plots.link_effects: sensitivity_of,
    plots.sweep_lines: two_way,
    plots.sweep_heat_map: two_way,
    plots.plan_staffing: plan_table,
}


def text_faults(figure):
    """What is wrong among the texts that are really drawn."""
    boxes, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            boxes[text] = Text.get_window_extent(text, renderer)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", record)
        FigureCanvasAgg(figure).draw()
    assert len(boxes) > 3
    cut = [text for text, box in boxes.items() if figure.bbox.count_contains(box.corners()) < 4]
    return cut + [(one, other) for one, other in combinations(boxes, 2) if boxes[one].overlaps(boxes[other])]


@pytest.mark.parametrize("size", ["small", "long", "awkward"])
@pytest.mark.parametrize("plot", SOURCES)
def test_text_is_whole_and_apart(plot, size):
    assert text_faults(drawn(plot, SOURCES[plot](size)).figure) == []


@pytest.mark.parametrize("plot", [plots.skill_graph, plots.rates])
def test_two_hundred_types(plot):
    assert text_faults(drawn(plot, designed("huge")).figure) == []


@pytest.mark.parametrize("plot", [plots.sweep_lines, plots.sweep_heat_map])
def test_ten_thousand_points(plot):
    table = sweep_table({"arrival_rate": np.linspace(20, 4e5, 100), "target.wait": np.linspace(0, 2, 100)})
    assert text_faults(drawn(plot, table).figure) == []


def test_contours_and_classes():
    assert text_faults(drawn(plots.delta_contours, designed("small")).figure) == []
    assert text_faults(drawn(plots.skill_graph, designed("classes")).figure) == []


def test_a_callers_axes_are_used_and_not_resized():
    figure = Figure((11, 4), layout="constrained")
    for plot, ax in zip((plots.staffing, plots.rates), figure.subplots(1, 2), strict=True):
        assert plot(designed("small"), ax) is ax
    assert figure.get_size_inches().tolist() == [11, 4]
    assert text_faults(figure) == []


def test_the_check_sees_overlap_and_clipping():
    ax = drawn(plots.staffing, designed("small"))
    extra = [ax.figure.text(x, 0.4, "in the way") for x in (0.3, 0.31, 0.99)]
    assert text_faults(ax.figure) == [extra[2], (extra[0], extra[1])]


def test_names_are_plain_text_in_ticks_and_keys():
    ticks = drawn(plots.staffing, designed("awkward")).get_yticklabels()
    key = drawn(plots.plan_staffing, plan_table("awkward")).get_legend().get_texts()
    for texts in (ticks, key):
        assert [text.get_text() for text in texts[:3]] == AWKWARD[:3]
        assert texts[3].get_text().endswith(r"\x1b[31m\n")
        assert not any(text.get_parse_math() for text in texts)


def test_a_character_that_no_font_has_is_spelt_out():
    assert label("é\U000e0fff") == r"é\U000e0fff"


def test_long_names_keep_the_words_in_which_they_differ():
    for number, text in enumerate(labels(model("long").servers)):
        assert f"…{number} (" in text
    assert len(set(labels(["x" * 99 + "a" + "y" * 99, "x" * 99 + "b" + "y" * 99, "\n", r"\n"]))) == 4
