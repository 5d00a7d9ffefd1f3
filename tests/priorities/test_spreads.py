"""Spreads and their bound, against the real design of every partition."""

import numpy as np
import pytest
from scipy.optimize import linprog

import skillopt
from skillopt.priorities import pricing, search
from skillopt.priorities.integer_model import PartitionModel
from skillopt.priorities.placement import partition_problem
from skillopt.priorities.spread_bound import can_bound, spread_bound
from skillopt.priorities.spreads import ABSENT, GAINS, KEEPS, Spreads
from tests.priorities.test_bounds import every_cost
from tests.systems import TARGETS, model_of, random_graph, rates_array, sparse_graph, with_classes

WITHOUT_ABANDONMENT = [*TARGETS[:2], [{"occupancy": 0.8}, {"occupancy": 0.9}, {"wait": 0.3}]]


def small_problem(seed, changes=None):
    random = np.random.default_rng(seed)
    links, targets = random_graph(random, 6, 6, 0.55), WITHOUT_ABANDONMENT[seed % 3]
    model, _ = with_classes(random, links, 2, targets, partition={"objective": "cost"})
    return partition_problem(model.with_changes(changes or {}))


@pytest.mark.parametrize("seed", range(30))
def test_the_flows_of_a_robust_design_lie_within_a_spread(seed):
    random = np.random.default_rng(seed)
    links = sparse_graph(random, 4 + seed % 4, 8, 3 + seed % 2)
    alpha = random.lognormal(0, 1, len(links))
    result = skillopt.design(model_of(random, links, alpha / alpha.sum(), target="balanced", mix="robust"))
    rates, margin = rates_array(result), result.pools[0].margin
    gains = (rates - links * rates.sum(axis=1, keepdims=True) / links.sum(axis=1, keepdims=True)).sum(axis=0)
    roles, edges = np.where(gains > 1e-11, GAINS, KEEPS), margin * np.array([1 - 1e-7, 1 + 1e-7])
    for own, flows in zip(links, rates, strict=True):
        spreads = Spreads.of(flows.sum(), links[:, own].sum(axis=0) == 1, edges, own.sum())
        (row,) = (spreads.role == roles[own]).all(axis=1).nonzero()[0]
        assert (spreads.least[row] <= flows[own]).all()
        assert (flows[own] <= spreads.most[row]).all()
    assert (rates[links.sum(axis=1) > 1].sum(axis=0) >= edges[0]).all()


def test_the_cheapest_flows_are_those_of_a_linear_programme():
    random = np.random.default_rng(0)
    spreads = Spreads.of(2.0, np.array([True, False, False]), np.array([0, 0.3, 0.8, np.inf]), 4)
    prices = random.normal(size=spreads.role.shape)
    flows = spreads.cheapest_flows(prices)
    assert not flows[spreads.role == ABSENT].any()
    for own, price, least, most in zip(flows, prices, spreads.least, spreads.most, strict=True):
        best = linprog(price, A_eq=np.ones((1, 4)), b_eq=[2], bounds=np.column_stack([least, most]))
        assert own @ price == pytest.approx(best.fun, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_lies_between_the_flow_bound_and_the_best_partition(seed):
    problem = small_problem(seed)
    assert can_bound(problem)
    by_flows = PartitionModel(problem).solver.solve().bound
    assert by_flows < spread_bound(problem, np.inf) <= every_cost(problem)[0][0] * (1 + 1e-8)


def test_without_time_there_is_still_a_bound():
    problem = small_problem(0)
    assert PartitionModel(problem).least_price.sum() * (1 - 1e-8) <= spread_bound(problem, 0)
    assert spread_bound(problem, 0) <= every_cost(problem)[0][0]


@pytest.mark.parametrize(
    "changes",
    [
        {"mix": "cheapest"},
        {"servers.s0.max": 20},
        {"servers.s0.min": 30},
        {"classes.k1.target": {"abandon": 0.1}},
    ],
    ids=str,
)
def test_spreads_are_not_used_where_they_could_be_wrong(changes):
    assert not can_bound(small_problem(0, changes))


def test_a_search_without_tables_reports_the_bound_of_spreads(monkeypatch):
    problem = small_problem(1)
    bound = spread_bound(problem, np.inf)

    def bound_then_run_out_of_time(problem, seconds):
        monkeypatch.setattr(search.Incumbent, "seconds_left", lambda self: 0)
        return bound

    monkeypatch.setattr(pricing.PriceTable, "suits", lambda problem, block: False)
    monkeypatch.setitem(search._POOLS_PER_ROUND, "cost", 0)
    monkeypatch.setattr(pricing, "spread_bound", bound_then_run_out_of_time)
    assert skillopt.design(problem.model).solver.bound == pytest.approx(bound)
