"""Priority classes, from the best served to the worst."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from skillopt.arrays import Bools
from skillopt.errors import InputError
from skillopt.matching.graph import Part
from skillopt.model.consistency import out_of_order
from skillopt.model.sections import Target
from skillopt.model.spec import Model
from skillopt.model.system import System
from skillopt.staffing.regimes import target_wait


@dataclass(frozen=True, eq=False)
class ServiceClass:
    name: str | None  # None for the only class of a model without priorities
    target: Target
    customers: Bools
    pinned: Bools  # over the server types


def classes_of(model: Model, system: System) -> list[ServiceClass]:
    default, nobody = model.target or Target.model_construct(), np.zeros(len(system.teams), bool)
    if model.classes is not None:
        classes = [
            ServiceClass(
                name,
                group.target,
                _among(system.customers, group.customers),
                _among(system.teams, group.servers),
            )
            for name, group in model.classes.items()
        ]
    elif any(customer.target is not None for customer in model.customers.values()):
        targets = [customer.target or default for customer in model.customers.values()]
        names = np.array([str(target) for target in targets])
        by_name = dict(zip(names.tolist(), targets, strict=True))
        classes = [ServiceClass(name, target, names == name, nobody) for name, target in by_name.items()]
        return sorted(classes, key=lambda group: _level(system, group))
    else:
        return [ServiceClass(None, default, np.ones(len(system.customers), bool), nobody)]

    for better, worse in pairwise(group for group in classes if system.arrival_rates[group.customers].any()):
        if _level(system, worse) <= _level(system, better):
            levels = " and ".join(f"{abs(_level(system, group)):.4g}" for group in (better, worse))
            raise InputError(
                model.locate("classes", str(worse.name), "target")
                + out_of_order(str(better.name), better.target, str(worse.name), worse.target)
                + f" As times, these targets come to {levels} {model.time_unit}."
            )
    return classes


def _among(names: np.ndarray, chosen: tuple[str, ...]) -> Bools:
    return np.array([name in chosen for name in names], bool)


def _level(system: System, group: ServiceClass) -> float:
    """A target as a wait, or as minus an idle time. FCFS-ALIS ranks classes by this."""
    target, own = group.target, system[Part(np.flatnonzero(group.customers), np.arange(len(system.teams)))]
    volumes = own.arrival_rates if own.arrival_rates.any() else None
    if target.kind == "abandon":
        return target_wait(own, target) if volumes is not None else 0.0
    if target.occupancy:
        service = np.average(own.mean_service.sum(axis=1) / own.links.sum(axis=1), weights=volumes)
        return -float(service) * (1 / target.occupancy - 1)
    return (target.wait or 0) - (target.idle or 0)
