"""Paths into lists, and a changed model against the same model read afresh."""

import pytest

import skillopt
from skillopt import InputError
from tests.systems import shipped

FAST, FEW_LOST, BRIEF = {"answered": 0.8, "within": "20s"}, {"max_abandon": 0.05}, {"max_wait": 1}
LONE = shipped("example1", {"service_level": FAST})
LISTED = shipped("example1", {"service_level": [FAST, FEW_LOST, BRIEF]})


@pytest.mark.parametrize(
    ("model", "changes", "rules"),
    [
        (LONE, {"service_level.answered": 0.9}, FAST | {"answered": 0.9}),
        (LONE, {"service_level.0.answered": 0.9}, FAST | {"answered": 0.9}),
        (LONE, {"service_level.1": BRIEF}, [FAST, BRIEF]),
        (LONE, {"service_level.0": None}, []),
        (shipped("example1"), {"service_level.0.max_wait": 1}, BRIEF),
        (LISTED, {"service_level.1.per": "total"}, [FAST, FEW_LOST | {"per": "total"}, BRIEF]),
        (LISTED, {"service_level.answered": 0.9}, [FAST | {"answered": 0.9}, FEW_LOST, BRIEF]),
        (LISTED, {"service_level.3": FAST}, [FAST, FEW_LOST, BRIEF, FAST]),
        (
            LISTED,
            {"service_level.0": None, "service_level.1.max_abandon": 0.1},
            [{"max_abandon": 0.1}, BRIEF],
        ),
        (LISTED, {"service_level.0": None, "service_level.2": None}, [FEW_LOST]),
        (LISTED, {"service_level.0": None, "service_level": [BRIEF]}, [BRIEF]),
    ],
)
def test_a_rule_goes_by_its_place(model, changes, rules):
    assert model.with_changes(changes).to_dict()["service_level"] == rules


@pytest.mark.parametrize(
    ("model", "path", "message"),
    [
        (shipped("example2"), "classes.low.customers.c1", r"is a list.*customers\.0"),
        (LISTED, "service_level.3.answered", "has 3 items, counted from 0"),
        (LISTED, "service_level.4", "has 3 items, counted from 0"),
        (LISTED, "service_level.-1.answered", "'-1'"),
        (LISTED, "service_level.0.answerd", "Did you mean 'answered'"),
        (LONE, "service_level.1.answered", "has 1 item,"),
    ],
)
def test_a_path_that_leads_nowhere_is_refused_also_before_a_sweep(model, path, message):
    with pytest.raises(InputError, match=message):
        model.with_changes({path: 0.5})
    with pytest.raises(InputError, match=message):
        skillopt.sweep(model, {path: [0.5]})


def test_a_bad_value_in_a_list_is_blamed_on_the_change():
    with pytest.raises(InputError, match=r"as changed: service_level\.1\.max_abandon: 7"):
        LISTED.with_changes({"service_level.1.max_abandon": 7})


def test_shifts_go_by_name_and_their_breaks_by_place():
    model = shipped("example1", {"shifts": {"7.5h": {"length": "8h", "breaks": [{"length": "30min"}]}}})
    assert model.with_changes({"shifts.7.5h.breaks.0.length": 45}).shifts["7.5h"].breaks[0].length == 45
    with pytest.raises(InputError, match="shifts has no 'late'"):
        model.with_changes({"shifts.late.length": "4h"})


def test_a_link_takes_its_routing_with_it():
    model = shipped("example1", {"servers.s1.routing.c1.delay": 1, "servers.s1.routing.c2.delay": 2})
    assert list(model.with_changes({"servers.s1.serves.c1": None}).servers["s1"].routing) == ["c2"]
    removals = skillopt.sensitivity(model).removals
    assert not any("does not serve" in link.effect.status for link in removals)


@pytest.mark.parametrize(
    "changes",
    [
        {"target.wait": "45s"},
        {"time_unit": "s"},
        {"servers.s2.serves.c2": "3:30", "customers.c1.patience": None},
        {"mix.beta.s1": 5},
        {"mix": None, "servers.s3": None, "servers.s4": {"serves": {"c3": 1}}},
    ],
)
def test_parts_that_are_not_read_again_are_as_if_they_were(changes):
    changed = shipped("example1", {"customers.c2.patience": "90s"}).with_changes(changes)
    assert changed == skillopt.load(changed.to_dict())


def test_parts_that_are_not_read_again_are_still_checked_against_the_rest():
    with pytest.raises(InputError, match="there is no server type 's3'"):
        shipped("example1", {"servers.s3": None})


@pytest.mark.filterwarnings("error")
def test_one_rule_or_many_dump_without_a_warning():
    assert LONE.model_dump()["service_level"]["answered"] == 0.8
    assert [rule["max_wait"] for rule in LISTED.model_dump()["service_level"]] == [None, None, 1]
