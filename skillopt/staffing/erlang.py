"""Exact figures for one queue with Poisson arrivals and exponential times: Erlang C and Erlang A.

Both follow from the density of the wait that a customer would have if they never left:
exp(rate * (1 - balk) * E[min(patience, v)] - servers * v / service), up to a constant.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from skillopt.arrays import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
_LOG_RANGE = 45  # the density is dropped where it is this far below its peak, which no float would notice


@dataclass(frozen=True)
class QueueFigures:
    waiting: float  # the share of arrivals that find every server busy
    answered: float  # the share of arrivals that start service within the limit
    abandon: float
    left_early: float
    wait: float  # the mean over served customers


@lru_cache(maxsize=4096)  # a search comes back to its answer, and a forecast repeats its counts
def erlang(
    rate: float,
    service: float,
    servers: int,
    patience: float | None,
    within: float,
    early: float = 0.0,
    balk: float = 0.0,
) -> QueueFigures:
    """Times are means. Without `patience` nobody abandons, and an overloaded queue has an infinite wait."""
    capacity, hazard, joining = servers / service, 1 / patience if patience else 0.0, rate * (1 - balk)
    if servers == 0 or (not hazard and joining >= capacity):
        left_early = balk - (1 - balk) * math.expm1(-hazard * early)
        return QueueFigures(1, 0, 1 if hazard else balk, left_early, math.inf)

    def log_density(wait: Floats | float) -> Floats:
        return (
            joining * (-np.expm1(-hazard * wait) / hazard if hazard else np.asarray(wait)) - capacity * wait
        )

    peak = math.log(joining / capacity) / hazard if joining > capacity else 0.0
    top = float(log_density(peak))
    edges = {0.0, peak}
    for direction in (-1, 1):
        reach = 1 / (rate + capacity + hazard)
        while peak + direction * reach > 0:
            edges.add(peak + direction * reach)
            if log_density(peak + direction * reach) < top - _LOG_RANGE:
                break
            reach *= 4
    bounds = np.array(sorted(edges | {min(cutoff, max(edges)) for cutoff in (within, early)}))[:, None]
    halves = (bounds[1:] - bounds[:-1]) / 2
    waits, masses = (bounds[:-1] + halves * (_NODES + 1)).ravel(), (halves * _WEIGHTS).ravel()
    masses *= rate * np.exp(log_density(waits) - top)

    # The weight of the states with a free server, relative to that with just one free.
    log_terms = np.cumsum(np.log(np.append(rate * service, np.arange(servers - 1, 0, -1)) / (rate * service)))
    free = math.exp(min(np.logaddexp.reduce(log_terms) - top, 600))
    total = free + masses.sum()
    served = masses * (1 - balk) * np.exp(-hazard * waits) / total
    share_served = free / total + served.sum()
    return QueueFigures(
        waiting=float(masses.sum() / total),
        answered=float(free / total + served[waits <= within].sum()),
        abandon=float(masses @ (balk - (1 - balk) * np.expm1(-hazard * waits)) / total),
        left_early=float(masses @ (balk - (1 - balk) * np.expm1(-hazard * np.minimum(waits, early))) / total),
        wait=float(served @ waits / share_served),
    )
