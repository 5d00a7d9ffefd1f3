"""What a `mix` asks of each pool."""

from dataclasses import dataclass

import numpy as np

from skillopt.arrays import Floats
from skillopt.matching.graph import Part
from skillopt.model.spec import Model
from skillopt.model.system import System

THETA_TOLERANCE = 1e-5  # in any team's share: under one server in all but the very largest systems


@dataclass(frozen=True, eq=False)
class Goal:
    kind: str  # robust, cheapest, beta or theta
    weights: Floats  # for each team of the whole system
    margin: float | None

    @classmethod
    def of(cls, model: Model, system: System) -> "Goal":
        if isinstance(model.mix, str):
            return cls(model.mix, np.ones(len(system.teams)), model.margin)
        weights = np.array([model.mix.weights[name] for name in system.server_types])
        return cls(model.mix.kind, weights, model.margin)

    def shares(self, part: Part) -> Floats:
        weights = self.weights[part.servers]
        return weights / weights.sum()
