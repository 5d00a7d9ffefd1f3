from fractions import Fraction

import numpy as np
import pytest

from skillopt import matching_rates
from skillopt.matching.black_box import RatesMethod
from skillopt.matching.closed_sets import closed_sets
from tests.oracles import permutation_sum
from tests.systems import band, near_boundary, pooled_shares, random_graph


def small_system(seed):
    random = np.random.default_rng(seed)
    links = random_graph(random, *random.integers(1, 6, 2))
    shares = [
        pooled_shares(random, links),
        pooled_shares(random, links, smallest_share=1e-6),
        near_boundary(random, links, 1e-5),
        near_boundary(random, links, 1e-9),
    ]
    return random, links, *shares[seed % 4]


def fractions(shares):
    exact = np.array([Fraction(share) for share in shares])
    return exact / exact.sum()


@pytest.mark.parametrize("seed", range(60))
def test_rates_equal_the_permutation_sum_in_rational_arithmetic(seed):
    _, links, alpha, beta = small_system(seed)
    found = matching_rates(links, alpha, beta)
    assert found.method == "exact"
    expected = permutation_sum(links, fractions(alpha), fractions(beta))
    np.testing.assert_allclose(found.rates, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("seed", range(60))
def test_sums_hold_and_neither_side_nor_order_matters(seed):
    random, links, alpha, beta = small_system(seed)
    rates = matching_rates(links, alpha, beta).rates
    rows, columns = random.permutation(len(alpha)), random.permutation(len(beta))
    block = np.ix_(rows, columns)
    for found, expected in [
        (rates.sum(axis=1), alpha),
        (rates.sum(axis=0), beta),
        (matching_rates(links.T, beta, alpha).rates, rates.T),
        (matching_rates(links[block], alpha[rows], beta[columns]).rates, rates[block]),
    ]:
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("method", ["exact", "entropy", "ohm"])
@pytest.mark.parametrize("seed", range(0, 60, 4))
def test_gradient_matches_central_differences(seed, method):
    random, links, alpha, beta = small_system(seed)
    box, weights = RatesMethod(method).box(links), random.normal(size=links.shape)
    gradient = box.at(alpha, beta).pullback(weights)
    for direction in np.eye(len(beta)) - 1 / len(beta):
        up, down = (box.at(alpha, beta + step * direction).rates for step in (1e-5, -1e-5))
        assert gradient @ direction == pytest.approx(((up - down) * weights).sum() / 2e-5, abs=1e-6)


@pytest.mark.parametrize("seed", [seed for seed in range(32) if seed % 4])
def test_gradient_holds_at_tiny_margins_and_shares(seed):
    random, links, alpha, beta = small_system(seed)
    weights = random.normal(size=links.shape)
    gradient = RatesMethod("exact").box(links).at(alpha, beta).pullback(weights)
    step, moved = Fraction(1, 10**30), fractions(beta)
    moved[0] += step
    moved[-1] -= step
    before, after = (permutation_sum(links, fractions(alpha), b, object) for b in (fractions(beta), moved))
    expected = (((after - before) / step).astype(float) * weights).sum()
    assert gradient[0] - gradient[-1] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("size", [3, 60, 130])
def test_almost_complete_graph_follows_equation_3(size):
    links = ~np.eye(size, dtype=bool)
    alpha, beta = pooled_shares(np.random.default_rng(size), links)
    spare = 1 - alpha - beta
    numerator = np.outer(1 - alpha, 1 - beta) - np.outer(beta, alpha)
    expected = np.outer(alpha, beta) * numerator / np.outer(spare, spare) / (1 + (alpha * beta / spare).sum())
    found = matching_rates(links, alpha, beta)
    assert found.method == "exact"
    np.testing.assert_allclose(found.rates, expected * links, rtol=0, atol=1e-14)


def test_long_chain_of_tiny_slacks_does_not_overflow():
    size = 150
    links = np.tri(size, dtype=bool)
    flows = np.eye(size) / size + 1e-9 * np.eye(size, k=-1)
    flows /= flows.sum()
    alpha, beta = flows.sum(axis=1), flows.sum(axis=0)
    found = RatesMethod().box(links).at(alpha, beta)
    np.testing.assert_allclose(found.rates, flows, rtol=0, atol=1e-12)
    assert np.isfinite(found.pullback(np.eye(size))).all()


@pytest.mark.parametrize(
    ("links", "count"), [(band(6), 20), (band(20), 15_126), (~np.eye(60, dtype=bool), 62)]
)
def test_number_of_closed_sets(links, count):
    assert closed_sets(links, count - 1) is None
    assert len(closed_sets(links, count).masks) == count
