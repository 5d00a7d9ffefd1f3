"""Matching rates by running the FCFS matching itself, on independent chains.

A chain's state is the arrival time of each customer type's first unmatched customer. Every so often it
records which customer each server type would take next, so rare server types are measured as well as
common ones. Rescaling to the known row and column sums then removes most of the noise.
"""

from dataclasses import dataclass

import numpy as np

from skillopt.arrays import Bools, Floats, Ints
from skillopt.compiled import in_threads, inlined, kernel
from skillopt.matching.smooth import SmoothRates

CHAINS = 16
_FIRST_SWEEPS = 2_000
_MOST_WORK = 1e9  # links read by one chain: about a minute in all, on one core
_WORK_PER_CALL = 20_000_000
_DRAWS_PER_SWEEP = 2  # for each server type
_WARM_UP = 0.15


@dataclass(frozen=True)
class Sample:
    links: Bools
    rates: Floats
    by_chain: Floats  # a row per chain, a column per link

    def standard_error(self) -> Floats:
        error = np.zeros(self.links.shape)
        error[self.links] = self._error(self.by_chain, self.rates[self.links])
        return error

    def server_error(self, weights: Floats) -> Floats:
        """The standard error of (weights * rates).sum(axis=0)."""
        servers, on_links = np.nonzero(self.links)[1], weights[self.links]
        sums = np.array([np.bincount(servers, on_links * rates) for rates in self.by_chain], float)
        return self._error(sums, (weights * self.rates).sum(axis=0))

    @staticmethod
    def _error(by_chain: Floats, pooled: Floats) -> Floats:
        return np.sqrt(((by_chain - pooled) ** 2).mean(axis=0) / (CHAINS - 1))


def sample_rates(
    links: Bools, alpha: Floats, beta: Floats, tolerance: float, seed: np.random.SeedSequence
) -> Sample:
    """Sample until no link's standard error is above `tolerance` times its server type's beta."""
    smooth = SmoothRates(links.astype(float), alpha, beta)
    chains = [_Chain(links, alpha, beta, child) for child in seed.spawn(CHAINS)]
    work_per_sweep = links.sum() + _DRAWS_PER_SWEEP * len(beta) * (beta @ links.sum(axis=0))
    per_call, most = int(_WORK_PER_CALL / work_per_sweep) + 1, int(_MOST_WORK / work_per_sweep)

    def advance(sweeps: int, counted: bool) -> None:
        for done in range(0, sweeps, per_call):
            now = min(per_call, sweeps - done)
            in_threads(lambda chain, now=now: chain.advance(now, counted), chains)  # type: ignore[misc]

    def rescaled(counts: Floats, start: Floats | None) -> SmoothRates:
        # One sweep's worth of the entropy rates keeps links that were never drawn above zero.
        chances = smooth.rates / beta + 1e-12 * links
        chances.T[links.T] += counts
        return SmoothRates(chances / chances.sum(axis=0) / alpha[:, None], alpha, beta, start=start)

    done, planned = 0, min(_FIRST_SWEEPS, most)
    while True:
        # Near the boundary a chain forgets its start slowly, so the warm-up grows with the run.
        advance(int(_WARM_UP * planned), counted=False)
        advance(planned - done, counted=True)
        pooled = rescaled(np.mean([chain.counts for chain in chains], axis=0), None)
        by_chain = np.array([rescaled(chain.counts, pooled.potentials).rates[links] for chain in chains])
        sample = Sample(links, pooled.rates, by_chain)
        excess = (sample.standard_error() / beta).max() / tolerance
        if excess <= 1 or planned >= most:
            return sample
        done, planned = planned, min(int(planned * min(1.25 * excess**2, 100)), most)


class _Chain:
    def __init__(self, links: Bools, alpha: Floats, beta: Floats, seed: np.random.SeedSequence) -> None:
        self.random = np.random.Generator(np.random.SFC64(seed))
        self.customers = np.ascontiguousarray(np.nonzero(links.T)[1])
        self.starts = np.concatenate([[0], np.cumsum(links.sum(axis=0))])
        self.gaps = 1 / alpha
        self.heads = self.random.exponential(self.gaps)
        self.counts = np.zeros(len(self.customers))
        self.cumulative = np.append(np.cumsum(beta)[:-1], 1.0)
        self.guide = np.searchsorted(self.cumulative, np.arange(16 * len(beta)) / (16 * len(beta)))

    def advance(self, sweeps: int, counted: bool) -> None:
        counts = self.counts if counted else self.counts.copy()
        graph = self.starts, self.customers
        _match(*graph, self.cumulative, self.guide, self.gaps, self.heads, counts, sweeps, self.random)


@inlined
def _earliest(starts: Ints, customers: Ints, heads: Floats, server: int) -> int:
    best, earliest = 0, np.inf
    for link in range(starts[server], starts[server + 1]):
        head = heads[np.uint64(customers[link])]
        best = link if head < earliest else best
        earliest = min(earliest, head)
    return best


@kernel
def _match(
    starts: Ints, customers: Ints, cumulative: Floats, guide: Ints, gaps: Floats,
    heads: Floats, counts: Floats, sweeps: int, random: np.random.Generator,
) -> None:  # fmt: skip
    for _ in range(sweeps):
        for _ in range(_DRAWS_PER_SWEEP * len(cumulative)):
            draw = random.random()
            server = guide[int(draw * len(guide))]
            while cumulative[server] < draw:
                server += 1
            customer = customers[_earliest(starts, customers, heads, server)]
            heads[customer] += gaps[customer] * random.standard_exponential()
        for server in range(len(cumulative)):
            counts[_earliest(starts, customers, heads, server)] += 1
