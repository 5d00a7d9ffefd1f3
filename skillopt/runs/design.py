"""Design a workforce: lay out the classes, choose beta, and round."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from skillopt.matching.black_box import RatesFunction
from skillopt.mix.goal import THETA_TOLERANCE
from skillopt.mix.layout import Layout
from skillopt.model.record import inherited
from skillopt.model.spec import Model
from skillopt.priorities.placement import lay_out
from skillopt.priorities.proof import SolverReport
from skillopt.results.by_formula import Design
from skillopt.rounding.roster import round_roster
from skillopt.rounding.rules import RosterRules
from skillopt.runs import advice
from skillopt.runs.causes import located
from skillopt.runs.figures import by_name, staffed, steady_figures
from skillopt.runs.refine import refined
from skillopt.runs.risk import risks
from skillopt.runs.verify import verified

if TYPE_CHECKING:
    from skillopt.highs import Edit


def design(
    model: Model,
    *,
    rates: RatesFunction | None = None,
    verify: bool = False,
    refine: bool = False,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[float], object] | None = None,
    edit_rounding: "Edit | None" = None,
    edit_partition: "Edit | None" = None,
) -> Design:
    """Find how many servers of each type a model needs.

    Parameters
    ----------
    model
        The system, with its `target` or `classes`, and its `mix`.
    rates
        A function ``(graph, alpha, beta) -> array`` to use for the matching rates. It is called for one
        connected pool at a time, and only where that pool is pooled.
    verify
        Also simulate the roster, as `simulate` would, and compare it with the design.
    refine
        Keep the roster and the partition, and add the cheapest servers with which the design's own targets
        hold in simulation, with the classes in order.
    threads
        For refining. By default every core is used.
    seed
        For verifying or refining.
    progress
        Called now and then with the share of a simulation's work that is done.
    edit_rounding, edit_partition
        Functions that receive the Pyomo model before it is solved, and may add linear constraints.

    Returns
    -------
    Design
        The roster, and the figures of its unrounded form. Unless it is refined, `at_risk` names the types
        that will wait much longer than those figures say.

    Raises
    ------
    InputError
        If an argument is out of range, or the classes' targets are out of order.
    NotPooledError
        If the model's beta does not pool.
    NoAnswerError
        If no partition is possible, or no roster is within the `margin` and the limits.

    Examples
    --------
    >>> import skillopt
    >>> design = skillopt.design(skillopt.load("models/bank.yaml"))
    >>> design.total, design.at_risk[0].customers, design.at_risk[0].servers
    (358, ('c8',), ('t7',))
    """
    with located(model):
        layout, solver = lay_out(model, rates, edit_partition)
        if refine:
            return refined(layout, designed(layout, solver, edit_rounding), seed, threads, progress)
        result = designed(layout, solver, edit_rounding, with_risks=True, is_final=not verify)
        return verified(layout, result, seed, progress) if verify else result


def designed(
    layout: Layout,
    solver: SolverReport | None = None,
    edit: "Edit | None" = None,
    *,
    with_risks: bool = False,
    is_final: bool = False,
) -> Design:
    """A final design will not be simulated, so it warns of what a simulation would show."""
    model, system, pools, rules = layout.model, layout.system, layout.pools, RosterRules.of(layout)
    staff, rounding_warnings = round_roster(rules, model.rounding, edit)
    required_cost = float(rules.required @ system.costs)
    if layout.has_priorities and solver is None:  # only one partition was possible
        objective = model.partition.objective
        bound = required_cost if objective == "cost" else float(len(layout.eliminated_links))
        solver = SolverReport("optimal", objective, bound, 0.0, required_cost, 0.0)

    attained = delta = None
    warnings = [
        *model.warnings,
        *advice.design_warnings(layout),
        *advice.formula_warnings(layout, pools),
    ]
    if layout.goal.kind == "theta":
        gaps = np.concatenate([[0], *(advice.theta_gap(layout, pool) for pool in pools)])
        attained, delta = bool(np.abs(gaps).max() <= THETA_TOLERANCE), float(gaps @ gaps)
        if not attained:
            warnings += advice.theta_warnings(layout)
    warnings += rounding_warnings
    at_risk = risks(layout, staff) if with_risks else []
    if is_final:
        warnings += advice.unverified_warnings(layout, at_risk)
    return Design(
        **inherited(staffed(layout, staff, warnings, rules.required)),
        **steady_figures(layout, pools),
        at_risk=at_risk,
        attained=attained,
        delta=delta,
        required=by_name(system.teams, rules.required),
        required_cost=required_cost,
        theta=by_name(system.teams, rules.required / (rules.required.sum() or 1)),
        solver=solver,
    )
