"""The rules of a service level, and which customer types each one covers."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import SerializeAsAny, WrapValidator, model_validator

from skillopt.model.fields import BelowOne, Duration, Fault, Name, Positive, Section, Share
from skillopt.prose import listing, quoted

_BOUNDS = ("answered", "max_abandon", "max_wait", "max_occupancy")


class ServiceLevel(Section):
    """One rule that a roster must meet in simulation."""

    answered: Annotated[Share, BelowOne] | None = None
    within: Duration | None = None
    max_abandon: Annotated[Share, Positive] | None = None
    max_wait: Annotated[Duration, Positive] | None = None
    max_occupancy: Annotated[Share, Positive] | None = None
    customers: tuple[Name, ...] | None = None
    per: Literal["customer", "total"] = "customer"
    over: Literal["interval", "day", "plan"] = "interval"
    days: Annotated[Share, Positive, BelowOne] | None = None
    abandons: Literal["missed", "ignored", "early_ignored", "early_met"] = "missed"
    early: Duration | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given = self.model_fields_set
        if (self.answered is None) != (self.within is None):
            raise Fault("`answered` and `within` go together, as in {answered: 80%, within: 20s}.")
        if given and not self.has_bound:
            raise Fault(f"this rule asks for nothing. Give it one of {listing(_BOUNDS)}.")
        for key in ("abandons", "early"):
            if key in given and self.answered is None:
                raise Fault(f"`{key}` only says how `answered` is counted. Add that, or remove it.", key)
        if self.days is not None and self.over != "day":
            raise Fault("`days` is the share of days on which a rule holds. Add `over: day`.", "days")
        if self.customers == ():
            raise Fault("the list is empty. Name some types, or leave it out to cover all.", "customers")
        return self

    @property
    def has_bound(self) -> bool:
        return any(getattr(self, key) is not None for key in _BOUNDS)

    def covering(self, customers: Iterable[str]) -> Self:
        return self.model_copy(update={"customers": tuple(dict.fromkeys(customers))})


def _one_or_many(value: Any, parse_list: Any) -> Any:
    if isinstance(value, Mapping):
        return parse_list((value,))[0]
    if not isinstance(value, tuple):
        raise Fault(
            f"{quoted(value)} is not a rule. Write {{answered: 80%, within: 20s}}, or a list of those."
        )
    return parse_list(value)


if TYPE_CHECKING:
    ServiceLevels = ServiceLevel | tuple[ServiceLevel, ...]
else:
    # A real union would report one error for each of its branches.
    ServiceLevels = Annotated[
        tuple[ServiceLevel, ...],
        WrapValidator(_one_or_many, json_schema_input_type=ServiceLevel | list[ServiceLevel]),
        SerializeAsAny(),  # a lone rule is no tuple
    ]


def as_rules(levels: "ServiceLevels | None") -> tuple[ServiceLevel, ...]:
    return (levels,) if isinstance(levels, ServiceLevel) else levels or ()


def rules_over(
    levels: "ServiceLevels | None", members: Iterable[str], with_own: Iterable[str] = ()
) -> list[ServiceLevel]:
    """The rules of a model, a class or a type, each naming the members that it covers.

    Members with a service level of their own escape a rule for each type, unless it names them.
    They still count toward a total.
    """
    everyone, exempt = list(members), set(with_own)
    others = [name for name in everyone if name not in exempt]
    return [
        rule.covering(rule.customers or (everyone if rule.per == "total" else others))
        for rule in as_rules(levels)
        if rule.has_bound
    ]
