"""Run one of the commands on a point, and flatten its result into a row."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from skillopt.batches.points import BETWEEN_WARNINGS, Point, Row
from skillopt.errors import InputError
from skillopt.model.record import Record
from skillopt.model.spec import Model
from skillopt.prose import listing, quoted, suggestion
from skillopt.results.base import Result
from skillopt.results.by_formula import Design, Evaluation
from skillopt.results.by_simulation import Simulation

_OPTIONS = {
    "design": (),
    "refine": ("seed", "threads"),
    "evaluate": (),
    "simulate": ("seed", "customers", "replications", "threads"),
    "optimize": ("seed", "threads"),
}
_FIGURES = (
    *("total", "cost", "staff", "added", "required", "required_total", "required_cost", "scheduled"),
    *("met", "unmet", "binding", "short_team", "overall"),
    *("attained", "delta", "margin", "pools", "method", "routing"),
    *("wait", "abandon", "service_level", "idle", "occupancy", "no_wait", "no_idle", "simulated"),
    *("beta", "theta", "partition", "eliminated_links", "solver", "separate_queues", "rates"),
    *("standard_error", "half_width"),
)
_BY_NAME = ("wait", "abandon", "service_level", "idle", "occupancy")


@dataclass(frozen=True)
class Run:
    """A command as a task. Every point gets the same seed, so that points differ less by chance."""

    name: str = "design"
    seed: int = 0
    customers: int | None = None
    replications: int | None = None
    threads: int | None = field(default=None, repr=False)  # it does not change the answer

    def __post_init__(self) -> None:
        if self.name not in tuple(_OPTIONS):
            raise InputError(f"{quoted(self.name)} is not a run. {suggestion(str(self.name), _OPTIONS)}")
        for option in ("customers", "replications"):
            if getattr(self, option) is not None and option not in _OPTIONS[self.name]:
                raise InputError(f"`{option}` does nothing in {self.name}. Remove it, or run simulate.")
        if options := self._options():
            from skillopt.runs.arguments import check_counts

            check_counts(**options)

    def __call__(self, model: Model, point: Point) -> Row:
        name, flags = ("design", {"refine": True}) if self.name == "refine" else (self.name, {})
        command = getattr(import_module(f"skillopt.runs.{name}"), name)
        return row_of(command(model, **flags, **self._options()))

    def __str__(self) -> str:
        options = (f"{key} {int(value)}" for key, value in self._options().items() if key != "threads")
        return ", ".join([self.name, *options])

    def _options(self) -> dict[str, Any]:
        return {key: value for key in _OPTIONS[self.name] if (value := getattr(self, key)) is not None}


def row_of(result: Result) -> Row:
    """A column for each number, named by its dotted keys in the result. Lists become their lengths."""
    figures = {key: getattr(result, key, None) for key in _FIGURES} | dict(_summaries(result))
    row: Row = {}
    _flatten(row, "", {key: value for key, value in figures.items() if value is not None})
    row["warnings"] = BETWEEN_WARNINGS.join(result.warnings)
    return row


def _summaries(result: Result) -> Iterator[tuple[str, object]]:
    """Figures that stand for a result's lists, which differ too much from point to point to be columns."""
    if isinstance(result, Evaluation):
        yield "margin", min((pool.margin for pool in result.pools), default=None)
    if isinstance(result, Design):
        yield "required_total", sum(result.required.values())
        if result.verification:  # the design's own figures stay those of the formulas
            run = result.verification.simulation
            simulated = {key: run[key] for key in _BY_NAME}
            widths = {key: run["half_width"][key] for key in _BY_NAME}
            yield from (("overall", run.overall), ("simulated", simulated))
            yield "half_width", {"overall": run.half_width["overall"], "simulated": widths}
    if isinstance(result, Simulation) and result.requirements:
        unmet = sum(not row.met for row in result.requirements)
        yield from (("met", getattr(result, "met", not unmet)), ("unmet", unmet))
        binding = [
            name for row in result.requirements if row.binding for name in row.servers or row.customers
        ]
        yield "binding", listing(dict.fromkeys(binding)) or None


def _flatten(row: Row, prefix: str, figures: Mapping[str, Any]) -> None:
    for key, value in figures.items():
        if type(value) is float:  # most are, so this is asked first
            row[prefix + key] = value
        elif isinstance(value, (dict, Record)):
            _flatten(row, f"{prefix}{key}.", value.to_dict() if isinstance(value, Record) else value)
        else:
            row[prefix + key] = len(value) if isinstance(value, (tuple, list)) else value
