"""A simulated run as a call log, customer by customer."""

import heapq
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skillopt.model.spec import Model
from skillopt.model.system import System
from skillopt.simulation.kernel import LEFT
from skillopt.simulation.replication import Block, Replication, Scenario


def trace(model: Model, staff: Mapping[str, int], customers: int, seed: int) -> dict[str, NDArray[Any]]:
    """Run from empty on the model's own graph. A customer who abandons has no team, and agent -1."""
    system = System.of(model)
    scenario, sizes = Scenario(system, model.arrivals), np.array([staff[name] for name in system.teams])
    blocks = Replication(scenario, sizes, np.random.SeedSequence(seed)).run(customers)
    run = Block(
        *map(np.concatenate, zip(*([column.copy() for column in block] for block in blocks), strict=True))
    )
    served, teams = run.links != LEFT, scenario.link_team[run.links]
    waits = np.where(served, np.maximum(run.lags, 0), run.patience)

    # The kernel keeps only times, so the agents are told apart by replaying its choices.
    free = [
        [(0.0, agent) for agent in range(end - size, end)]
        for size, end in zip(sizes, sizes.cumsum(), strict=True)
    ]
    agents, ends = np.full(customers, -1), run.arrivals + waits + run.services
    for k in np.flatnonzero(served):
        agents[k] = free[teams[k]][0][1]
        heapq.heapreplace(free[teams[k]], (ends[k], agents[k]))
    return {
        "arrived": run.arrivals,
        "type": system.customers[run.types],
        "patience": run.patience,
        "team": np.where(served, system.teams[teams], ""),
        "agent": agents,
        "wait": waits,
        "handle": run.services,
    }
