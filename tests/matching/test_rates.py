import networkx as nx
import numpy as np
import pytest
from scipy.optimize import minimize

from skillopt import InputError, NotPooledError, matching_rates
from tests.systems import band, near_boundary, pooled_shares, random_graph, sparse_graph

N_GRAPH = [[1, 0], [1, 1]]


@pytest.mark.parametrize("method", ["exact", "sampled", "entropy", "ohm"])
def test_sums_fix_the_rates_of_a_tree(method):
    found = matching_rates(N_GRAPH, [0.25, 0.75], [0.5, 0.5], method)
    assert found.method == method
    np.testing.assert_allclose(found.rates, [[0.25, 0], [0.25, 0.5]], atol=1e-11)


@pytest.mark.parametrize("method", ["entropy", "ohm"])
@pytest.mark.parametrize("seed", range(20))
def test_smooth_rates_keep_their_sums_near_the_boundary(seed, method):
    random = np.random.default_rng(seed)
    links = random_graph(random, *random.integers(2, 25, 2), density=0.2)
    alpha, beta = near_boundary(random, links, 1e-9) if seed % 2 else pooled_shares(random, links, 1e-6)
    rates = matching_rates(links, alpha, beta, method).rates
    assert rates.min() >= 0 and not rates[~links].any()
    np.testing.assert_allclose(np.r_[rates.sum(axis=1), rates.sum(axis=0)], np.r_[alpha, beta], atol=1e-11)


@pytest.mark.parametrize(("method", "penalty"), [("entropy", np.log), ("ohm", lambda ratio: ratio)])
def test_smooth_rates_minimise_what_defines_them(method, penalty):
    links = band(5)
    alpha, beta = near_boundary(np.random.default_rng(3), links, 0.02)
    rows, columns = links.nonzero()
    sums = np.r_[np.eye(5)[:, rows], np.eye(5)[:, columns]][:-1]
    best = minimize(
        lambda r: r @ penalty(r / alpha[rows] / beta[columns]),
        np.full(len(rows), 1 / len(rows)),
        method="SLSQP",
        bounds=[(1e-12, 1)] * len(rows),
        constraints={"type": "eq", "fun": lambda r: sums @ r - np.r_[alpha, beta][:-1]},
        options={"ftol": 1e-14, "maxiter": 500},
    )
    np.testing.assert_allclose(matching_rates(links, alpha, beta, method).rates[links], best.x, atol=1e-6)


@pytest.mark.parametrize("margin", [0.03, 1e-3, 1e-8])
def test_sampled_errors_are_as_large_as_reported(margin):
    links = band(12)
    alpha, beta = near_boundary(np.random.default_rng(0), links, margin)
    exact = matching_rates(links, alpha, beta).rates
    found = [matching_rates(links, alpha, beta, "sampled", tolerance=2e-3, seed=seed) for seed in range(8)]
    assert all((each.standard_error <= 2e-3 * beta).all() for each in found)
    scores = np.array([(each.rates - exact)[links] / (each.standard_error[links] + 1e-11) for each in found])
    assert 0.7 < np.sqrt(np.mean(scores**2)) < 1.4


@pytest.mark.parametrize("seed", range(12))
def test_sampled_rates_on_graphs_of_any_shape(seed):
    random = np.random.default_rng(seed)
    links = random_graph(random, *random.integers(1, 12, 2))
    shares = pooled_shares(random, links, [None, 1e-6][seed % 2])
    found, exact = matching_rates(links, *shares, "sampled", tolerance=2e-3), matching_rates(links, *shares)
    assert (np.abs(found.rates - exact.rates) <= 6 * found.standard_error + 1e-12).all()


def test_sampling_survives_weights_beyond_the_range_of_floats():
    """On a path the sums fix the rates, and here every other link is nearly cut."""
    links = np.tril(np.triu(np.ones((60, 60), bool)), 1)
    flows = (np.eye(60) + 1e-8 * links) / (60 + 1e-8 * links.sum())
    found = matching_rates(links, flows.sum(axis=1), flows.sum(axis=0), "sampled")
    np.testing.assert_allclose(found.rates, flows, rtol=1e-4)


def test_sampling_repeats_with_a_seed():
    links = band(6)
    shares = pooled_shares(np.random.default_rng(0), links)
    one, same, other = (matching_rates(links, *shares, "sampled", tolerance=0.01, seed=k) for k in (1, 1, 2))
    assert (one.rates == same.rates).all() and (one.rates != other.rates).any()


def test_large_graph_is_sampled_by_auto_and_refused_by_exact():
    random = np.random.default_rng(0)
    links = sparse_graph(random, 65, 89)
    shares = pooled_shares(random, links)
    assert matching_rates(links, *shares, tolerance=0.01).method == "sampled"
    with pytest.raises(InputError, match="method: sampled"):
        matching_rates(links, *shares, "exact")


def test_networkx_graph_by_attribute_or_by_mapping():
    graph = nx.Graph([("a", "x"), ("x", "b"), ("b", "y")])
    expected = [[0.25, 0], [0.25, 0.5]]
    found = matching_rates(graph, {"a": 0.25, "b": 0.75}, {"x": 0.5, "y": 0.5})
    np.testing.assert_allclose(found.rates, expected)
    nx.set_node_attributes(graph, {"a": 0, "b": 0, "x": 1, "y": 1}, "bipartite")
    np.testing.assert_allclose(matching_rates(graph, [0.25, 0.75], [0.5, 0.5]).rates, expected)


def test_separate_parts_and_zero_shares():
    found = matching_rates([[1, 0, 1], [0, 1, 1], [1, 1, 0]], [0.4, 0.6, 0], [0.4, 0.6, 0])
    np.testing.assert_allclose(found.rates, np.diag([0.4, 0.6, 0]))


@pytest.mark.parametrize(
    ("graph", "alpha", "beta", "error", "words"),
    [
        (N_GRAPH, [0.6, 0.4], [0.5, 0.5], NotPooledError, "row 0 is 60%"),
        (N_GRAPH, [0.5, 0.5], [0.5, 0.5], NotPooledError, "row 0 is 50%"),
        ([[1, 0], [0, 1]], [0.6, 0.4], [0.5, 0.5], NotPooledError, "60%"),
        ([[1, 0], [0, 0]], [0.5, 0.5], [0.5, 0.5], NotPooledError, "nobody .* row 1"),
        (N_GRAPH, [0.5, 0.6], [0.5, 0.5], InputError, "sums to 1.1"),
        (N_GRAPH, [0.5, np.nan], [0.5, 0.5], InputError, "alpha"),
        (N_GRAPH, [0.5, 0.5], [1], InputError, "beta must be 2"),
        ([[2, 0], [1, 1]], [0.5, 0.5], [0.5, 0.5], InputError, "0/1"),
    ],
)
def test_bad_arguments_name_their_cause(graph, alpha, beta, error, words):
    with pytest.raises(error, match=words):
        matching_rates(graph, alpha, beta)


@pytest.mark.parametrize(
    "links", [~np.eye(150, dtype=bool), np.tri(150, dtype=bool)], ids=["dense", "nested"]
)
def test_auto_is_exact_for_large_graphs_with_few_closed_sets(links):
    alpha, beta = pooled_shares(np.random.default_rng(0), links)
    found = matching_rates(links, alpha, beta)
    assert found.method == "exact"
    np.testing.assert_allclose([found.rates.sum(axis=1), found.rates.sum(axis=0)], [alpha, beta], rtol=1e-11)
