"""Mean waits at real size, among teams that are cut into two sides, each of which acts as one team.

In Erlang A, the wait v that a patient caller would have has the density exp(F(v)). The slope of F is the
load still there after v, less the servers, over the service time: minus the slack, in servers. A negative
v is minus the longest idle time. Under FCFS-ALIS each side has a v of its own, and the callers whom both
can serve are load for the side that is free sooner. The joint density is the product of the two sides'.
"""

from collections.abc import Sequence

import numpy as np

from skillopt.arrays import Bools, Floats, Ints
from skillopt.compiled import kernel
from skillopt.model.distributions import Distribution

# In mean service times. More steps take longer, and fewer blur the narrow peak of a large pool.
_TIMES = np.concatenate([-np.geomspace(8, 0.008, 11), [0], np.geomspace(0.008, 30, 24)])
_LONGEST_IN_TARGETS = 3
_WILDEST_CV = 5  # some Pareto gaps have none
_LOST_IN_A_SUM = -50  # a term this far below the largest, as an exponent, changes no digit
_LEAST_EXPONENT = -700  # what is smaller counts as 0, which is quicker than an underflow


class Callers:
    """Customer types, in a design that gives them these `waits`."""

    def __init__(
        self,
        rates: Floats,
        service_times: Floats,
        patience: Sequence[Distribution | None],
        waits: Sequence[float],
        arrival_cv: float,
    ) -> None:
        load = rates * service_times
        self.service_time = float(load.sum() / rates.sum())
        # In a very large pool all the mass is at the design's wait, so that must be among the times.
        times = sorted({*(_TIMES * self.service_time).tolist(), *waits, _LONGEST_IN_TARGETS * max(waits)})
        waited = times[times.index(0) + 1 :]
        staying = np.ones((len(rates), len(times)))
        for c, own in enumerate(patience):
            if own is not None:
                staying[c, -len(waited) :] = list(map(own.survival, waited))
        # Bursts widen the density as they widen the number in service: by Hayward's peakedness.
        peakedness = (1 + min(arrival_cv, _WILDEST_CV) ** 2) / 2
        self._figures = load, staying, np.array(times), self.service_time, peakedness

    def pooled_waits(self, servers: int) -> Floats:
        """Each type's mean wait, if all shared one team of that size."""
        return _pooled_waits(float(servers), *self._figures)

    def parted_waits(self, reach: Bools, servers: Ints) -> Floats:
        """Each type's mean wait [cut, type], for several cuts at once.

        `reach` [side, cut, type] says whom each side can serve, and `servers` [side, cut] is its size.
        """
        return _parted_waits(np.ascontiguousarray(reach), servers.astype(float), *self._figures)


@kernel
def _pooled_waits(
    servers: float, load: Floats, staying: Floats, times: Floats, service: float, peakedness: float
) -> Floats:
    mass, present, waits = np.empty(len(times)), np.zeros(len(times)), np.empty(len(load))
    for c in range(len(load)):
        _add_load(present, load[c], staying[c])
    _fill_exponent(mass, present, servers, times, service, peakedness)
    top = -np.inf
    for exponent in mass:
        top = max(top, exponent)
    for j in range(len(times)):
        mass[j] = _exp(mass[j] - top) * _span(times, j)
    for c in range(len(load)):
        waits[c] = _mean_wait(mass, staying[c], times)
    return waits


@kernel
def _parted_waits(
    reach: Bools,
    servers: Floats,
    load: Floats,
    staying: Floats,
    times: Floats,
    service: float,
    peakedness: float,
) -> Floats:
    size, waits = len(times), np.empty(reach.shape[1:])
    # The mass of v at each time: of side 0, of side 1, and of whichever is free sooner.
    mass, reached, confined = np.empty((3, size)), np.empty((2, size)), np.empty((2, size))
    own, other = np.empty((2, size)), np.empty((2, size))
    # While a side is the later to be free, these are the densities of its v and of the other side's.
    later, sooner = np.empty((2, 2, size)), np.empty((2, 2, size))
    onward = np.int64(1)  # a literal would have its own copy of the callee compiled
    for cut in range(len(waits)):
        top, reached[:], confined[:] = -np.inf, 0, 0
        for s in range(2):
            for c in range(len(load)):
                if reach[s, cut, c]:
                    _add_load(reached[s], load[c], staying[c])
                    if not reach[1 - s, cut, c]:
                        _add_load(confined[s], load[c], staying[c])
        for s in range(2):
            _fill_exponent(own[s], confined[s], servers[s, cut], times, service, peakedness)
            _fill_exponent(other[s], reached[1 - s], servers[1 - s, cut], times, service, peakedness)
            top = max(top, _fill_density(later[s], own[s], other[s], times, onward))
            top = max(top, _fill_density(sooner[s], other[s], own[s], times, -onward))
        for j in range(size):
            span = _span(times, j)
            later_0, later_1 = _value(later[0], j, top), _value(later[1], j, top)
            sooner_0, sooner_1 = _value(sooner[0], j, top), _value(sooner[1], j, top)
            mass[0, j] = (later_0 + sooner_1) * span
            mass[1, j] = (later_1 + sooner_0) * span
            mass[2, j] = (sooner_0 + sooner_1) * span
        for c in range(len(load)):
            side = (2 if reach[1, cut, c] else 0) if reach[0, cut, c] else 1
            waits[cut, c] = _mean_wait(mass[side], staying[c], times)
    return waits


@kernel
def _add_load(total: Floats, load: float, staying: Floats) -> None:
    for j in range(len(total)):
        total[j] += load * staying[j]


@kernel
def _mean_wait(mass: Floats, staying: Floats, times: Floats) -> float:
    """Of those who are served."""
    waited, served = 0.0, 1e-300
    for j in range(len(times)):
        waited += mass[j] * staying[j] * max(times[j], 0)
        served += mass[j] * staying[j]
    return waited / served


@kernel
def _fill_exponent(
    exponent: Floats, load: Floats, servers: float, times: Floats, service: float, peakedness: float
) -> None:
    """F at each time, for one side with this load."""
    exponent[0] = 0
    for j in range(1, len(times)):
        idle, working = -(times[j] + times[j - 1]) / 2, servers
        if idle > 0:  # the server whose v it is does no work meanwhile
            working = (servers - 1) * service / (service + idle)
        slope = (load[j] + load[j - 1]) / 2 - working
        exponent[j] = exponent[j - 1] + slope * (times[j] - times[j - 1]) / (service * peakedness)


@kernel
def _fill_density(density: Floats, outer: Floats, inner: Floats, times: Floats, direction: int) -> float:
    """exp(outer) times the running integral of exp(inner), which is exact if that is linear in each step.

    That would overflow, so it is kept as exp(density[0]) * density[1]. Returns the greatest exponent.
    """
    j = 0 if direction > 0 else len(times) - 1
    level, integral, top = inner[j], 0.0, outer[j] + inner[j]
    density[0, j], density[1, j] = top, 0.0
    for _ in range(len(times) - 1):
        before, j = j, j + direction
        if inner[j] > level:
            level, integral = inner[j], integral * _exp(level - inner[j])
        height = max(inner[before], inner[j]) - level
        if height > _LOST_IN_A_SUM:
            rise = abs(inner[j] - inner[before]) + 1e-12
            integral -= np.exp(height) * np.expm1(-rise) / rise * abs(times[j] - times[before])
        density[0, j], density[1, j] = outer[j] + level, integral
        top = max(top, density[0, j])
    return top


@kernel
def _value(density: Floats, j: int, top: float) -> float:
    return _exp(density[0, j] - top) * density[1, j]


@kernel
def _span(times: Floats, j: int) -> float:
    return times[min(j + 1, len(times) - 1)] - times[max(j - 1, 0)]


@kernel
def _exp(exponent: float) -> float:
    return np.exp(exponent) if exponent > _LEAST_EXPONENT else 0.0
