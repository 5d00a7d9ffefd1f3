"""Find the state of some pools under a `mix`, within the margin and the caps."""

from collections import OrderedDict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from skillopt.arrays import Floats
from skillopt.errors import LimitsError, NotPooledError
from skillopt.matching.black_box import LOOSENESS
from skillopt.matching.pooling import margin_of
from skillopt.matching.rates import why_not_pooled
from skillopt.mix.goal import Goal
from skillopt.mix.problem import Problem
from skillopt.prose import listing
from skillopt.staffing.caps import Caps
from skillopt.staffing.pool import PoolState
from skillopt.staffing.workload import Workload

_SMALL_MOVE = 0.01  # of any team's beta: within this, a sample's rates still hold to their standard error
# Designs kept for reuse by sweeps and partitions, and their links in all: about 200 MB at most.
_MOST_REMEMBERED, _MOST_REMEMBERED_LINKS = 2000, 10_000_000

_remembered: OrderedDict[Hashable, PoolState] = OrderedDict()


def staff_pools(workloads: Sequence[Workload], goal: Goal, caps: Caps) -> list[PoolState]:
    """Design each pool alone, and all together only if they then break a cap that they share."""
    states = [staff_pool(workload, goal, caps) for workload in workloads]
    if not states or not caps:
        return states
    own_caps = caps.on(np.concatenate([state.part.servers for state in states]))
    broken = own_caps.broken_by(np.concatenate([state.required for state in states]))
    is_shared = (broken.rows != 0).sum(axis=1) > 1
    return _staff_together(workloads, goal, caps) if (is_shared | ~broken.is_floor).any() else states


def staff_pool(workload: Workload, goal: Goal, caps: Caps) -> PoolState:
    """Design one pool within the caps that concern no other."""
    state = replace(
        _uncapped(workload, goal), part=workload.part, wait=workload.wait, throughput=workload.throughput
    )
    if caps:
        own = caps[~np.delete(caps.rows, workload.part.servers, axis=1).any(axis=1)]
        if own.on(workload.part.servers).broken_by(state.required):
            return _staff_together([workload], goal, own)[0]
    return state


def _uncapped(workload: Workload, goal: Goal) -> PoolState:
    """The design for one service per time unit. Without caps it only scales, so it is remembered."""
    no_caps = Caps(np.zeros((0, len(goal.weights))), np.zeros(0), ())
    if workload.method.function is not None:  # a user's function need not give the same answer twice
        return _staff_together([workload.at_unit_scale()], goal, no_caps)[0]
    key = workload.shape, goal.kind, goal.margin, goal.shares(workload.part).tobytes()
    state = _remembered.pop(key, None) or _staff_together([workload.at_unit_scale()], goal, no_caps)[0]
    _remembered[key] = state
    if len(_remembered) > min(_MOST_REMEMBERED, _MOST_REMEMBERED_LINKS // state.rates.size):
        _remembered.popitem(last=False)
    return state


def forget_solves() -> None:
    _remembered.clear()


def _staff_together(workloads: Sequence[Workload], goal: Goal, caps: Caps) -> list[PoolState]:
    caps = caps.on(np.concatenate([workload.part.servers for workload in workloads]))
    if goal.kind != "beta":
        betas = _searched_betas(workloads, goal, caps)
        return [own.state(beta, own.region.margin(beta)) for own, beta in zip(workloads, betas, strict=True)]

    betas = [_given_beta(workload, goal) for workload in workloads]
    _calibrate(workloads, betas, 1)
    states = [
        own.state(beta, margin_of(own.system.links, own.alpha, beta))
        for own, beta in zip(workloads, betas, strict=True)
    ]
    required = np.concatenate([state.required for state in states])
    if broken := caps[~caps.is_floor].broken_by(required):
        raise LimitsError(
            f"this beta needs {listing(f'{need:.6g}' for need in broken.rows @ required)}, which breaks "
            f"{listing(broken.labels())}. Raise the limit, ease the target, or use `mix: cheapest`."
        )
    return states


def _given_beta(workload: Workload, goal: Goal) -> Floats:
    beta, pool = goal.shares(workload.part), workload.system
    if reason := why_not_pooled(pool.links, workload.alpha, beta, list(pool.customers), list(pool.teams)):
        raise NotPooledError(f"{reason}, or use `mix: robust`.")
    return beta


def _searched_betas(workloads: Sequence[Workload], goal: Goal, caps: Caps) -> list[Floats]:
    problem = Problem(workloads, goal, caps)
    if all(workload.box.method != "sampled" for workload in workloads):
        return problem.solve(None)
    betas = problem.solve(None, is_last=False)
    for looseness in LOOSENESS if caps or goal.kind != "robust" else (1,):
        _calibrate(workloads, sampled_at := betas, looseness)
        if not problem.is_settled:
            betas = problem.solve(sampled_at, is_last=looseness < LOOSENESS[0])
    if np.abs(np.concatenate(betas) / np.concatenate(sampled_at) - 1).max() > _SMALL_MOVE:
        _calibrate(workloads, betas, 1)
    return betas


def _calibrate(workloads: Sequence[Workload], betas: list[Floats], looseness: float) -> None:
    for workload, beta in zip(workloads, betas, strict=True):
        workload.box.calibrate(workload.alpha, beta, looseness)
