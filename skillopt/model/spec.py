"""The model: a validated, immutable description of a service system."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, ValidationError, WrapValidator, field_validator, model_validator

from skillopt.errors import InputError
from skillopt.model import consistency
from skillopt.model.complaints import complaint
from skillopt.model.distributions import Exponential, Gaps
from skillopt.model.fields import BelowOne, ByName, Count, Fault, Name, Number, Rate, Section, Share
from skillopt.model.frozen import freeze, thaw
from skillopt.model.network import skill_network
from skillopt.model.paths import with_replacements
from skillopt.model.sections import (
    CustomerType,
    Limits,
    MixField,
    PartitionOptions,
    PriorityClass,
    Sampling,
    ServerType,
    TargetField,
    VolumeError,
    Weights,
    require_mean,
)
from skillopt.model.service_level import ServiceLevel, ServiceLevels, as_rules, rules_over
from skillopt.model.shifts import Shift, check_shifts
from skillopt.model.source import Source
from skillopt.model.table import Table
from skillopt.model.units import parse_share
from skillopt.prose import quoted

if TYPE_CHECKING:
    import networkx as nx

FORMAT_VERSION = 1
MOST_TYPES = 1000
TIME_UNITS = ("s", "min", "h")
_ROUNDED_SHARES = 1e-4  # shares such as 0.33333 may miss 1 by this much without a warning

_Away = Annotated[Share, BelowOne]


def _default(section: type[Section], **keys: Any) -> Callable[[], Any]:
    """Sections are immutable, so all models share one."""
    shared = section.model_construct(**keys)
    return lambda: shared


def _shrinkage(value: Any, parse_by_name: Any) -> Any:
    if isinstance(value, Mapping):
        return parse_by_name(value)
    if (share := parse_share(value)) == 1:
        raise ValueError("must be below 100%. Give a smaller share")
    return share


if TYPE_CHECKING:
    _Shrinkage = Mapping[str, float] | float
else:
    _Shrinkage = Annotated[
        ByName[_Away], WrapValidator(_shrinkage, json_schema_input_type=ByName[_Away] | _Away)
    ]


class _AlreadyRead(NamedTuple):
    """Stands in a changed document for a section that no change has touched."""

    section: Any


class Model(Section):
    """A service system and what is asked of it. Make one with `skillopt.load`."""

    version: Count = FORMAT_VERSION
    name: Name = ""
    time_unit: Literal["s", "min", "h"] = "min"
    arrival_rate: Rate | None = None
    arrivals: Gaps = Field(default_factory=_default(Exponential, dist="exponential", mean=1.0))
    customers: ByName[CustomerType]
    servers: ByName[ServerType]
    target: TargetField | None = None
    mix: MixField = "robust"
    margin: Share | None = None
    method: Literal["auto", "exact", "sampled", "entropy", "ohm"] = "auto"
    sampling: Sampling = Field(default_factory=_default(Sampling))
    rounding: Literal["closest", "cover", "nearest"] = "closest"
    limits: Limits = Field(default_factory=_default(Limits))
    classes: ByName[PriorityClass] | None = None
    partition: PartitionOptions = Field(default_factory=_default(PartitionOptions))
    service_level: ServiceLevels | None = None
    staff: ByName[Number] | None = None
    shrinkage: _Shrinkage | None = None
    volume_error: VolumeError | None = None
    shifts: ByName[Shift] | None = None

    if TYPE_CHECKING:  # `build_model` sets these. As pydantic's private attributes they are slow to reach
        _document: Mapping[str, Any]
        _source: Source

    @field_validator("*", mode="wrap")
    @classmethod
    def _read_once(cls, value: Any, read: Callable[[Any], Any]) -> Any:
        return value.section if isinstance(value, _AlreadyRead) else read(value)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        consistency.check_links(self.customers, self.servers)
        consistency.check_volumes(self.customers, self.arrival_rate)
        require_mean(self.arrivals, "arrivals")
        if isinstance(self.mix, Weights):
            consistency.check_every_server(self.mix.weights, self.servers, "mix", self.mix.kind)
        if isinstance(self.shrinkage, Mapping):
            consistency.check_names(self.shrinkage, self.servers, "server type", "shrinkage")
        if self.staff is not None and not self.partition.split:
            consistency.check_every_server(self.staff, self.servers, "staff")
        check_shifts(self.shifts or {}, self.servers, self.time_unit)
        consistency.check_rules(self.service_level, self.customers)
        for name, customer in self.customers.items():
            consistency.check_rules(customer.service_level, [name], "customers", name)
        for name, group in (self.classes or {}).items():
            consistency.check_rules(group.service_level, group.customers, "classes", name)
        if self.classes is not None:
            consistency.check_classes(self.classes, self.customers, self.servers, self.partition.split)
            own = [name for name, customer in self.customers.items() if customer.target is not None]
            if own or self.target is not None:
                path = ("customers", own[0], "target") if own else ("target",)
                raise Fault("`classes` takes the place of `target`. Remove one of them.", *path)
        return self

    def with_changes(self, changes: Mapping[str, Any]) -> "Model":
        """Make a model in which some nodes are replaced.

        Parameters
        ----------
        changes
            The new value at each dotted path, as a model file would give it. None removes a node. An item
            of a list goes by its place, counted from 0, as in ``service_level.0.answered``.

        Returns
        -------
        The new model. This one stays as it is.

        Raises
        ------
        InputError
            If a path leads nowhere, or the changed model is unsound.

        Examples
        --------
        >>> import skillopt
        >>> model = skillopt.load("models/example1.yaml")
        >>> model.with_changes({"arrival_rate": "600/h", "servers.s1.serves.c2": 7}).arrival_rates
        {'c1': 2.0, 'c2': 5.0, 'c3': 3.0}
        """
        before, source = self._document, self._source
        document, changed = with_replacements(before, changes)
        source = replace(source, changed=source.changed | changed)
        return build_model(document, source, self._unchanged(before, document))

    def _unchanged(self, before: Mapping[str, Any], document: Mapping[str, Any]) -> dict[str, Any]:
        """Sections of a changed document, with this model's own parts where those still hold."""
        if document.get("time_unit") != before.get("time_unit"):
            return {}
        parts: dict[str, Any] = {}
        for key, node in document.items():
            if node is not None and node is before.get(key):
                parts[key] = _AlreadyRead(getattr(self, key))
            elif key in ("customers", "servers") and isinstance(node, dict):
                old, read = before[key], getattr(self, key)
                parts[key] = {
                    name: read[name] if name in old and old[name] is entry else entry
                    for name, entry in node.items()
                }
        return parts

    def to_dict(self) -> dict[str, Any]:
        """Give the model as it was written, with any changes.

        Returns
        -------
        Plain dicts and lists, which `skillopt.load` accepts. Values from a file are text, as typed.

        Examples
        --------
        >>> import skillopt
        >>> model = skillopt.load("models/example1.yaml")
        >>> skillopt.load(model.to_dict()) == model
        True
        """
        return thaw(self._document)

    @property
    def arrival_rates(self) -> dict[str, float]:
        """Arrivals per time unit, by customer type."""
        volumes = {name: customer.volume for name, customer in self.customers.items()}
        total = sum(volumes.values())
        if self.arrival_rate is None or total == 0:
            return volumes
        return {name: self.arrival_rate * volume / total for name, volume in volumes.items()}

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was assumed in reading the model."""
        total = sum(customer.share or 0 for customer in self.customers.values())
        if total and abs(total - 1) > _ROUNDED_SHARES:
            return *self._source.warnings, f"The shares sum to {total:.6g}, so they were scaled to sum to 1."
        return self._source.warnings

    @property
    def service_rules(self) -> tuple[ServiceLevel, ...]:
        """Every rule, with the `customers` that it covers: the model's, the classes', then the types'."""
        with_own = [name for name, each in self.customers.items() if each.service_level is not None]
        classes = [group for group in (self.classes or {}).values() if group.service_level is not None]
        in_classes = [name for group in classes for name in group.customers]
        rules = rules_over(self.service_level, self.customers, with_own + in_classes)
        for group in classes:
            rules += rules_over(group.service_level, group.customers, with_own)
        for name in with_own:
            rules += rules_over(self.customers[name].service_level, [name])
        return tuple(rules)

    def service_level_of(self, customer: str) -> ServiceLevel | None:
        """The customer type's own first rule, or else its class's, or else the model's.

        Parameters
        ----------
        customer
            The type's name.

        Returns
        -------
        The first rule there that covers the type and has `answered`; failing that, the first that covers it.

        Raises
        ------
        KeyError
            If there is no such type.

        Examples
        --------
        >>> import skillopt
        >>> skillopt.load("models/bank.yaml").service_level_of("c8").answered
        0.8
        """
        shared = [
            group.service_level for group in (self.classes or {}).values() if customer in group.customers
        ]
        rules: list[ServiceLevel] = []
        is_exempt = False
        for levels in (self.customers[customer].service_level, *shared, self.service_level):
            for rule in as_rules(levels):
                covers_by_default = rule.customers is None and (rule.per == "total" or not is_exempt)
                if covers_by_default or customer in (rule.customers or ()):
                    rules.append(rule)
            is_exempt = is_exempt or levels is not None
        return min(rules, key=lambda rule: rule.answered is None, default=None)

    @property
    def has_routing(self) -> bool:
        """Whether any key asks for something other than FCFS-ALIS."""
        routes = [route for server in self.servers.values() for route in (server.routing or {}).values()]
        return any(each.priority is not None or each.head_start for each in self.customers.values()) or any(
            route.priority is not None or route.preference is not None or route.delay for route in routes
        )

    def to_networkx(self) -> "nx.Graph":
        """The bipartite skill graph.

        Returns
        -------
        A graph with nodes ``("customer", NAME)`` and ``("server", NAME)``. Each has `name`, `kind` and
        `bipartite`, and `arrival_rate` or `cost`. Each link has its mean `service_time`.

        Examples
        --------
        >>> import skillopt
        >>> list(skillopt.load("models/bank.yaml").to_networkx()["customer", "c8"])
        [('server', 't7')]
        """
        return skill_network(self.arrival_rates, self.servers, name=self.name, time_unit=self.time_unit)

    def locate(self, *path: str) -> str:
        """Say where a node stands, to start a message about it.

        Parameters
        ----------
        path
            The keys that lead to it.

        Returns
        -------
        ``"FILE, line N: "``, or as much of that as is known.

        Examples
        --------
        >>> import skillopt
        >>> skillopt.load("models/example1.yaml").locate("customers", "c1")
        'models/example1.yaml, line 4: '
        """
        return self._source.locate(path)

    def __reduce__(self) -> tuple[Any, ...]:
        return build_model, (self._document, self._source)

    def __eq__(self, other: object) -> bool:
        """Equal in content and order, wherever each was read from."""
        return isinstance(other, Model) and dict(self) == dict(other) and self._names == other._names

    @property
    def _names(self) -> tuple[tuple[str, ...], ...]:
        return tuple(self.customers), tuple(self.servers), tuple(self.classes or ())

    def __hash__(self) -> int:
        return hash(self._names)

    def _repr_html_(self) -> str:
        rates = self.arrival_rates
        rows = []
        for name in self.customers:
            times = [server.serves.get(name) for server in self.servers.values()]
            rows.append((name, rates[name], *(time.mean if time else None for time in times)))
        columns = ("customer type", f"arrivals per {self.time_unit}", *self.servers)
        return Table(
            f"{self.name or 'Model'}: mean service times ({self.time_unit})", columns, rows
        ).to_html()


def file_of(model: Model) -> str:
    """The file that a model was read from, or "" if there is none."""
    return model._source.file


def build_model(document: Any, source: Source, validated: Mapping[str, Any] | None = None) -> Model:
    """Validate a document of plain mappings, sequences and scalars.

    `validated` stands in for some of its sections, with parts that need not be read again.
    """
    try:
        document = freeze(document)
        _check_outline(document)
        unit = document.get("time_unit")
        context = {"time_unit": unit if unit in TIME_UNITS else "min"}
        model = Model.model_validate({**document, **(validated or {})}, context=context)
    except RecursionError:
        raise InputError(f"{source.locate(())}the model is nested too deeply, or holds itself.") from None
    except (Fault, ValidationError) as error:
        raise InputError(complaint(error, document, source)) from None
    vars(model).update(_document=document, _source=source)
    return model


def _check_outline(document: Any) -> None:
    """Checks that must come before the sections are read."""
    if not isinstance(document, Mapping):
        raise Fault(f"a model is a mapping with `customers` and `servers`, not {quoted(document)}.")
    if str(document.get("version") or FORMAT_VERSION) not in (f"{FORMAT_VERSION}", f"{FORMAT_VERSION}.0"):
        raise Fault(
            f"this release reads version {FORMAT_VERSION}, not {quoted(document['version'])}. "
            "Upgrade skillopt, or correct the version.",
            "version",
        )
    for side in ("customers", "servers"):
        types = document.get(side)
        if isinstance(types, Mapping) and not 1 <= len(types) <= MOST_TYPES:
            raise Fault(f"there are {len(types):,} types. Give between 1 and {MOST_TYPES:,}.", side)
