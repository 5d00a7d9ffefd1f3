"""Distributions of service time, patience and the gaps between arrivals."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from skillopt.model.fields import Duration, Fault, Number, Positive, Section, shorthand

# A jump in a survival function is spread over this relative width. A pool can then settle part of
# the way up the jump, as real ones do, and root finders see a continuous function.
_JUMP_WIDTH = 1e-8
_CV_RANGE = (0.001, 100)

Mean = Annotated[Duration, Positive]


def _survival_of_atoms(values: Any, time: float) -> float:
    past = (time - values) / (_JUMP_WIDTH * np.maximum(values, 1e-12))
    return float(1 - np.mean(np.clip(past, 0, 1)))


class Exponential(Section):
    dist: Literal["exponential"]
    mean: Mean

    @property
    def cv(self) -> float:
        return 1.0

    def survival(self, time: float) -> float:
        return math.exp(-time / self.mean)


class Deterministic(Section):
    dist: Literal["deterministic"]
    mean: Mean

    @property
    def cv(self) -> float:
        return 0.0

    def survival(self, time: float) -> float:
        return _survival_of_atoms(self.mean, time)


class Uniform(Section):
    dist: Literal["uniform"]
    low: Duration
    high: Mean

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low > self.high:
            raise Fault(f"low ({self.low:g}) is above high ({self.high:g}). Swap them.", "low")
        return self

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def cv(self) -> float:
        return (self.high - self.low) / math.sqrt(12) / self.mean

    def survival(self, time: float) -> float:
        past, high = time - self.low, self.high
        if past <= 0 or past >= high:
            return float(past <= 0)
        return max(0.0, 1 - past / max(high - self.low, _JUMP_WIDTH * high))


class Pareto(Section):
    dist: Literal["pareto"]
    scale: Mean
    shape: Annotated[Number, Positive]

    @property
    def mean(self) -> float:
        return self.scale * self.shape / (self.shape - 1) if self.shape > 1 else math.inf

    @property
    def cv(self) -> float:
        return 1 / math.sqrt(self.shape * (self.shape - 2)) if self.shape > 2 else math.inf

    def survival(self, time: float) -> float:
        return (self.scale / time) ** self.shape if time > self.scale else 1.0


class _MeanAndCv(Section):
    mean: Mean
    cv: Number

    @model_validator(mode="after")
    def _cv_in_range(self) -> Self:
        least, most = _CV_RANGE
        if not least <= self.cv <= most:
            raise Fault(
                f"{self.cv:g} is outside {least} to {most}. cv is the standard deviation divided by "
                "the mean; for none, use `dist: deterministic`.",
                "cv",
            )
        return self


class Lognormal(_MeanAndCv):
    dist: Literal["lognormal"]

    @property
    def sigma(self) -> float:
        return math.sqrt(math.log1p(self.cv**2))

    @property
    def mu(self) -> float:
        return math.log(self.mean) - self.sigma**2 / 2

    def survival(self, time: float) -> float:
        return math.erfc((math.log(time) - self.mu) / self.sigma / math.sqrt(2)) / 2 if time > 0 else 1.0


class Gamma(_MeanAndCv):
    dist: Literal["gamma"]

    @property
    def shape(self) -> float:
        return self.cv**-2

    def survival(self, time: float) -> float:
        from scipy.special import gammaincc

        return float(gammaincc(self.shape, time * self.shape / self.mean))


class Weibull(_MeanAndCv):
    dist: Literal["weibull"]

    @cached_property
    def shape(self) -> float:
        from scipy.optimize import brentq

        def excess(shape: float) -> float:
            return math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) - math.log1p(self.cv**2)

        return brentq(excess, 0.05, 1e4, xtol=1e-14)

    @property
    def scale(self) -> float:
        return self.mean / math.gamma(1 + 1 / self.shape)

    def survival(self, time: float) -> float:
        return math.exp(-math.exp(min(self.shape * math.log(time / self.scale), 700))) if time > 0 else 1.0


class Empirical(Section):
    dist: Literal["empirical"]
    values: tuple[Duration, ...]

    @model_validator(mode="after")
    def _has_a_mean(self) -> Self:
        if not any(self.values):
            raise Fault("no value is above zero. List the observed durations.", "values")
        return self

    @cached_property
    def mean(self) -> float:
        return float(np.mean(self.values))

    @property
    def cv(self) -> float:
        return float(np.std(self.values)) / self.mean

    def survival(self, time: float) -> float:
        return _survival_of_atoms(np.array(self.values), time)


Distribution = Exponential | Deterministic | Uniform | Pareto | Lognormal | Gamma | Weibull | Empirical
_Tagged = Annotated[Distribution, Field(discriminator="dist")]


def stretched(times: Distribution, factor: float) -> dict[str, Any]:
    """The node of a distribution of the same shape, whose times are `factor` times as long."""
    return {
        key: value if key in ("dist", "cv", "shape") else np.multiply(value, factor).tolist()
        for key, value in times.model_dump().items()
    }


def _with_unit_scale(value: Any) -> Any:
    """Only the shape of the gaps between arrivals matters, so their scale may be left out."""
    shape = dict(value) if isinstance(value, Mapping) else {"dist": value}
    if shape.get("dist") == "poisson":
        shape["dist"] = "exponential"
    if shape.get("dist") not in ("uniform", "empirical"):
        shape.setdefault("scale" if shape.get("dist") == "pareto" else "mean", 1)
    return shape


Times = Annotated[_Tagged, shorthand(lambda mean: {"dist": "exponential", "mean": mean}, Duration | _Tagged)]
Gaps = Annotated[_Tagged, BeforeValidator(_with_unit_scale, json_schema_input_type=str | dict[str, Any])]
