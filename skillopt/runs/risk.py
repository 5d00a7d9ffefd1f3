"""Who will wait well over a design's target at real size, and why. No simulation is run.

A type's wait is that of its pool as one queue, corrected by the cuts of the pool that matter most to it.
docs/method.md gives the reasoning, and benchmarks/risk.py measures how often it is right.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from skillopt.arrays import Bools, Floats, Ints
from skillopt.compiled import kernel
from skillopt.matching.cuts import tight_sets
from skillopt.matching.graph import confined_customers
from skillopt.mix.layout import Layout
from skillopt.results.risk import Cause, Risk
from skillopt.results.service import known
from skillopt.staffing.pool import PoolState
from skillopt.staffing.two_sides import Callers

# The aim is to name waits of 1.5 targets. A lower bar misses fewer of those, and names more of the others.
_NAMED_FROM = 1.4
# In mean service times: a wait that is worth a warning where the design promises none.
_NOTICEABLE_WAIT = 0.1
# Cuts overlap. So beside the one that hurts a type most, the next and the one that helps most count in part.
_WEIGHT_OF_OTHERS = 0.75
# A smaller factor on the wait is not given as its cause: the size of the pool is.
_LEAST_CAUSE = 1.15
# In mean service times. A longer wait depends on the tails of the times, so no figure is given.
_LONGEST_ESTIMATE = 10


def risks(layout: Layout, staff: Ints) -> list[Risk]:
    """The types at risk with this roster, grouped by cause, the worst first."""
    pools = [pool for pool in layout.pools if not _has_no_steady_state(layout, pool)]
    overflow = _overflow_factors(layout, pools, staff)
    is_served = layout.system.links @ (staff > 0)
    found: list[Risk] = []
    for pool in pools:
        own = pool.part.customers
        found += _Outlook(layout, pool, staff[pool.part.servers], overflow[own], is_served[own]).risks()
    return sorted(found, key=lambda risk: -risk.longest_wait)


def _has_no_steady_state(layout: Layout, pool: PoolState) -> bool:
    """Such a pool has a warning of its own."""
    return pool.wait == pool.idle == 0 and bool(layout.system.never_abandons[pool.part.customers].all())


class _Outlook:
    """The likely waits in one pool. Its arrays hold that pool's types and teams only."""

    def __init__(
        self, layout: Layout, pool: PoolState, staff: Ints, overflow: Floats, is_served: Bools
    ) -> None:
        self.pool, self.staff, self.overflow, self.is_served = pool, staff, overflow, is_served
        self.links = layout.system.links[pool.part.block]
        self.customers = layout.system.customers[pool.part.customers]
        self.teams = layout.system.teams[pool.part.servers]

        callers, sides = _callers(layout, [pool]), _cuts(self.links, pool, staff)
        pooled, reach = callers.pooled_waits(staff.sum()), sides @ self.links.T
        factors = callers.parted_waits(reach, sides @ staff) / (pooled + 1e-300)
        harm, combined = _worst_and_combined(factors)
        self.waits = pooled * combined * overflow
        longest = max(_LONGEST_ESTIMATE * callers.service_time, 2 * pool.wait)
        self.waits[~is_served | (self.waits > longest)] = np.inf
        self.limit = _NAMED_FROM * pool.wait if pool.wait else _NOTICEABLE_WAIT * callers.service_time

        # For each type that one cut hurts most of all, the side of that cut which it cannot leave.
        self.confining: dict[int, Bools] = {}
        is_hurt = (harm > np.maximum(overflow, _LEAST_CAUSE)) & (self.waits > self.limit)
        for c in np.flatnonzero(is_hurt).tolist():
            cut = factors[:, c].argmax()
            if reach[0, cut, c] != reach[1, cut, c]:
                self.confining[c] = sides[0 if reach[0, cut, c] else 1, cut]

    def risks(self) -> Iterator[Risk]:
        groups: dict[tuple[Cause, bytes], list[int]] = {}
        for c in np.flatnonzero(self.waits > self.limit).tolist():
            cause, teams = self._cause(c)
            groups.setdefault((cause, teams.tobytes()), []).append(c)
        work, waits = self.pool.throughput * _work(self.pool), self.waits.tolist()
        for (cause, key), members in groups.items():
            teams = np.frombuffer(key, bool)
            size, confined = sum(self.staff[teams].tolist()), confined_customers(self.links, teams)
            yield Risk(
                customers=self.customers[members].tolist(),
                servers=self.teams[teams].tolist(),
                cause=cause,
                staff=size,
                spare=size - float(work @ confined),
                wait={self.customers[c]: known(waits[c]) for c in members},
            )

    def _cause(self, c: int) -> tuple[Cause, Bools]:
        if not self.is_served[c]:
            return "slack", self.links[c]
        if c in self.confining:
            return "slack", self.confining[c] | self.links[c]  # with any of its teams that have nobody
        return "overflow" if self.overflow[c] > _LEAST_CAUSE else "size", np.ones(len(self.teams), bool)


def _work(pool: PoolState) -> Floats:
    """Each type's service time, for one service of the pool."""
    return (pool.rates * pool.mean_service).sum(axis=1)


def _callers(layout: Layout, pools: Sequence[PoolState]) -> Callers:
    customers = np.concatenate([pool.part.customers for pool in pools])
    return Callers(
        layout.system.arrival_rates[customers],
        np.concatenate([_work(pool) / pool.alpha for pool in pools]),
        layout.system.patience[customers].tolist(),
        [pool.wait for pool in pools],
        layout.model.arrivals.cv,
    )


def _cuts(links: Bools, pool: PoolState, staff: Ints) -> Bools:
    """[side, cut, team]. There are too many sets to try, so these are each type's teams and the tightest."""
    tightest = tight_sets(np.ascontiguousarray(links), pool.alpha, pool.beta, np.inf, False)
    return _distinct_cuts(np.concatenate([links, tightest]), staff)


@kernel
def _distinct_cuts(sets: Bools, staff: Ints) -> Bools:
    """A set and its complement make one cut, which is known by the side without the largest team."""
    sides, count, largest = np.empty((2, len(sets), len(staff)), np.bool_), 0, staff.argmax()
    for members in sets:
        is_new = False
        for s in range(len(staff)):
            sides[0, count, s] = staff[s] > 0 and members[s] != members[largest]
            sides[1, count, s] = staff[s] > 0 and members[s] == members[largest]
            is_new |= sides[0, count, s]
        for earlier in range(count):
            s = 0
            while s < len(staff) and sides[0, earlier, s] == sides[0, count, s]:
                s += 1
            is_new &= s < len(staff)
        count += is_new
    return sides[:, :count]


@kernel
def _worst_and_combined(factors: Floats) -> tuple[Floats, Floats]:
    """For each type, the factor of the cut that hurts it most, and that of all the cuts together."""
    harms, combined = np.empty(factors.shape[1]), np.empty(factors.shape[1])
    for c in range(len(harms)):
        relief = next_harm = harm = 1.0
        for factor in factors[:, c]:
            relief, next_harm, harm = (
                min(relief, factor),
                max(next_harm, min(harm, factor)),
                max(harm, factor),
            )
        harms[c], combined[c] = harm, harm * (next_harm * relief) ** _WEIGHT_OF_OTHERS
    return harms, combined


def _overflow_factors(layout: Layout, pools: Sequence[PoolState], staff: Ints) -> Floats:
    """Backup links, which a design takes to be unused, shorten one wait and lengthen another."""
    links, factors = layout.system.links & (staff > 0), np.ones(len(layout.system.customers))
    for pair in combinations(pools if layout.has_priorities else (), 2):
        customers = np.concatenate([pool.part.customers for pool in pair])
        reach = np.array([links[np.ix_(customers, pool.part.servers)].any(axis=1) for pool in pair])
        if reach.all(axis=0).any():
            apart = np.array([np.isin(customers, pool.part.customers) for pool in pair])
            sizes = np.array([[staff[pool.part.servers].sum()] * 2 for pool in pair])
            joined, alone = _callers(layout, pair).parted_waits(np.stack([reach, apart], axis=1), sizes)
            factors[customers] *= (joined + 1e-300) / (alone + 1e-300)
    return factors
