"""The staffing formula: how many servers a pool needs at a target, as a function of beta."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skillopt.arrays import Bools, Floats
from skillopt.matching.black_box import BlackBox, RatesMethod
from skillopt.matching.graph import Part, pools_of
from skillopt.matching.pooling import PoolingRegion
from skillopt.model.sections import Target
from skillopt.model.system import System
from skillopt.staffing.pool import PoolState
from skillopt.staffing.regimes import target_wait

# A type with less than this share of a pool's services would leave a margin lost in rounding error.
NEGLIGIBLE_SHARE = 1e-10


@dataclass(frozen=True, eq=False)
class Need:
    """The servers required at one beta. `gradient(w)` is that of `w @ required`, in beta."""

    required: Floats
    idle: float
    rates: Floats
    gradient: Callable[[Floats], Floats]


class Workload:
    """One connected pool with its target."""

    def __init__(
        self, system: System, part: Part, target: Target, wait: float, served: Floats, method: RatesMethod
    ) -> None:
        """`system` is the pool alone, and `part` is its place in the whole."""
        self.system, self.part, self.target, self.wait, self.method = system, part, target, wait, method
        self.throughput = float(served.sum())
        # Dropping the last bits makes the shares identical at every scale, so that a solve can be reused.
        mantissa, power = np.frexp(served / self.throughput)
        alpha = np.ldexp(np.round(mantissa * 2.0**42), power)
        self.alpha = alpha / alpha.sum()

    @property
    def shape(self) -> Hashable:
        """Everything that the best beta depends on, where no cap binds."""
        arrays = self.alpha, self.system.mean_service, self.system.costs
        return *(array.tobytes() for array in arrays), self.target.idle, self.target.occupancy, self.method

    def at_unit_scale(self) -> "Workload":
        unit = Workload.__new__(Workload)  # several times quicker than `copy.copy`
        vars(unit).update(vars(self), throughput=1.0)
        return unit

    @cached_property
    def box(self) -> BlackBox:
        return self.method.box(self.system.links)

    @cached_property
    def region(self) -> PoolingRegion:
        return PoolingRegion(self.system.links, self.alpha)

    def required(self, beta: Floats) -> Floats:
        return self._staffing(self.box.at(self.alpha, beta).rates, beta)[0]

    def need(self, beta: Floats) -> Need:
        found = self.box.at(self.alpha, beta)
        required, idle = self._staffing(found.rates, beta)

        def gradient(weights: Floats) -> Floats:
            on_work = weights + self._idle_per_work * (weights @ beta)
            return self.throughput * found.pullback(on_work * self.system.mean_service + weights * idle)

        return Need(required, idle, found.rates, gradient)

    def _staffing(self, rates: Floats, beta: Floats) -> tuple[Floats, float]:
        """The servers of each team, and the idle time."""
        work = np.vecdot(rates.T, self.system.mean_service.T)
        idle = self._idle_per_work * work.sum() if self.target.occupancy else self.target.idle or 0.0
        return self.throughput * (work + beta * idle if idle else work), idle

    @property
    def _idle_per_work(self) -> float:
        """An occupancy target makes the idle time a multiple of the mean service time."""
        return 1 / (self.target.occupancy or 1) - 1

    def state(self, beta: Floats, margin: float) -> PoolState:
        rates, system = self.box.at(self.alpha, beta).rates, self.system
        return PoolState(
            part=self.part,
            wait=self.wait,
            idle=self._staffing(rates, beta)[1],
            throughput=self.throughput,
            rates=rates,
            mean_service=system.mean_service,
            margin=margin,
            method=self.box.method,
            sample=self.box.sample,
        )


def workloads_of(
    system: System, customers: Bools, teams: Bools, target: Target, method: RatesMethod
) -> list[Workload]:
    """The pools that these types form. Types that bring no work, or find none, are in no pool."""
    workloads = []
    for connected in pools_of(system.links, customers & (system.arrival_rates > 0), teams):
        own = system[connected]
        wait = target_wait(own, target)
        served = own.arrival_rates * own.staying(wait)
        counted = served > NEGLIGIBLE_SHARE * max(served.sum(), NEGLIGIBLE_SHARE * own.arrival_rates.sum())
        if counted.all():
            workloads.append(Workload(own, connected, target, wait, served, method))
            continue
        for part in pools_of(own.links, counted, np.ones(len(own.teams), bool)):
            place = part.within(connected)
            workloads.append(Workload(own[part], place, target, wait, served[part.customers], method))
    return workloads
