"""The partition of server types into classes as an integer model. docs/integer-models.md states it.

Flows bound each customer type's cost from below. Real FCFS prices are added as they become known.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from skillopt.arrays import Bools
from skillopt.highs import Solver, weighted_sum, whole
from skillopt.priorities.problem import Group, PartitionProblem
from skillopt.priorities.wages import Shortlist

_SLACK = 1e-7  # a design is only this exact, and the model must admit every design
_WORTH_A_ROW = 1e-3  # of a class's largest type: a smaller share adds no bound, only large coefficients


class Assignment:
    """The core of the model: a class for each server type, and a server type for each customer type."""

    def __init__(self, problem: PartitionProblem) -> None:
        self.problem, self.pyomo = problem, pyo.ConcreteModel(name="partition")
        model, system, options = self.pyomo, problem.system, problem.options
        model.assign = pyo.Var(
            list(system.teams), [group.name for group in problem.classes], domain=pyo.Binary
        )
        self.assign = np.fromiter(model.assign.values(), object).reshape(options.shape)
        for variable, least, most in zip(self.assign.flat, problem.forced.flat, options.flat, strict=True):
            variable.bounds = int(least), int(most)

        model.one_class = pyo.ConstraintList()
        for variables, allowed in zip(self.assign, options, strict=True):
            if allowed.any():
                model.one_class.add(
                    (1, pyo.quicksum(variables[allowed]), None if problem.model.partition.split else 1)
                )
        model.served = pyo.Constraint(pyo.Any)
        for c in np.flatnonzero(problem.active):
            able = self.assign[system.links[c], problem.level[c]]
            model.served[system.customers[c]] = pyo.quicksum(able) >= 1

        model.splits = pyo.Expression(
            expr=pyo.quicksum(self.assign[options]) - int(options.any(axis=1).sum())
        )
        model.links = pyo.Expression(expr=weighted_sum(problem.eliminations[options], self.assign[options]))
        model.objective = pyo.Objective(expr=model.links)
        self.solver = Solver(model)

    def solution(self) -> Bools:
        return np.array([[whole(variable) for variable in row] for row in self.assign], bool)

    def conflict(self) -> Bools | None:
        """A minimal set of customer types that cannot all be served; None if all can."""
        if self.solver.is_feasible():
            return None
        for served in self.pyomo.served.values():
            served.deactivate()
            if self.solver.is_feasible():
                served.activate()
        served = self.pyomo.served
        return np.array([name in served and served[name].active for name in self.problem.system.customers])


class PartitionModel(Assignment):
    def __init__(self, problem: PartitionProblem) -> None:
        super().__init__(problem)
        model, system = self.pyomo, problem.system
        self.open, self.volumes = problem.open, problem.volumes
        # With an abandonment target, a type's own share served depends on the pool that it falls in.
        self.thinned = np.array([target.kind == "abandon" for target in problem.targets])

        costs = problem.least_usage(system.costs)
        least = np.where(self.open, costs, costs.max()).min(axis=1) * problem.active
        self.unit = float(least.sum() or costs.max() or 1) / 100  # so that tolerances are relative
        self.least_price = np.where(self.thinned, 0, least)

        self._add_flows()
        model.price = pyo.Var(list(system.customers), domain=pyo.NonNegativeReals)
        self.price = np.fromiter(model.price.values(), object)
        model.flow_bound = pyo.ConstraintList()
        for c in np.flatnonzero(problem.active):
            model.flow_bound.add(
                self.price[c] >= weighted_sum(costs[c] * self.open[c] / self.unit, self.flow[c])
            )
        model.cost = pyo.Expression(expr=self.unit * pyo.quicksum(self.price[problem.active]))

        model.caps = pyo.ConstraintList()
        ceilings = problem.caps[~problem.caps.is_floor]
        for row, bound in zip(ceilings.rows, ceilings.bounds, strict=True):
            if (usage := problem.least_usage(row)[self.open]).any():
                model.caps.add(weighted_sum(usage, self.flow[self.open]) <= bound * (1 + _SLACK))
        if problem.goal.kind == "beta":
            self._add_beta()
        self._add_least_shares()
        model.cuts, model.pools = pyo.ConstraintList(), pyo.VarList(bounds=(0, 1))
        model.objective.expr = getattr(model, problem.model.partition.objective)

    def _add_flows(self) -> None:
        model, problem, system = self.pyomo, self.problem, self.problem.system
        links = list(zip(*self.open.nonzero(), strict=True))
        model.flow = pyo.Var([(system.customers[c], system.teams[s]) for c, s in links], bounds=(0, 1))
        self.flow = np.full(self.open.shape, None)
        model.working, model.demand = pyo.ConstraintList(), pyo.ConstraintList()
        for (c, s), flow in zip(links, model.flow.values(), strict=True):
            self.flow[c, s] = flow
            model.working.add(flow <= self.assign[s, problem.level[c]])
        for c in np.flatnonzero(self.open.any(axis=1)):
            model.demand.add((0 if self.thinned[c] else 1, pyo.quicksum(self.flow[c, self.open[c]]), 1))
        for group in problem.classes:
            if group.target.abandon and (own := self.open & group.customers[:, None]).any():
                shares = own * self.volumes[:, None] / self.volumes[group.customers].sum()
                model.demand.add(
                    weighted_sum(shares[own], self.flow[own]) >= 1 - group.target.abandon - _SLACK
                )

    def _add_beta(self) -> None:
        """With a given beta, server types that share a customer type work in proportion to its weights."""
        model, problem = self.pyomo, self.problem
        model.pace = pyo.Var(list(problem.system.customers), bounds=(0, 1))
        model.proportion = pyo.ConstraintList()
        weights = problem.goal.weights
        for c, s in zip(*(self.open & ~self.thinned[:, None]).nonzero(), strict=True):
            level = problem.level[c]
            own = problem.members[:, level]
            # No server type works faster than if it took every customer that it can serve in the class.
            fastest = (self.volumes[own] @ self.open[own] / np.where(weights > 0, weights, 1)).max()
            pace = weighted_sum(
                self.volumes * own * self.open[:, s] / (weights[s] * fastest), self.flow[:, s]
            )
            shared = model.pace[problem.system.customers[c]]
            model.proportion.add(pace <= shared + _SLACK)
            model.proportion.add(pace >= shared - _SLACK - (1 - self.assign[s, level]))

    def _add_least_shares(self) -> None:
        """Every team of a pool gets at least its margin, so work must also flow to the dear ones.

        The even spread's margin is at least its smallest flow on a link. `robust` has no less, unless a cap
        holds it back, and `cheapest` keeps half of that by default.
        """
        model, problem, goal = self.pyomo, self.problem, self.problem.goal
        model.least_share = pyo.ConstraintList()
        if goal.kind == "robust" and not problem.caps:
            kept = 1.0
        elif goal.kind == "cheapest" and goal.margin is None:
            kept = 0.5
        else:
            return
        for s, level in zip(*problem.options.nonzero(), strict=True):
            own = problem.members[:, level] & self.open.any(axis=1)
            least = kept * (self.volumes[own] / self.open[own].sum(axis=1)).min() * (1 - _SLACK)
            if least > _WORTH_A_ROW * self.volumes[own].max() and not self.thinned[own].any():
                work = weighted_sum(self.volumes * own * self.open[:, s] / least, self.flow[:, s])
                model.least_share.add(work >= self.assign[s, level])

    def bar(self, assigned: Bools) -> None:
        self.pyomo.cuts.add(self._distance_from(assigned) >= 1)

    def admits(self, assigned: Bools) -> bool:
        self.pyomo.trial = pyo.Constraint(expr=self._distance_from(assigned) <= 0)
        is_allowed = self.solver.is_feasible()
        self.pyomo.del_component("trial")
        return is_allowed

    def _distance_from(self, assigned: Bools) -> Any:
        options = self.problem.options
        return weighted_sum(1 - 2 * assigned[options], self.assign[options]) + int(assigned.sum())

    def add_price(self, group: Group, price: float) -> None:
        """Charge a pool's price whenever it forms, or forbid it if the price is infinite."""
        inside = self.assign[group.servers, group.level]
        outside = self.assign[self.problem.neighbours(group), group.level]
        changes = len(inside) - pyo.quicksum(inside) + pyo.quicksum(outside)
        customers = self.problem.customers(group)
        if price == np.inf:
            self.pyomo.cuts.add(changes >= 1)
        elif (excess := price - self.least_price[customers].sum()) > 1e-9 * self.unit:
            self.pyomo.cuts.add(pyo.quicksum(self.price[customers]) >= (price - excess * changes) / self.unit)

    def add_all_prices(self, block: Group, groups: Sequence[Group]) -> None:
        """Make a block exact: choose among all its pools, each at its real price, to serve each type once."""
        problem, model = self.problem, self.pyomo
        groups = [group for group in groups if problem.price(group) < np.inf]
        chosen = np.fromiter((model.pools.add() for _ in range(len(groups) + 1)), object)
        chosen[-1].setub(0)  # a pool that is never chosen keeps every sum below from being empty
        for s in block.servers:
            holds = np.array([s in group.servers for group in groups] + [True])
            model.cuts.add(pyo.quicksum(chosen[holds]) == self.assign[s, block.level])
        customers = problem.customers(block)
        serves = np.array([problem.customers(group) for group in groups] + [customers])
        for c in np.flatnonzero(customers):
            model.cuts.add(pyo.quicksum(chosen[serves[:, c]]) == 1)
        prices = [problem.price(group) / self.unit for group in groups]
        model.cuts.add(pyo.quicksum(self.price[customers]) >= weighted_sum(prices, chosen[:-1]))

    def add_shortlist(self, shortlist: Shortlist) -> None:
        """Charge a block its teams' wages, its least net price, and the excess of its set of teams."""
        model, block = self.pyomo, shortlist.table.block
        assign = self.assign[shortlist.table.free, block.level]
        chosen = np.fromiter((model.pools.add() for _ in shortlist.excess), object)
        for variable, holds in zip(assign, shortlist.sets.T, strict=True):
            model.cuts.add(pyo.quicksum(chosen[holds]) <= variable)
            model.cuts.add(pyo.quicksum(chosen[~holds]) <= 1 - variable)
        excess = shortlist.beyond - weighted_sum(shortlist.beyond - shortlist.excess, chosen)
        charge = weighted_sum(shortlist.wages, assign) + shortlist.least + excess
        model.cuts.add(pyo.quicksum(self.price[self.problem.customers(block)]) >= charge / self.unit)
