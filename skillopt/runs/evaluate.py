"""What a given roster will do, by formula."""

import math
from collections.abc import Mapping
from dataclasses import replace

from skillopt.arrays import Floats, Ints
from skillopt.errors import UnstableError
from skillopt.mix.layout import Layout
from skillopt.model.record import inherited
from skillopt.model.spec import Model
from skillopt.priorities.placement import lay_out
from skillopt.priorities.ways import routing_of
from skillopt.results.by_formula import Evaluation
from skillopt.results.service import Overall, requirement_rows
from skillopt.runs import advice
from skillopt.runs.arguments import roster_of
from skillopt.runs.causes import located
from skillopt.runs.figures import by_name, staffed, steady_figures
from skillopt.service.findings import Findings, overall, service_levels
from skillopt.service.queues import Queues
from skillopt.staffing.steady_state import check_coverage, shortfall, steady_state


def evaluate(model: Model, staff: Mapping[str, float] | None = None) -> Evaluation:
    """Find a roster's waits, idle times and matching rates in the large-system limit.

    Where each team is a queue of its own with exponential times, Erlang's formulas also give the exact
    `service_level`, `overall` and `requirements`.

    Parameters
    ----------
    model
        The system.
    staff
        Servers by team, which need not be whole. By default the model's `staff`, or else its design.

    Returns
    -------
    Evaluation
        The pools into which the roster falls, with their figures.

    Raises
    ------
    InputError
        If `staff` does not name every team.
    UnstableError
        If a queue would grow without end.

    Examples
    --------
    >>> import skillopt
    >>> desk = skillopt.load({
    ...     "customers": {"calls": {"rate": "200/h"}},
    ...     "servers": {"agents": {"serves": {"calls": 3}}},
    ...     "service_level": {"answered": "80%", "within": "20s"},
    ... })
    >>> round(skillopt.evaluate(desk, {"agents": 14}).service_level["calls"], 4)
    0.8884
    """
    with located(model):
        layout = lay_out(model)[0]
        system, roster = layout.system, roster_of(layout, staff)
        warnings = [*model.warnings, *layout.warnings, *check_coverage(system, roster)]
        pools = steady_state(system, roster, layout.method)
        if overloaded := [pool for pool in pools if math.isinf(pool.wait)]:
            raise UnstableError(" ".join(shortfall(system, pool) for pool in overloaded))
    warnings += [*advice.formula_warnings(layout, pools), *advice.trust_warnings(layout, pools, "simulate")]
    result = Evaluation(**inherited(staffed(layout, roster, warnings)), **steady_figures(layout, pools))
    return _with_exact_service(result, layout, roster)


def _with_exact_service(result: Evaluation, layout: Layout, roster: Floats | Ints) -> Evaluation:
    model, system, staff = layout.model, layout.system, roster.astype(int)
    is_plain = (
        (staff == roster).all() and system.arrival_rates.any() and routing_of(model) in (None, "partition")
    )
    if not is_plain or (queues := Queues.exact(model, system, staff > 0)) is None:
        return result
    counts, requirements = queues.counts(staff), queues.requirements
    findings = Findings.of(requirements, counts)
    return replace(
        result,
        service_level=by_name(system.customers, service_levels(model, requirements, counts).value),
        overall=Overall.of(overall(model, requirements, counts).value),
        requirements=requirement_rows(findings, findings.is_met),
    )
