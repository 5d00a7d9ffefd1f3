"""A system whose server types have been placed in classes: its teams, its links and its pools."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skillopt.arrays import Bools, Floats, Ints
from skillopt.errors import NoAnswerError
from skillopt.matching.black_box import RatesMethod
from skillopt.mix.goal import Goal
from skillopt.mix.pools import staff_pools
from skillopt.model.spec import Model
from skillopt.model.system import System
from skillopt.prose import listing
from skillopt.staffing.caps import Caps
from skillopt.staffing.classes import ServiceClass
from skillopt.staffing.pool import PoolState
from skillopt.staffing.workload import Workload, workloads_of


def usable_teams(model: Model, system: System) -> Bools:
    """A weight of zero in the mix, or a `max` of zero, leaves a team out of the design."""
    is_closed = np.array([model.servers[name].max == 0 for name in system.server_types])
    return (Goal.of(model, system).weights > 0) & ~is_closed


@dataclass(frozen=True, eq=False)
class Layout:
    model: Model
    original: System
    classes: Sequence[ServiceClass]
    assigned: Bools  # a row per server type, a column per class
    method: RatesMethod
    warnings: Sequence[str] = ()  # of how the partition was found

    @cached_property
    def customer_class(self) -> Ints:
        return np.argmax([group.customers for group in self.classes], axis=0)

    @cached_property
    def team_class(self) -> Ints:
        return np.nonzero(self.assigned)[1]

    @cached_property
    def system(self) -> System:
        """The redesigned graph: no team keeps a link to a worse class than its own."""
        if len(self.classes) == 1:
            return self.original
        types, names = np.nonzero(self.assigned)[0], []
        for server, group in zip(types, self.team_class, strict=True):
            name = self.original.teams[server]
            if self.assigned[server].sum() > 1:
                name = f"{name}/{self.classes[group].name}"
                while name in self.model.servers or name in names:
                    name += "'"
            names.append(name)
        return self.original.with_teams(types, names, self.customer_class[:, None] <= self.team_class)

    @cached_property
    def skills(self) -> Bools:
        """Each team's links before any is eliminated."""
        return self.original.links[:, np.nonzero(self.assigned)[0]]

    @property
    def eliminated_links(self) -> list[tuple[str, str]]:
        return self._named(self.skills & ~self.system.links)

    @property
    def backup_links(self) -> list[tuple[str, str]]:
        return self._named(self.skills & (self.customer_class[:, None] < self.team_class))

    @property
    def has_priorities(self) -> bool:
        return self.classes[0].name is not None

    @cached_property
    def caps(self) -> Caps:
        return Caps.of(self.model, self.system)

    @cached_property
    def goal(self) -> Goal:
        return Goal.of(self.model, self.system)

    @cached_property
    def workloads(self) -> list[Workload]:
        system, usable, workloads = self.system, usable_teams(self.model, self.system), []
        for index, group in enumerate(self.classes):
            teams = usable & (self.team_class == index)
            unserved = group.customers & (system.arrival_rates > 0) & ~(system.links @ teams)
            if unserved.any():
                raise NoAnswerError(
                    f"nobody is left to serve {listing(system.customers[unserved])}: each server type that "
                    "could has a weight of 0 in `mix`, or a `max` of 0. Raise one of them."
                )
            workloads += workloads_of(system, group.customers, teams, group.target, self.method)
        return workloads

    @cached_property
    def pools(self) -> list[PoolState]:
        """The design, before rounding."""
        return staff_pools(self.workloads, self.goal, self.caps)

    def class_of(self, customers: Ints) -> str | None:
        """The class of these customer types, if they have just one."""
        groups = set(self.customer_class[customers])
        return self.classes[groups.pop()].name if len(groups) == 1 else None

    def _named(self, links: Bools) -> list[tuple[str, str]]:
        return [
            (self.system.customers[c], self.system.teams[s]) for c, s in zip(*links.nonzero(), strict=True)
        ]


def by_team(layout: Layout, pools: Sequence[PoolState], figure: str, elsewhere: float = 0) -> Floats:
    values = np.full(len(layout.system.teams), float(elsewhere))
    for pool in pools:
        values[pool.part.servers] = getattr(pool, figure)
    return values
