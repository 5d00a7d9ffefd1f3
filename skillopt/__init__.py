"""Staff multi-skill service systems under FCFS-ALIS routing.

Everything public is named here. Names load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from skillopt.errors import InputError, NoAnswerError, NotPooledError, SkilloptError, UnstableError

if TYPE_CHECKING:
    from skillopt.files.model_file import load as load
    from skillopt.files.model_file import model_schema as model_schema
    from skillopt.model.spec import Model as Model

__version__ = "0.1.0"

_HOMES = {
    "Model": "model.spec",
    "load": "files.model_file",
    "model_schema": "files.model_file",
}

__all__ = ["InputError", "NoAnswerError", "NotPooledError", "SkilloptError", "UnstableError"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'skillopt' has no attribute {name!r}")
    return getattr(import_module(f"skillopt.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
