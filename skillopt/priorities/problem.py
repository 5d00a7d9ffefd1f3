"""The choice of a class for each server type, as arrays, and the real price of each choice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skillopt.arrays import Bools, Floats, Ints
from skillopt.errors import NoAnswerError
from skillopt.matching.black_box import RatesMethod
from skillopt.matching.graph import pools_of
from skillopt.mix.goal import Goal
from skillopt.mix.layout import Layout, usable_teams
from skillopt.mix.pools import staff_pool
from skillopt.model.sections import Target
from skillopt.model.spec import Model
from skillopt.model.system import System
from skillopt.staffing.caps import Caps
from skillopt.staffing.classes import ServiceClass
from skillopt.staffing.workload import workloads_of


@dataclass(frozen=True)
class Group:
    """Connected server types in one class. With the class's customers that they serve, they are a pool."""

    level: int  # the class's index
    servers: tuple[int, ...]


class PartitionProblem:
    def __init__(
        self, model: Model, system: System, classes: Sequence[ServiceClass], method: RatesMethod
    ) -> None:
        self.model, self.system, self.classes, self.method = model, system, classes, method
        self.caps, self.goal = Caps.of(model, system), Goal.of(model, system)
        self.members = np.array([group.customers for group in classes]).T
        self.level: Ints = self.members.argmax(axis=1)
        self.pinned = np.array([group.pinned for group in classes]).T
        self.staying = np.array([system.staying(group.target.wait or 0) for group in classes]).T[self.members]
        self.volumes = system.arrival_rates * self.staying
        self.active = self.volumes > 0
        self.links = system.links & self.active[:, None] & usable_teams(model, system)
        # A server type can only join a class in which it has work.
        has_work = self.links.T @ self.members
        self.options: Bools = has_work & (self.pinned | ~self.pinned.any(axis=1, keepdims=True))
        self.open = self.links & self.options[:, self.level].T  # the links that some partition uses
        self.prices: dict[Group, Floats | None] = {}
        self.last_failure: NoAnswerError | None = None

    @cached_property
    def eliminations(self) -> Ints:
        """How many links each server type would lose in each class."""
        return self.system.links.T.astype(int) @ (self.level[:, None] > np.arange(len(self.classes)))

    @cached_property
    def forced(self) -> Bools:
        return self.options & (self.pinned | (self.options.sum(axis=1, keepdims=True) == 1))

    @cached_property
    def targets(self) -> list[Target]:
        """Of each customer type."""
        return [self.classes[level].target for level in self.level]

    def least_usage(self, weights: Floats) -> Floats:
        """The least weighted sum of servers that each customer type needs, if one team serves all of it."""
        busy = self.volumes[:, None] * self.system.mean_service
        idle = self.volumes[:, None] * np.array([[target.idle or 0] for target in self.targets])
        # An occupancy target adds idle time in proportion to the pool's work, on teams not known in advance.
        shared_idle = busy * np.array([[1 / (target.occupancy or 1) - 1] for target in self.targets])
        return (busy + idle) * weights + shared_idle * weights.min()

    @cached_property
    def link_costs(self) -> Floats:
        """Roughly, what each customer type would cost if one team served all of it."""
        idle = np.array([[target.idle or 0] for target in self.targets])
        scale = np.array([(1 - (target.abandon or 0)) / (target.occupancy or 1) for target in self.targets])
        served = (self.volumes * scale)[:, None]
        return self.links * served * (self.system.mean_service + idle) * self.system.costs

    def layout(self, assigned: Bools) -> Layout:
        """Server types without work join the worst class, where they lose no link."""
        assigned = assigned | self.pinned
        assigned[~assigned.any(axis=1), -1] = True
        return Layout(self.model, self.system, self.classes, assigned, self.method)

    def covers(self, assigned: Bools) -> bool:
        return bool(((self.links @ assigned)[self.members] | ~self.active).all())

    def groups(self, assigned: Bools) -> list[Group]:
        return [
            Group(level, tuple(pool.servers.tolist()))
            for level, (members, servers) in enumerate(zip(self.members.T, assigned.T, strict=True))
            for pool in pools_of(self.links, members.copy(), servers.copy())
        ]

    def customers(self, group: Group) -> Bools:
        return self.members[:, group.level] & self.links[:, group.servers].any(axis=1)

    def neighbours(self, group: Group) -> Ints:
        """The server types that would join this pool if they were in its class."""
        adjacent = self.links[self.customers(group)].any(axis=0) & self.options[:, group.level]
        adjacent[list(group.servers)] = False
        return np.flatnonzero(adjacent)

    def required(self, group: Group) -> Floats | None:
        """The servers of each type that this pool needs under FCFS, or None if it has no design."""
        if group not in self.prices:
            teams, required = np.zeros(len(self.options), bool), np.zeros(len(self.options))
            teams[list(group.servers)] = True
            target = self.classes[group.level].target
            try:
                for workload in workloads_of(self.system, self.customers(group), teams, target, self.method):
                    required[workload.part.servers] = staff_pool(workload, self.goal, self.caps).required
                self.prices[group] = required
            except NoAnswerError as error:
                self.prices[group], self.last_failure = None, error
        return self.prices[group]

    def price(self, group: Group) -> float:
        required = self.required(group)
        return np.inf if required is None else float(required @ self.system.costs)

    def cost(self, assigned: Bools) -> float:
        """The `required_cost` of a whole partition; infinite if it has no design."""
        required = np.zeros(len(assigned))
        for group in self.groups(assigned):
            if (own := self.required(group)) is None:
                return np.inf
            required += own
        if not self.caps[~self.caps.is_floor].broken_by(required) and not self.splits_a_cap(assigned):
            return float(required @ self.system.costs)
        try:
            layout = self.layout(assigned)
            return sum(float(pool.required @ layout.system.costs[pool.part.servers]) for pool in layout.pools)
        except NoAnswerError as error:
            self.last_failure = error
            return np.inf

    def splits_a_cap(self, assigned: Bools) -> bool:
        servers = [self.model.servers[name] for name in self.system.teams[assigned.sum(axis=1) > 1]]
        return any(server.min or server.max is not None for server in servers)

    def prices_add_up(self, may_split: bool) -> bool:
        """Whether a pool's own price bounds it in every partition. A shared cap can force a cheaper mix.

        A budget does no harm: a partition squeezed by it costs the budget, which no other can exceed.
        """
        squeezed = self.model.limits.total is not None and np.ptp(self.system.costs) > 0
        return self.goal.kind == "beta" or not (squeezed or (may_split and self.splits_a_cap(self.options)))

    def every_group(self, block: Group) -> Iterator[Group]:
        """Every pool that the server types of `block`, a connected part of a class's options, can form."""
        links = self.links[self.members[:, block.level]][:, block.servers]
        adjacent = [sum(1 << int(k) for k in np.flatnonzero(row)) for row in links.T @ links]
        forced = sum(1 << int(k) for k in np.flatnonzero(self.forced[block.servers, block.level]))
        waiting = [(1 << k, adjacent[k], (1 << k) - 1) for k in range(len(adjacent))]
        while waiting:
            chosen, reach, barred = waiting.pop()
            if reach & barred & forced:
                continue
            if undecided := reach & ~chosen & ~barred:
                k = undecided.bit_length() - 1
                waiting += [(chosen, reach, barred | 1 << k), (chosen | 1 << k, reach | adjacent[k], barred)]
            else:
                yield Group(block.level, tuple(s for k, s in enumerate(block.servers) if chosen >> k & 1))
