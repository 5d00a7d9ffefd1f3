"""Plain, slow statements of the mathematics, which the package is tested against."""

import heapq
from itertools import combinations, permutations

import numpy as np
from scipy import stats
from scipy.linalg import expm

LAWS = [
    ({"dist": "exponential", "mean": 3}, stats.expon(scale=3)),
    ({"dist": "uniform", "low": 1, "high": 5}, stats.uniform(1, 4)),
    ({"dist": "pareto", "scale": 2, "shape": 3}, stats.pareto(3, scale=2)),
    ({"dist": "gamma", "mean": 3, "cv": 0.5}, stats.gamma(4, scale=0.75)),
    ({"dist": "gamma", "mean": 3, "cv": 2}, stats.gamma(0.25, scale=12)),
    ({"dist": "weibull", "mean": 6, "cv": 5**0.5}, stats.weibull_min(0.5, scale=3)),
    ({"dist": "lognormal", "mean": np.exp(0.5), "cv": np.sqrt(np.e - 1)}, stats.lognorm(1)),
]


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


def event_list_run(links, staff, arrivals, types, patience, service_time):
    """FCFS-ALIS with a queue, idle servers and a calendar. Returns each (team, wait), or None."""
    idle = [team for team, size in enumerate(staff) for _ in range(size)]  # the longest idle first
    calendar = [(time, "arrive", k) for k, time in enumerate(arrivals)]
    queue, outcomes = [], [None] * len(arrivals)

    def start(k, team, now):
        outcomes[k] = team, now - arrivals[k]
        heapq.heappush(calendar, (now + service_time(k, team), "finish", team))

    while calendar:
        now, event, who = heapq.heappop(calendar)
        if event == "arrive":
            if able := [team for team in idle if links[types[who], team]]:
                idle.remove(able[0])
                start(who, able[0], now)
            else:
                queue.append(who)
                heapq.heappush(calendar, (now + patience[who], "leave", who))
        elif event == "finish":
            if waiting := [k for k in queue if links[types[k], who]]:
                queue.remove(waiting[0])
                start(waiting[0], who, now)
            else:
                idle.append(who)
        elif who in queue:
            queue.remove(who)
    return outcomes


def birth_and_death(rate, service, servers, patience, within, states=400):
    """Erlang A, or C without patience, from the Markov chain: the shares waiting, in time and lost."""
    hazard, capacity = (1 / patience if patience else 0), servers / service
    deaths = [min(n, servers) / service + max(n - servers, 0) * hazard for n in range(1, states)]
    chance = np.cumprod([1, *(rate / np.array(deaths))])
    chance /= chance.sum()
    # One customer's place in the queue, which ends in service (state 0) unless they leave.
    moves = capacity + hazard * np.arange(states - servers)
    generator = np.diag(np.append(0, -moves - hazard)) + np.diag(moves, -1)
    in_time = chance[:servers].sum() + chance[servers:] @ expm(generator * within)[1:, 0]
    return chance[servers:].sum(), in_time, hazard * chance[servers:] @ np.arange(states - servers) / rate
