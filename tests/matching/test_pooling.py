from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

from skillopt.matching import pooling
from skillopt.matching.pooling import PoolingRegion, decompose, margin_of, needed_constraints
from tests.oracles import every_slack, least_slack
from tests.systems import band, near_boundary, pooled_shares, random_graph


def any_system(seed):
    random = np.random.default_rng(seed)
    links = random_graph(random, *random.integers(1, 8, 2), density=0.35)
    alpha, beta = near_boundary(random, links, 1e-9) if seed % 3 == 0 else pooled_shares(random, links, 1e-6)
    return links, alpha, random.dirichlet(np.ones(len(beta))) if seed % 3 == 1 else beta


@pytest.mark.parametrize("seed", range(90))
def test_constraints_and_cuts_agree_with_checking_every_subset(seed):
    links, alpha, beta = any_system(seed)
    least = least_slack(links, alpha, beta)
    assert margin_of(links, alpha, beta) == pytest.approx(least, abs=1e-14)
    listed = PoolingRegion(links, alpha).known_margin(beta)
    assert listed == pytest.approx(least, abs=1e-14) if least > 0 else listed < 0


@pytest.mark.parametrize("seed", range(45))
def test_learnt_constraints_are_needed_ones_and_find_the_margin(seed, monkeypatch):
    monkeypatch.setattr(pooling, "_MOST_ROWS_AT_ONCE", -1)
    links, alpha, beta = any_system(seed)
    region, least = PoolingRegion(links, alpha), least_slack(links, alpha, beta)
    region.learn(beta, 0.2)
    assert set(map(tuple, region.sets)) <= set(map(tuple, needed_constraints(links)))
    if least < 0.2:
        assert (
            region.known_margin(beta) == pytest.approx(least, abs=1e-14)
            if least > 0
            else region.known_margin(beta) < 0
        )


@pytest.mark.parametrize("seed", range(12))
def test_no_listed_constraint_follows_from_the_others(seed):
    random = np.random.default_rng(seed)
    links = random_graph(random, 6, 6, density=0.3)
    region = PoolingRegion(links, pooled_shares(random, links)[0])
    rows = region.sets.astype(float)
    for k in range(len(rows)):
        others = -np.delete(rows, k, axis=0), -np.delete(region.floors, k)
        assert linprog(rows[k], *others, np.ones((1, 6)), [1]).fun < region.floors[k] - 1e-9


def test_number_of_needed_constraints():
    assert [len(needed_constraints(band(size))) for size in (6, 20)] == [18, 340]


@pytest.mark.parametrize("seed", range(1, 90, 3))
def test_decomposition_peels_off_the_worst_served_customers(seed):
    links, alpha, beta = any_system(seed)
    customers, servers = set(range(len(alpha))), np.ones(len(beta), bool)
    for pool in decompose(links, alpha, beta):
        ratios = {
            group: beta[links[list(group)].any(axis=0) & servers].sum() / alpha[list(group)].sum()
            for size in range(1, len(customers) + 1)
            for group in combinations(sorted(customers), size)
        }
        assert tuple(pool.customers) == min(ratios, key=ratios.get)
        shares = [share / share.sum() for share in (alpha[pool.customers], beta[pool.servers])]
        assert all(slack > 0 for slack in every_slack(links[pool.block], *shares).values())
        customers -= set(pool.customers)
        servers[pool.servers] = False
    assert not customers
