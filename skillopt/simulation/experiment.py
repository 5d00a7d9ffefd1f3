"""Independent replications on threads, and estimates with 95% intervals."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from skillopt.arrays import Floats, Ints
from skillopt.compiled import in_threads
from skillopt.simulation import tally
from skillopt.simulation.replication import Replication, Scenario

Progress = Callable[[float], object]

STRETCHES = 8
_AT_ONCE = 32  # replications in memory
_CUSTOMERS_PER_TURN = 1_000_000  # Ctrl-C and progress come between turns


class Estimate(NamedTuple):
    """Both are NaN where nothing was observed."""

    value: Floats
    half_width: Floats


@dataclass(frozen=True)
class Plan:
    customers: int
    warm_up: int
    replications: int
    seed: tuple[int, ...]


def run_experiment(
    scenario: Scenario,
    staff: Ints,
    within: Floats,
    plan: Plan,
    threads: int | None = None,
    progress: Progress | None = None,
) -> "Observations":
    """Each replication has a seed of its own, so the result does not depend on the threads."""
    lengths = np.diff(np.arange(STRETCHES + 1) * plan.customers // STRETCHES).tolist()
    turns: list[list[tuple[int | None, int]]] = [[]]
    for stretch, length in [(None, plan.warm_up), *enumerate(lengths)]:
        for done in range(0, length, _CUSTOMERS_PER_TURN):
            if sum(size for _, size in turns[-1]) >= _CUSTOMERS_PER_TURN:
                turns.append([])
            turns[-1].append((stretch, min(_CUSTOMERS_PER_TURN, length - done)))

    seeds = np.random.SeedSequence(plan.seed[0], spawn_key=plan.seed[1:]).spawn(plan.replications)
    by_customer, by_link, bins = [], [], np.zeros((), np.int64)
    for first in range(0, plan.replications, _AT_ONCE):
        group = seeds[first : first + _AT_ONCE]
        runs = [
            (Replication(scenario, staff, seed), tally.Tally(scenario, within, STRETCHES)) for seed in group
        ]
        for done, turn in enumerate(turns, 1):
            in_threads(partial(_take_turn, turn), runs, threads)
            if progress:
                progress((first + len(group) * done / len(turns)) / plan.replications)
        for _, totals in runs:
            by_customer.append(totals.by_customer)
            by_link.append(totals.by_link)
            bins = bins + totals.bins
    return Observations(scenario, np.array(by_customer), np.array(by_link), bins)


def _take_turn(turn: list[tuple[int | None, int]], run: tuple[Replication, tally.Tally]) -> None:
    replication, totals = run
    for stretch, customers in turn:
        for block in replication.run(customers):
            if stretch is not None:
                totals.add(block, stretch)


@dataclass(frozen=True, eq=False)
class Observations:
    """Totals by replication, stretch, type or link, and column."""

    scenario: Scenario
    by_customer: Floats
    by_link: Floats
    bins: Ints

    @cached_property
    def served(self) -> Floats:
        return _summed(
            self.by_link[..., tally.SERVICES], self.scenario.link_customer, self.by_customer.shape[2]
        )

    @cached_property
    def arrived(self) -> Floats:
        return self.served + self.by_customer[..., tally.ABANDONED]

    def of_teams(self, column: int) -> Floats:
        return _summed(self.by_link[..., column], self.scenario.link_team, len(self.scenario.system.teams))

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        customers, services, worked = (
            self.by_customer,
            self.of_teams(tally.SERVICES),
            self.of_teams(tally.WORKED),
        )
        return {
            "rates": _ratio(self.by_link[..., tally.SERVICES], services.sum(axis=2, keepdims=True)),
            "wait": _ratio(customers[..., tally.WAITED], self.served),
            "abandon": _ratio(customers[..., tally.ABANDONED], self.arrived),
            "service_level": _ratio(customers[..., tally.IN_TIME], self.arrived),
            "idle": _ratio(self.of_teams(tally.IDLED), services),
            "occupancy": _ratio(worked, worked + self.of_teams(tally.IDLED)),
            "no_wait": _ratio(customers[..., tally.NO_WAIT].sum(axis=2), self.arrived.sum(axis=2)),
            "no_idle": _ratio(self.of_teams(tally.NO_IDLE).sum(axis=2), services.sum(axis=2)),
        }


def _summed(on_links: Floats, owners: Ints, count: int) -> Floats:
    totals = np.zeros((*on_links.shape[:2], count))
    np.add.at(totals.T, owners, on_links.T)
    return totals


def _ratio(top: Floats, bottom: Floats) -> Estimate:
    """A ratio of totals, with a Student interval by the delta method."""
    # A lone run's stretches stand in for runs.
    top, bottom = (totals.sum(axis=1) if len(totals) > 1 else totals[0] for totals in (top, bottom))
    with np.errstate(invalid="ignore", divide="ignore"):
        value = top.sum(axis=0) / bottom.sum(axis=0)
        spread = (top - value * bottom).std(axis=0, ddof=1) / bottom.mean(axis=0)
    return Estimate(value, stdtrit(len(top) - 1, 0.975) * spread / np.sqrt(len(top)))
