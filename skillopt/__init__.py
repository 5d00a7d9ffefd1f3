"""Staff multi-skill service systems under FCFS-ALIS routing.

Everything public is named here. Names load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from skillopt.errors import InputError, NoAnswerError, NotPooledError, SkilloptError, UnstableError

if TYPE_CHECKING:
    from skillopt import plots as plots
    from skillopt.files.model_file import load as load
    from skillopt.files.model_file import model_schema as model_schema
    from skillopt.files.read_options import ReadOptions as ReadOptions
    from skillopt.files.starter import init as init
    from skillopt.matching.rates import MatchingRates as MatchingRates
    from skillopt.matching.rates import matching_rates as matching_rates
    from skillopt.model.spec import Model as Model
    from skillopt.planning.check import check as check
    from skillopt.planning.design import design as design
    from skillopt.planning.design import integer_model as integer_model
    from skillopt.planning.evaluate import evaluate as evaluate
    from skillopt.planning.optimize import optimize as optimize
    from skillopt.planning.results import Check as Check
    from skillopt.planning.results import Design as Design
    from skillopt.planning.results import Evaluation as Evaluation
    from skillopt.planning.simulate import simulate as simulate
    from skillopt.planning.simulated import Optimum as Optimum
    from skillopt.planning.simulated import Simulation as Simulation
    from skillopt.report.saving import save as save
    from skillopt.studies.fit import Fit as Fit
    from skillopt.studies.fit import fit as fit
    from skillopt.studies.plan import plan as plan
    from skillopt.studies.sensitivity import Sensitivity as Sensitivity
    from skillopt.studies.sensitivity import sensitivity as sensitivity
    from skillopt.studies.sweep import sweep as sweep

__version__ = "0.1.0"

_HOMES = {
    "load": "files.model_file",
    "model_schema": "files.model_file",
    "ReadOptions": "files.read_options",
    "init": "files.starter",
    "MatchingRates": "matching.rates",
    "matching_rates": "matching.rates",
    "Model": "model.spec",
    "check": "planning.check",
    "design": "planning.design",
    "integer_model": "planning.design",
    "evaluate": "planning.evaluate",
    "optimize": "planning.optimize",
    "Check": "planning.results",
    "Design": "planning.results",
    "Evaluation": "planning.results",
    "simulate": "planning.simulate",
    "Optimum": "planning.simulated",
    "Simulation": "planning.simulated",
    "save": "report.saving",
    "fit": "studies.fit",
    "Fit": "studies.fit",
    "plan": "studies.plan",
    "sensitivity": "studies.sensitivity",
    "Sensitivity": "studies.sensitivity",
    "sweep": "studies.sweep",
}

__all__ = ["InputError", "NoAnswerError", "NotPooledError", "SkilloptError", "UnstableError"]
__all__ += ["plots", *_HOMES]


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module("skillopt.plots")
    if name not in _HOMES:
        raise AttributeError(f"module 'skillopt' has no attribute {name!r}")
    return getattr(import_module(f"skillopt.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
