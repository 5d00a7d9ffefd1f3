"""Staff multi-skill service systems under FCFS-ALIS routing.

Everything public is named here. Names load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from skillopt.errors import InputError, NoAnswerError, NotPooledError, SkilloptError, UnstableError

if TYPE_CHECKING:
    from skillopt.files.model_file import load as load
    from skillopt.files.model_file import model_schema as model_schema
    from skillopt.files.read_options import ReadOptions as ReadOptions
    from skillopt.matching.rates import MatchingRates as MatchingRates
    from skillopt.matching.rates import matching_rates as matching_rates
    from skillopt.model.spec import Model as Model

__version__ = "0.1.0"

_HOMES = {
    "load": "files.model_file",
    "model_schema": "files.model_file",
    "ReadOptions": "files.read_options",
    "MatchingRates": "matching.rates",
    "matching_rates": "matching.rates",
    "Model": "model.spec",
}

__all__ = ["InputError", "NoAnswerError", "NotPooledError", "SkilloptError", "UnstableError"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'skillopt' has no attribute {name!r}")
    return getattr(import_module(f"skillopt.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
