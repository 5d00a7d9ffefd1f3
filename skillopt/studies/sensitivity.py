"""Which inputs and which links matter most."""

from skillopt.studies.effects import Sensitivity

__all__ = ["Sensitivity"]
