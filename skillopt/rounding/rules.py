"""What a rounded roster must satisfy, checked without any solver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skillopt.arrays import Bools, Floats, Ints
from skillopt.matching.graph import components
from skillopt.matching.pooling import LEAST_MARGIN, overloaded_set
from skillopt.mix.layout import Layout, by_team
from skillopt.model.system import System
from skillopt.staffing.caps import Caps
from skillopt.staffing.pool import PoolState

# A design is only this exact, so 9.99999999 servers count as 10.
PRECISION = 1e-7


def nearest_whole(value: float) -> int:
    return math.floor(value + 0.5 + 1e-9)


@dataclass(frozen=True, eq=False)
class RosterRules:
    system: System
    pools: Sequence[PoolState]
    caps: Caps
    required: Floats

    @classmethod
    def of(cls, layout: Layout) -> "RosterRules":
        return cls(layout.system, layout.pools, layout.caps, by_team(layout, layout.pools, "required"))

    @cached_property
    def with_floors(self) -> Floats:
        """The design, with any team that has too little work to fill its `min` raised to it."""
        if not self.caps:
            return self.required
        raised, floors = self.required.copy(), self.caps[self.caps.is_floor]
        for row, bound in zip(floors.rows, floors.bounds, strict=True):
            raised[np.argmax(-row * (1 + raised))] += max(row @ raised - bound, 0)
        return raised

    def largest_remainders(self, design: Floats) -> Ints:
        """The roster nearest a design with each pool's total rounded, if no other rule applied."""
        staff = np.floor(design + PRECISION).astype(int)
        for pool in self.pools:
            teams = pool.part.servers
            spare = nearest_whole(design[teams].sum()) - staff[teams].sum()
            # Teams that tie within the design's precision go in their order, not in that of its noise.
            order = np.argsort(((staff - design)[teams] / PRECISION).round(), kind="stable")
            staff[teams[order[:spare]]] += 1
        return staff

    def unserved(self, staff: Ints) -> list[str]:
        """The customer types left without a server in their pool."""
        return [
            name
            for pool in self.pools
            for name in self.system.customers[pool.part.customers][
                ~self._staffed_links(pool, staff).any(axis=1)
            ]
        ]

    def is_pooled(self, pool: PoolState, staff: Ints) -> bool:
        throughputs = staff[pool.part.servers] / pool.cycles
        if np.abs(throughputs / (throughputs.sum() or 1) - pool.beta).sum() < pool.margin - LEAST_MARGIN:
            return True  # no slack moves by more than the shares do
        links = self._staffed_links(pool, staff)
        has_empty_team = links.shape[1] < len(pool.part.servers)
        if has_empty_team and (not links.any(axis=1).all() or len(components(links)) > 1):
            return False
        return overloaded_set(links, pool.alpha, throughputs[throughputs > 0]) is None

    def are_met_by(self, staff: Ints) -> bool:
        return not self.caps.broken_by(staff) and all(self.is_pooled(pool, staff) for pool in self.pools)

    def _staffed_links(self, pool: PoolState, staff: Ints) -> Bools:
        return self.system.links[pool.part.block][:, staff[pool.part.servers] > 0]
