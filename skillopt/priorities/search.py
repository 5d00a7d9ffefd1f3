"""Search for the best partition: the integer model proposes, and real matching rates price."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import count

import numpy as np
import pyomo.environ as pyo

from skillopt.arrays import Bools
from skillopt.errors import NoAnswerError
from skillopt.highs import Edit
from skillopt.priorities.conflicts import describe_conflict
from skillopt.priorities.incumbent import SAME_COST, Incumbent
from skillopt.priorities.integer_model import Assignment, PartitionModel
from skillopt.priorities.pricing import Pricing
from skillopt.priorities.problem import PartitionProblem
from skillopt.priorities.proof import SolverReport
from skillopt.prose import listing

# By the main objective: how many more pools may be priced outright in each round, and the round in which
# whole tables are. Few partitions tie on `links`, so there it is usually quicker to try them one by one.
_POOLS_PER_ROUND = {"links": 40, "cost": 1500}
_ROUND_OF_TABLES = {"links": 12, "cost": 1}
_SHORTEST_SOLVE = 0.5  # seconds: less seldom gives even a bound


class PartitionSearch:
    """Minimises each objective in turn, among the partitions other than the `barred` ones."""

    def __init__(
        self, problem: PartitionProblem, edit: Edit | None, barred: Sequence[Bools] = (), share: float = 1
    ) -> None:
        """The search takes this `share` of the model's time limit."""
        self.problem, self.objective, self.barred = problem, problem.model.partition.objective, barred
        self.best = Incumbent(problem, share * problem.model.partition.time_limit, self._is_allowed)
        self.model, self.is_edited = PartitionModel(problem), edit is not None
        if edit:
            edit(self.model.pyomo)
        for assigned in barred:
            self.model.bar(assigned)
        self.pricing = Pricing(self.model, self.best)
        self.bounds = {"splits": 0.0, "links": 0.0, "cost": float(self.model.least_price.sum())}

    def run(self) -> tuple[Bools, SolverReport]:
        is_proved = all(self._minimise(name) for name in self.best.order)
        best, scores, objective = self.best.assigned, self.best.scores, self.objective
        if best is None:
            raise NoAnswerError(self._why_none(is_proved))
        bounds = {name: min(self.bounds[name], score) for name, score in scores.items()}
        gaps = {name: 1 - bounds[name] / score if score else 0.0 for name, score in scores.items()}
        # Types without work are outside the model, but pinning one may still eliminate links.
        bounds["links"] += len(self.problem.layout(best).eliminated_links) - scores["links"]
        status = "optimal" if is_proved else "time_limit"
        return best, SolverReport(
            status, objective, bounds[objective], gaps[objective], bounds["cost"], gaps["cost"]
        )

    def standalone_model(self) -> pyo.ConcreteModel:
        """The model with its main objective, and the real prices of as many pools as are quickly found."""
        may_split = self.problem.model.partition.split
        if self.problem.prices_add_up(may_split):
            self.pricing.tell_blocks(_POOLS_PER_ROUND["cost"])
        if may_split:
            model = self.model.pyomo
            objective, model.objective.expr = model.objective.expr, model.splits
            if self.model.solver.is_feasible():
                model.cuts.add(model.splits <= round(pyo.value(model.splits)))
            model.objective.expr = objective
        return self.model.pyomo

    def _minimise(self, name: str) -> bool:
        """Settle one objective without worsening those before it. Returns False if time runs out."""
        model, best = self.model, self.best
        scale = model.unit if name == "cost" else 1
        expression = model.pyomo.objective.expr = getattr(model.pyomo, name) / scale
        use_prices = name == "cost" and self.problem.prices_add_up(best.scores.get("splits", 0) > 0)
        rounds, candidate = count(1), None
        while not self._is_settled(name):
            if best.seconds_left() <= 0:
                return False
            if use_prices:
                self._learn_prices(candidate, 0 if best.assigned is None else next(rounds))
            outcome = model.solver.solve(max(best.seconds_left(), _SHORTEST_SOLVE))
            bound = outcome.bound * scale if name == "cost" else np.ceil(outcome.bound - 1e-6)
            self.bounds[name] = max(self.bounds[name], float(bound))
            if outcome.has_solution and not self._is_settled(name):
                best.consider(candidate := model.solution(), is_from_model=True)
                model.bar(candidate)  # it has been compared with the best, so it need not come again
                self.pricing.tell_pools(candidate, use_prices)
        self.bounds[name] = best.scores[name]
        if best.assigned is not None and pyo.is_potentially_variable(expression):
            model.pyomo.cuts.add(expression <= best.scores[name] / scale * (1 + SAME_COST) + SAME_COST)
        return True

    def _learn_prices(self, candidate: Bools | None, round_with_design: int) -> None:
        """Make the model exact where that is quick. Elsewhere, improve the design and the bound."""
        if round_with_design:
            self.pricing.tell_blocks(_POOLS_PER_ROUND[self.objective])
        if not self.pricing.open_blocks:
            return
        if (start := self.best.assigned if candidate is None else candidate) is not None:
            self.best.improve(start)
        if round_with_design == _ROUND_OF_TABLES[self.objective] and self.best.seconds_left() > 0:
            self.bounds["cost"] = max(self.bounds["cost"], self.pricing.bound_cost())

    def _is_settled(self, name: str) -> bool:
        return self.best.scores[name] <= self.bounds[name] * (1 + SAME_COST)

    def _is_allowed(self, assigned: Bools) -> bool:
        if any(np.array_equal(assigned, other) for other in self.barred):
            return False
        return not self.is_edited or self.model.admits(assigned)

    def _why_none(self, is_proved: bool) -> str:
        if (conflict := Assignment(self.problem).conflict()) is not None:
            return describe_conflict(self.problem, conflict)
        if not is_proved:
            return (
                "no partition with a design was found in time. Raise `partition.time_limit`, or pin servers."
            )
        problem = self.problem
        obstacles = problem.caps[~problem.caps.is_floor].labels()
        if self.is_edited:
            obstacles.append("the added constraints")
        if problem.goal.kind == "beta":
            obstacles.append("pooling with this `beta`")
        classes, servers = [group.name for group in problem.classes], problem.system.teams
        example = f" In one that was tried, {problem.last_failure}" if problem.last_failure else ""
        return (
            f"no partition of {listing(servers)} among the classes {listing(classes)} satisfies "
            f"{listing(obstacles or ['the model'])}. Ease that, use `mix: robust`, or allow "
            f"`partition: {{split: true}}`.{example}"
        )


def rivals(problem: PartitionProblem, best: Bools, most: int) -> list[Bools]:
    """The next best partitions, in order."""
    known = [best]
    with suppress(NoAnswerError):  # there are no more
        while len(known) <= most:
            known.append(PartitionSearch(problem, None, tuple(known), 1 / most).run()[0])
    return known[1:]
