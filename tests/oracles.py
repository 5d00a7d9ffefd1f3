"""Plain, slow statements of the mathematics, which the package is tested against."""

from itertools import combinations, permutations

import numpy as np


def permutation_sum(links, alpha, beta, dtype=float):
    """Equation (2) of Adan, Boon and Weiss. It is exact when given Fractions."""
    customers, servers = links.shape
    rates, normaliser = np.zeros(links.shape, object), 0
    for order in permutations(range(servers)):
        confined = [~links[:, order[k:]].any(axis=1) for k in range(1, servers + 1)]
        shares = [sum(beta[s] for s in order[:k]) for k in range(1, servers + 1)]
        slack = [shares[k] - sum(alpha[confined[k]]) for k in range(servers)]
        weight = alpha[0] ** 0  # one, of the same kind of number
        for k in range(servers - 1):
            weight /= slack[k]
        normaliser += weight
        for s in range(servers):
            not_yet = weight
            for k in range(servers):
                compatible = confined[k] & links[:, s]
                denominator = sum(alpha[compatible]) + (slack[k] if k < servers - 1 else 0)
                for c in range(customers):
                    if compatible[c]:
                        rates[c, s] += beta[s] * not_yet * alpha[c] / denominator
                not_yet *= slack[k] / denominator
    return (rates / normaliser).astype(dtype)


def every_slack(links, alpha, beta):
    """The slack of every non-empty proper set of server types."""
    servers = range(links.shape[1])
    return {
        subset: beta[list(subset)].sum() - alpha[~np.delete(links, subset, axis=1).any(axis=1)].sum()
        for size in range(1, len(servers))
        for subset in combinations(servers, size)
    }


def least_slack(links, alpha, beta):
    return min(every_slack(links, alpha, beta).values(), default=1.0)
