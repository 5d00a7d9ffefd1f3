"""One run of a staffed system, a block of customers at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skillopt.arrays import Floats, Ints
from skillopt.compiled import kernel
from skillopt.errors import InputError
from skillopt.model.distributions import Distribution
from skillopt.model.system import System
from skillopt.simulation.kernel import Floor, U, draw_times, draw_types, serve
from skillopt.simulation.laws import alias_table, encode, fill_variates

BLOCK = 16384  # fits the cache, and is long enough that threads seldom wait for the interpreter
MOST_SERVERS = 5_000_000
_ENDLESS = 1e300


class Block(NamedTuple):
    arrivals: Floats
    types: Ints
    patience: Floats
    links: Ints  # LEFT for a customer who abandons
    lags: Floats  # the wait, or minus the server's idle time
    services: Floats


class Scenario:
    """A system, made ready for the kernel. It does not depend on the roster."""

    def __init__(self, system: System, gaps: Distribution) -> None:
        self.system = system
        self.link_customer, self.link_team = (np.ascontiguousarray(side) for side in system.links.nonzero())
        self.service, self.service_variates = encode(system.service[system.links])
        self.patience, self.patience_variates = encode(system.patience)
        # Even endless patience must run out before a team of nobody is free.
        self.patience.rows[system.never_abandons, 1] = _ENDLESS
        self.gaps, self.gap_variates = encode([gaps])
        self.gap_scale = 1 / (gaps.mean * system.arrival_rates.sum())
        self.types = alias_table(system.arrival_rates)

    def floor(self, staff: Ints) -> tuple[Floor, Floats]:
        """The teams, with every server free at time zero."""
        if staff.sum() > MOST_SERVERS:
            raise InputError(
                f"{staff.sum():,} servers are too many to simulate. The limit is {MOST_SERVERS:,}."
            )
        depths = np.array([max(int(size).bit_length(), 1) for size in staff])
        starts = np.cumsum(2**depths) - 2**depths
        heaps = np.full((2**depths).sum(), np.inf)
        for start, size in zip(starts, staff, strict=True):
            heaps[start + 1 : start + 1 + size] = 0
        first_link = np.append(0, np.cumsum(self.system.links.sum(axis=1)))
        arrays = first_link, starts[self.link_team], depths[self.link_team] - 1
        return Floor(*(array.astype(np.uint64) for array in arrays)), heaps


class Replication:
    def __init__(self, scenario: Scenario, staff: Ints, seed: np.random.SeedSequence) -> None:
        self.scenario, self.clock = scenario, 0.0
        self.floor, self.heaps = scenario.floor(staff)
        self.random = np.random.Generator(np.random.SFC64(seed))
        self._variates = np.zeros((3, BLOCK))
        self._only_law = np.zeros(BLOCK, np.uint64)
        kinds = float, np.uint64, float, np.int64, float, float
        self._block = Block(*(np.empty(BLOCK, kind) for kind in kinds))
        self._used = BLOCK

    def run(self, customers: int) -> Iterator[Block]:
        """The next customers. Each block is overwritten by a later one."""
        while customers:
            if self._used == BLOCK:
                self._next_block()
            start, self._used = self._used, min(self._used + customers, BLOCK)
            customers -= self._used - start
            yield Block._make(column[start : self._used] for column in self._block)

    def _next_block(self) -> None:
        scenario, block, random = self.scenario, self._block, self.random
        variates = fill_variates(self._variates, scenario.gap_variates, random)
        draw_times(*scenario.gaps, self._only_law, variates, block.lags)
        self.clock = _accumulate(block.lags, scenario.gap_scale, self.clock, block.arrivals)
        draw_types(*scenario.types, fill_variates(variates, {U}, random)[U], block.types)
        variates = fill_variates(variates, scenario.patience_variates, random)
        draw_times(*scenario.patience, block.types, variates, block.patience)
        variates = fill_variates(variates, scenario.service_variates, random)
        serve(*self.floor, self.heaps, *scenario.service, variates, *block)
        self._used = 0


@kernel
def _accumulate(gaps: Floats, scale: float, clock: float, arrivals: Floats) -> float:
    for k in range(len(gaps)):
        clock += scale * gaps[k]
        arrivals[k] = clock
    return clock
