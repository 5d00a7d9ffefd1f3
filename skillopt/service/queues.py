"""Centres that fall apart into single queues, for which Erlang's formulas give the counts exactly."""

import math
from dataclasses import dataclass, replace

import numpy as np

from skillopt.arrays import Bools, Floats, Ints
from skillopt.model.spec import Model
from skillopt.model.system import System
from skillopt.service.findings import Findings
from skillopt.service.requirements import Requirements
from skillopt.simulation.counts import Counts
from skillopt.staffing.erlang import erlang

# Sizes tried for each queue under a shared rule. Up to this many servers in a queue, that is all of them.
_MOST_SIZES = 1500


@dataclass(frozen=True, eq=False)
class Queues:
    """Each team has a queue of its own, whose callers are all alike."""

    requirements: Requirements
    members: Bools  # a row for each customer type, marking its team
    service: Floats  # the means, by customer type
    patience: Floats  # infinite for those who never leave
    balk: Floats

    @classmethod
    def of(cls, model: Model, system: System, links: Bools) -> "Queues":
        members = links & (system.arrival_rates > 0)[:, None]
        patience = np.array([math.inf if time is None else time.mean for time in system.patience])
        balk = np.array([model.customers[name].balk for name in system.customers])
        service = (system.mean_service * members).sum(axis=1)
        return cls(Requirements.of(model, system), members, service, patience, balk)

    @classmethod
    def exact(cls, model: Model, system: System, is_open: Bools) -> "Queues | None":
        """None unless the formulas are exact with these teams open."""
        called, queues = system.arrival_rates > 0, cls.of(model, system, system.links & is_open)
        times = [model.arrivals, *system.service[queues.members], *filter(None, system.patience[called])]
        habits = np.column_stack([queues.service, queues.patience, queues.balk])
        is_exact = (
            not model.has_routing
            and (queues.members.sum(axis=1) == called).all()
            and all(time.dist == "exponential" for time in times)
            and all((habits[own] == habits[own][:1]).all() for own in queues.members.T)
        )
        return queues if is_exact else None

    def counts(self, staff: Ints) -> Counts:
        """Totals in one unit of time, as a lone sample."""
        parts = [self._counts_of(team, size) for team, size in enumerate(staff[:, None])]
        return Counts.joined(parts).map(lambda totals: totals.sum(axis=0, keepdims=True))

    def cheapest(self, least: Ints, most: Floats) -> Ints:
        """The cheapest roster from `least` up. It passes `most` only if no roster within that will do."""
        teams = self.requirements.helpers & self.members.any(axis=0)
        is_shared = teams.sum(axis=1) > 1
        staff = least.copy()
        for team in np.flatnonzero(self.members.any(axis=0)).tolist():
            staff[team] = max(least[team], self._least(team, teams[:, team] & ~is_shared))
        if not is_shared.any() or Findings.of(self.requirements, self.counts(staff)).is_met.all():
            return staff
        from skillopt.service.shared_rules import cheapest_sizes  # Pyomo is slow to import

        for ceilings in (np.maximum(most, staff), np.full(len(staff), np.inf)):
            sizes = [self._sizes(team, staff[team], ceilings[team]) for team in range(len(staff))]
            credits = [self._credits(team, own)[:, is_shared] for team, own in enumerate(sizes)]
            if (chosen := cheapest_sizes(self.requirements.system.costs, sizes, credits)) is not None:
                return chosen
        raise AssertionError("each queue's largest size meets every rule")

    def _counts_of(self, team: int, sizes: Ints) -> Counts:
        """This queue's totals, with a sample for each size."""
        rates = self.requirements.system.arrival_rates * self.members[:, team]
        cutoffs, is_own = self.requirements.cutoffs, np.arange(self.members.shape[1]) == team
        first, rate = self.members[:, team].argmax(), float(rates.sum())
        service, balk = float(self.service[first]), float(self.balk[first])
        patience = None if math.isinf(self.patience[first]) else float(self.patience[first])
        pairs = list(zip(*cutoffs, strict=True)) or [(0, 0)]
        figures = [
            [erlang(rate or 1, service or 1, servers if rate else 0, patience, *pair, balk) for pair in pairs]
            for servers in sizes.tolist()
        ]
        abandon, wait, answered, left_early = np.array(
            [[(one.abandon, one.wait, one.answered, one.left_early) for one in own] for own in figures]
        ).transpose(2, 0, 1)  # each by size and cutoff
        served = rates * (1 - abandon[:, :1])
        services = served.sum(axis=1, keepdims=True)
        worked = np.minimum(services * service, sizes[:, None])
        return Counts(
            arrived=np.broadcast_to(rates, served.shape),
            abandoned=rates - served,
            waited=served * np.minimum(wait[:, :1], 1e100),
            in_time=rates[:, None] * answered[:, None, : len(cutoffs.within)],
            left_early=rates[:, None] * left_early[:, None, : len(cutoffs.within)],
            services=is_own * services,
            worked=is_own * worked,
            idled=is_own * (sizes[:, None] - worked),
        )

    def _least(self, team: int, rows: Bools) -> int:
        """The fewest servers with which this queue settles, and alone meets these requirements."""
        own = self.members[:, team]
        load = float((self.requirements.system.arrival_rates * self.service)[own].sum())
        patient_load = load * (1 - self.balk[own][0]) if math.isinf(self.patience[own][0]) else 0

        def is_enough(servers: int) -> bool:
            return bool((self._credits(team, np.array([servers]))[:, rows] >= 0).all())

        too_few, enough = math.floor(patient_load * (1 + 1e-12)), math.ceil(load) + 1
        while not is_enough(enough):
            too_few, enough = enough, 2 * enough
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            too_few, enough = (too_few, middle) if is_enough(middle) else (middle, enough)
        return enough

    def _sizes(self, team: int, least: int, most: float) -> Ints:
        """Up to where this queue can do little more to make up for the others."""
        if not self.members[:, team].any():
            return np.array([least])
        alone = self._least(team, np.ones(len(self.requirements), bool))
        ample = min(max(alone + 4 * math.sqrt(alone) + 4, least), most)
        return np.unique(np.linspace(least, ample, _MOST_SIZES).astype(int))

    def _credits(self, team: int, sizes: Ints) -> Floats:
        """For each size, what this queue adds to each requirement. One is met if its sum is not negative."""
        top, bottom = self.requirements.fractions(self._counts_of(team, sizes))
        above = top - self.requirements.targets * bottom
        return np.where(self.requirements.is_floor, above, -above)


def separate_staff(model: Model, system: System, service: Floats) -> Ints:
    """The fewest servers, by customer type, if each had a team of its own and all times were exponential."""
    alone = np.eye(len(service), dtype=bool)
    apart = replace(
        system,
        teams=system.customers,
        costs=np.ones(len(service)),
        links=alone,
        mean_service=np.diag(service),
    )
    return Queues.of(model, apart, alone).cheapest(np.zeros(len(service), int), np.full(len(service), np.inf))
