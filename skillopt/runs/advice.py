"""Warnings: what a reader should know before trusting a result of the formulas."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from skillopt.matching.graph import confined_customers
from skillopt.matching.pooling import tightest_set
from skillopt.mix.goal import THETA_TOLERANCE
from skillopt.mix.layout import Layout, by_team
from skillopt.model.spec import Model
from skillopt.priorities.ways import routing_of
from skillopt.prose import listing, percent
from skillopt.results.risk import Risk
from skillopt.staffing.pool import PoolState

# Smaller pools are told to simulate. Higher bars would warn of nearly every centre.
_SMALL_POOL = 50
_SMALL_BALANCED_POOL = 100
_MOST_RISKS_TOLD = 4  # the result's table has them all


def ignored_keys(model: Model, *, by_formula: bool) -> Iterator[str]:
    """The keys of the model that a steady state leaves out, and those that the formulas leave out too."""
    if by_formula and (keys := [f"`{key}`" for key in keys_beyond_formulas(model)]):
        yield (
            f"The formulas assume FCFS-ALIS, and that nobody leaves at once, so they ignore {listing(keys)}. "
            "`skillopt simulate` and `skillopt optimize` do not."
        )
    if model.volume_error is not None and (model.volume_error.day or model.volume_error.interval):
        yield (
            "A steady state has a known volume, so this ignores `volume_error`, and real days will go worse. "
            "`skillopt replay` and `skillopt plan --run day` allow for it."
        )


def keys_beyond_formulas(model: Model) -> list[str]:
    customers = model.customers.values()
    routes = [route for server in model.servers.values() for route in (server.routing or {}).values()]
    is_given = {
        "priority": any(each.priority is not None for each in customers)
        or any(route.priority is not None for route in routes),
        "head_start": any(customer.head_start for customer in customers),
        "delay": any(route.delay for route in routes),
        "preference": any(route.preference is not None for route in routes),
        "partition.routing": routing_of(model) in ("priority", "best"),
        "balk": any(customer.balk for customer in customers),
    }
    return [key for key, given in is_given.items() if given]


def formula_warnings(layout: Layout, pools: Sequence[PoolState]) -> Iterator[str]:
    """Warnings that hold for a design and for an evaluation alike."""
    system = layout.system
    yield from ignored_keys(layout.model, by_formula=True)
    for method in {pool.method for pool in pools} & {"entropy", "ohm"}:
        yield f"The {method} rates are an approximation: a team's staffing can be off by several percent."
    for pool in pools:
        # In a team of less than one server, only the absolute error matters.
        error = (pool.required_error / np.maximum(pool.required, 1)).max() if pool.sample else 0
        if error > 2 * layout.method.tolerance:
            yield f"The sampled rates leave a standard error of up to {percent(error)} in a team's staffing."
        if pool.wait == pool.idle == 0 and system.never_abandons[pool.part.customers].all():
            yield (
                f"{listing(system.customers[pool.part.customers])} never abandon and their servers are never "
                "idle, so their real queue is not stable. Give a `patience`, or an idle or occupancy target."
            )


def unverified_warnings(layout: Layout, risks: Sequence[Risk]) -> Iterator[str]:
    """For a design that was not simulated. Who is at risk says more than which pool is small."""
    if risks:
        yield _risk_warning(layout, risks)
    yield from trust_warnings(layout, () if risks else layout.pools, "design --verify")


def _risk_warning(layout: Layout, risks: Sequence[Risk]) -> str:
    unit, sentences = layout.model.time_unit, ["At this size, some will wait much longer than designed."]
    for risk in risks[:_MOST_RISKS_TOLD]:
        wait = risk.longest_wait
        about = "about" if len(risk.customers) == 1 else "up to about"
        estimate = f" ({about} {float(f'{wait:.2g}'):g} {unit})" if wait < math.inf else ""
        sentences.append(f"{listing(risk.customers)}{estimate} {risk.reason}.")
    if others := [name for risk in risks[_MOST_RISKS_TOLD:] for name in risk.customers]:
        sentences.append(f"Also at risk: {listing(others)}.")
    if all(group.target.kind == "balanced" for group in layout.classes):
        return " ".join([*sentences, "Give a `target`, and run `skillopt design --refine` to make it hold."])
    return " ".join([*sentences, "Run `skillopt design --refine` to add the servers that the targets need."])


def trust_warnings(layout: Layout, pools: Sequence[PoolState], command: str) -> Iterator[str]:
    """One line on whether to simulate, which names the command to run."""
    model, reasons = layout.model, []
    if small := [pool for pool in pools if _is_too_small(layout, pool)]:
        size = min(pool.required.sum() for pool in small)
        reasons.append(
            f"a pool of {size:.3g} servers is too small for the formulas to be trusted at this load"
        )
    if has_level := bool(model.service_rules):
        reasons.append("the formulas ignore `service_level`")
    if reasons:
        more = ", or `skillopt optimize` to meet the service level" if has_level else ""
        sentence = f"{listing(reasons)}: run `skillopt {command}` to check by simulation{more}."
        yield sentence[0].upper() + sentence[1:]


def _is_too_small(layout: Layout, pool: PoolState) -> bool:
    """The formulas need the gap between load and servers to outweigh chance, about the root of the size."""
    servers = pool.required.sum()
    if pool.wait == pool.idle == 0:
        return servers < _SMALL_BALANCED_POOL
    load = layout.system.arrival_rates[pool.part.customers].sum() * (pool.beta @ pool.service_times)
    return servers < _SMALL_POOL or abs(load - servers) < math.sqrt(servers)


def design_warnings(layout: Layout) -> Iterator[str]:
    unit = layout.model.time_unit
    for workload in layout.workloads:
        if workload.target.wait and not workload.wait:
            yield (
                f"Nobody in {listing(workload.system.customers)} abandons by {workload.target.wait:g} "
                f"{unit}, so staffing cannot set that wait. The design is the balanced one. Give a "
                "`patience`, or a `service_level` and run `skillopt optimize`."
            )
    yield from _left_out_warnings(layout)
    yield from _backup_warnings(layout)
    yield from layout.warnings


def _left_out_warnings(layout: Layout) -> Iterator[str]:
    system, pools = layout.system, layout.pools
    served = {c for pool in pools for c in pool.part.customers.tolist()}
    working = {s for pool in pools for s in pool.part.servers.tolist()}
    if lost := [c for c, rate in enumerate(system.arrival_rates.tolist()) if rate and c not in served]:
        yield (
            f"The design serves none of {listing(system.customers[lost])}: all, or all but a trace, "
            "abandon by the target wait."
        )
    unused = [s for s, weight in enumerate(layout.goal.weights.tolist()) if weight and s not in working]
    if unused and pools:
        yield f"The design has no work for {listing(system.teams[unused])}."


def _backup_warnings(layout: Layout) -> Iterator[str]:
    """Abandonment and occupancy targets can rank two pools differently from their classes."""
    if not layout.has_priorities:
        return
    system = layout.system
    customer_level, team_level = np.full(len(system.customers), np.nan), np.full(len(system.teams), np.nan)
    for pool in layout.pools:
        customer_level[pool.part.customers] = team_level[pool.part.servers] = pool.wait - pool.idle
    is_backup = system.links & (layout.customer_class[:, None] < layout.team_class)
    if (busy := is_backup & (customer_level[:, None] >= team_level)).any():
        yield (
            f"{listing(system.customers[busy.any(axis=1)])} will be served no better than the customers of "
            f"{listing(system.teams[busy.any(axis=0)])}, so those backup links will carry work that the "
            "design ignores. Move the classes' targets further apart, and run `skillopt evaluate`."
        )


def theta_gap(layout: Layout, pool: PoolState) -> np.ndarray:
    return pool.required / pool.required.sum() - layout.goal.shares(pool.part)


def theta_warnings(layout: Layout) -> Iterator[str]:
    """For each pool that misses its theta, say in plain words what stands in the way."""
    at_cap = layout.caps[layout.caps.excess(by_team(layout, layout.pools, "required")) > -1e-6]
    for pool in layout.pools:
        gap, own = theta_gap(layout, pool), layout.system[pool.part]
        if np.abs(gap).max() <= THETA_TOLERANCE:
            continue
        reasons = []
        if caps := at_cap.on(pool.part.servers):
            reasons.append(f"it is held back by {listing(caps.labels())}")
        if not caps or pool.margin <= 1.01 * max(layout.model.margin or 0, 1e-6):
            reasons.append(
                _imbalance(pool, own.links, own.customers, own.teams, layout.goal.shares(pool.part))
            )
        shares = pool.required / pool.required.sum()
        nearest = listing(f"{team} {percent(share)}" for team, share in zip(own.teams, shares, strict=True))
        yield f"Theta cannot be attained: {listing(reasons)}. The nearest attainable mix is {nearest}."


def _imbalance(
    pool: PoolState, links: np.ndarray, customers: np.ndarray, teams: np.ndarray, theta: np.ndarray
) -> str:
    # Of the constraints that bind, a nudge toward the asked mix makes the one that blocks it the tightest.
    gap = theta - pool.required / pool.required.sum()
    nudged = np.maximum(pool.beta + 1e-3 * gap, 0)
    short = tightest_set(links, pool.alpha, nudged / nudged.sum())[1]
    confined = confined_customers(links, short)
    if not confined.any():
        return f"`margin` keeps {listing(teams[short])} from having so small a share"
    return (
        f"there are too many servers in {listing(teams[~short])} for the work that they can do "
        f"({listing(customers[~confined])}), and too few in {listing(teams[short])} for "
        f"{listing(customers[confined])}"
    )
