"""From arrays to the figures of a result, keyed by name."""

import math
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

import numpy as np

from skillopt.arrays import Floats, Ints
from skillopt.matching.rates import least_exact
from skillopt.mix.layout import Layout, by_team
from skillopt.model.distributions import Distribution
from skillopt.model.frozen import FrozenDict
from skillopt.priorities.ways import routing_of
from skillopt.results.base import Staffed
from skillopt.results.by_formula import Pool, StandardErrors
from skillopt.results.routing import Routing
from skillopt.rounding.shrinkage import scheduled
from skillopt.runs.switch import switch_settings
from skillopt.staffing.pool import PoolState
from skillopt.staffing.regimes import regime_of


def by_name(names: Iterable[str], values: Floats | Ints) -> dict[str, Any]:
    """NaN stands for a figure that does not exist, and becomes None."""
    return _frozen(names, values.tolist())


def by_link(layout: Layout, values: Floats) -> dict[str, dict[str, float]]:
    teams = layout.system.teams.tolist()
    rows = zip(layout.system.customers, layout.skills.tolist(), values.tolist(), strict=True)
    return FrozenDict(
        (customer, _frozen(compress(teams, skills), compress(row, skills))) for customer, skills, row in rows
    )


def _frozen(names: Iterable[str], values: Iterable[float]) -> FrozenDict[str, Any]:
    """A result need not copy what is frozen already."""
    figures = FrozenDict(zip(names, values, strict=True))
    if math.isnan(sum(figures.values())):  # seldom, and one sum is quicker than asking each
        return FrozenDict({name: None if math.isnan(value) else value for name, value in figures.items()})
    return figures


def staffed(
    layout: Layout, staff: Floats | Ints, warnings: Sequence[str], need: Floats | None = None
) -> Staffed:
    """A roster by name. `need` is its unrounded form, to which shrinkage applies."""
    model, system = layout.model, layout.system
    to_schedule = partition = None
    if model.shrinkage is not None:
        needs = staff if need is None else need
        teams = zip(system.teams, system.server_types, staff.tolist(), needs.tolist(), strict=True)
        to_schedule = {name: scheduled(model, *team) for name, *team in teams}
    if layout.has_priorities:
        classes = [str(layout.classes[level].name) for level in layout.team_class]
        partition = dict(zip(system.teams, classes, strict=True))
    routing: Routing | None = None
    if routing_of(model):
        routing = "partition" if layout.has_priorities else "priority"
    return Staffed(
        model=model,
        time_unit=model.time_unit,
        warnings=warnings,
        staff=by_name(system.teams, staff),
        total=staff.sum().item(),
        cost=float(f"{staff @ system.costs:.14g}"),
        scheduled=to_schedule,
        routing=routing,
        switch=switch_settings(layout, staff) if routing or model.has_routing else None,
        partition=partition,
        eliminated_links=layout.eliminated_links if layout.has_priorities else None,
        backup_links=layout.backup_links if layout.has_priorities else None,
    )


def steady_figures(layout: Layout, pools: Sequence[PoolState]) -> dict[str, Any]:
    """The fields that an `Evaluation` adds to a roster: the steady state of these pools."""
    system, throughput = layout.system, sum(pool.throughput for pool in pools)
    rates, errors = np.zeros(system.links.shape), np.zeros(system.links.shape)
    waits = np.full(len(system.customers), np.nan)
    if sum(len(pool.part.customers) for pool in pools) < len(waits):
        waits = _shortest_waits(layout, pools)  # for the customer types that are in no pool
    for pool in pools:
        rates[pool.part.block] = pool.rates * pool.throughput / throughput
        waits[pool.part.customers] = pool.wait
        if pool.sample:
            errors[pool.part.block] = pool.sample.standard_error() * pool.throughput / throughput
    abandon = np.array(list(map(_abandoning, system.arrival_rates.tolist(), system.patience, waits.tolist())))
    occupancy = by_team(layout, pools, "service_times") / by_team(layout, pools, "cycles", 1)
    standard_error = None
    if any(pool.sample for pool in pools):
        required = by_name(system.teams, by_team(layout, pools, "required_error"))
        standard_error = StandardErrors(required=required, rates=by_link(layout, errors))
    return {
        "beta": by_name(system.teams, rates.sum(axis=0)),
        "rates": by_link(layout, rates),
        "wait": by_name(system.customers, waits),
        "idle": by_name(system.teams, by_team(layout, pools, "idle", np.nan)),
        "abandon": by_name(system.customers, abandon),
        "occupancy": by_name(system.teams, occupancy),
        "method": least_exact({pool.method for pool in pools}),
        "standard_error": standard_error,
        "pools": [_described(layout, pool) for pool in pools],
    }


def _abandoning(rate: float, patience: Distribution | None, wait: float) -> float:
    if math.isnan(wait):  # nobody serves this type
        return 1.0 if rate > 0 else 0.0
    return 0.0 if patience is None else 1.0 - patience.survival(wait)


def _described(layout: Layout, pool: PoolState) -> Pool:
    customers, servers = layout.system.customers[pool.part.customers], layout.system.teams[pool.part.servers]
    regime = regime_of(pool.wait, pool.idle)
    return Pool(
        layout.class_of(pool.part.customers) if layout.has_priorities else None,
        customers.tolist(),
        servers.tolist(),
        regime,
        pool.wait,
        pool.idle,
        pool.margin,
    )


def _shortest_waits(layout: Layout, pools: Sequence[PoolState]) -> Floats:
    """How long a customer of each type would wait for the first team able to serve them; NaN if none is."""
    waits = np.where(layout.system.links, by_team(layout, pools, "wait", np.inf), np.inf).min(axis=1)
    return np.where(np.isinf(waits), np.nan, waits)
