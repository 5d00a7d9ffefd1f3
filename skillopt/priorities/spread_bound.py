"""A bound on the cost of every partition under `robust`, where the blocks are too large for price tables.

Let each customer type choose its own spread and flows (see spreads.py), and each team its own *state*: a
class, a band of margins, and whether it gains. In a real design these choices agree in three ways:

- a type gives each of its teams the state that the team chose,
- a team that gains has at least its even share, and any other at most that,
- each team takes at least the margin from types that have other teams too.

Put a multiplier on each. Whatever the multipliers, the sum of the cheapest choices is then a bound (a
Lagrangian relaxation). Gradient steps raise it, with each choice softened so that there is a gradient.
"""

import time
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from skillopt.arrays import Floats, Ints
from skillopt.priorities.problem import PartitionProblem
from skillopt.priorities.spreads import ABSENT, GAINS, KEEPS, Spreads

# As shares of the median type's volume. Narrower bands bound more tightly, but each adds as much work.
_EDGES = np.array([0, *np.geomspace(1 / 6, 1, 9), np.inf])
_BANDS, _LEAST_MARGINS = len(_EDGES) - 1, _EDGES[:-1, None]
_MOST_ENTRIES = 1_000_000  # in one band's spreads of all types: about 200 MB over all the bands
_SMALLEST_SHARE = 1e-6  # a type with less may be left out of its pool's design
# A round prices every spread, which gives a bound, and then steps with only each type's cheapest.
_ROUNDS, _STEPS, _SHORTLIST = 30, 10, 200
# From the first step to the last, as shares of a typical type's cost.
_FIRST_PACE, _LAST_PACE = 0.04, 0.002
_FIRST_SOFTNESS, _LAST_SOFTNESS = 0.04, 0.0015


class Multipliers(NamedTuple):
    """By link or by seat, which is a team in a class; then by band; then by role."""

    agreement: Floats  # by link
    gain: Floats
    margin: Floats


def can_bound(problem: PartitionProblem) -> bool:
    """Caps move beta away from `robust`, and an abandonment target makes volumes depend on the pool."""
    volumes, teams = problem.volumes[problem.active], problem.open[problem.active].sum(axis=1)
    return (
        problem.goal.kind == "robust"
        and not problem.caps
        and not any(group.target.abandon for group in problem.classes)
        and volumes.min() > _SMALLEST_SHARE * problem.system.arrival_rates.sum()
        and (3.0**teams).sum() * teams.max() <= _MOST_ENTRIES
    )


def spread_bound(problem: PartitionProblem, seconds: float) -> float:
    """No partition without a split team costs less. With little time, the rounds are fewer."""
    started, relaxed = time.monotonic(), Relaxed(problem)
    multipliers, bound, progress = relaxed.no_multipliers(), 0.0, 0.0
    ascents = [_Ascent(values) for values in multipliers]
    while True:
        found, shortlist = relaxed.bound_and_shortlist(multipliers)
        bound = max(bound, found)
        if progress >= 1:
            return bound
        pace = _FIRST_PACE * (_LAST_PACE / _FIRST_PACE) ** progress
        softness = _FIRST_SOFTNESS * (_LAST_SOFTNESS / _FIRST_SOFTNESS) ** progress
        for _ in range(_STEPS):
            slopes = relaxed.slopes(multipliers, shortlist, softness)
            for ascent, slope, scale in zip(ascents, slopes, relaxed.scales, strict=True):
                ascent.step(slope, pace * scale)
            _keep_signs(multipliers)
        progress = max(progress + 1 / _ROUNDS, (time.monotonic() - started) / max(seconds, 1e-9))


class Choices(NamedTuple):
    spreads: Spreads
    places: Ints  # of each team's state, in a flat array by link, band and role. -1 if the team is absent
    firsts: Ints  # the row at which each type's spreads start


class Relaxed:
    """The choices of types and teams, in units in which a typical type's volume and cost are near 1."""

    def __init__(self, problem: PartitionProblem) -> None:
        customers, teams = problem.open.nonzero()
        volumes = problem.volumes / np.median(problem.volumes[problem.active])
        prices = problem.least_usage(problem.system.costs)[customers, teams] / volumes[customers]
        self.unit = float(prices.mean()) or 1.0
        self.prices, self.scales = prices[:, None, None] / self.unit, (volumes[customers, None, None], 1, 1)
        self.options = problem.options
        self.seats = np.ravel_multi_index((teams, problem.level[customers]), problem.options.shape)
        is_own, columns = np.bincount(self.seats)[self.seats] == 1, np.bincount(customers).max()
        self.choices = []
        for c in np.unique(customers):
            links = np.flatnonzero(customers == c)
            spreads = Spreads.of(volumes[c], is_own[links], _EDGES, columns)
            places = 2 * ((links[0] + np.arange(columns)) * _BANDS + spreads.band[:, None]) + spreads.role
            self.choices.append(
                Choices(spreads, np.where(spreads.role == ABSENT, -1, places), np.zeros(1, int))
            )

    def no_multipliers(self) -> Multipliers:
        sizes = len(self.seats), self.options.size, self.options.size
        return Multipliers(*(np.zeros((size, _BANDS, 2)) for size in sizes))

    def bound_and_shortlist(self, multipliers: Multipliers) -> tuple[float, Choices]:
        charges = self._charges(multipliers)
        costs = [_flows_and_costs(choices, charges)[1] for choices in self.choices]
        total = sum(own.min() for own in costs) + self._state_costs(multipliers).min(axis=1).sum()
        rows = [own.argpartition(min(_SHORTLIST, len(own)) - 1)[:_SHORTLIST] for own in costs]
        spreads = Spreads.joined((own.spreads, kept) for own, kept in zip(self.choices, rows, strict=True))
        places = np.concatenate([own.places[kept] for own, kept in zip(self.choices, rows, strict=True)])
        return float(total * self.unit), Choices(spreads, places, np.cumsum([0, *map(len, rows[:-1])]))

    def slopes(self, multipliers: Multipliers, choices: Choices, softness: float) -> Multipliers:
        """How far the softened choices are from agreeing, in each of the three ways."""
        flows, costs = _flows_and_costs(choices, self._charges(multipliers))
        weights = _soft_choice(costs / softness, choices.firsts)[:, None]
        states = np.zeros_like(multipliers.gain)
        chosen = softmax(-self._state_costs(multipliers) / softness, axis=1)
        states.reshape(len(self.options), -1)[self.options.any(axis=1)] = chosen

        def by_link(amounts: Floats) -> Floats:
            sums = np.bincount(
                choices.places.ravel() + 1, (weights * amounts).ravel(), 1 + multipliers.agreement.size
            )
            return sums[1:].astype(float).reshape(multipliers.agreement.shape)

        return Multipliers(
            agreement=by_link(np.ones_like(flows)) - states[self.seats],
            gain=self._by_seat(by_link(flows - choices.spreads.even)),
            margin=_LEAST_MARGINS * states - self._by_seat(by_link(flows * ~choices.spreads.is_alone)),
        )

    def _charges(self, multipliers: Multipliers) -> Floats:
        """By place: a fee, and the prices of a flow, of an even flow, and of a flow to a type's only team."""
        gain, margin = multipliers.gain[self.seats], multipliers.margin[self.seats]
        charges = multipliers.agreement, self.prices + gain - margin, -gain, margin
        return np.array([np.append(charge, 0) for charge in charges])

    def _state_costs(self, multipliers: Multipliers) -> Floats:
        """A row for each team that has work."""
        costs = multipliers.margin * _LEAST_MARGINS - self._by_seat(multipliers.agreement)
        costs[~self.options.ravel()] = np.inf
        return costs.reshape(len(self.options), -1)[self.options.any(axis=1)]

    def _by_seat(self, by_link: Floats) -> Floats:
        sums = np.zeros((self.options.size, *by_link.shape[1:]))
        np.add.at(sums, self.seats, by_link)
        return sums


def _flows_and_costs(choices: Choices, charges: Floats) -> tuple[Floats, Floats]:
    spreads = choices.spreads
    fee, price, even_price, alone_price = (charge[choices.places] for charge in charges)
    flows = spreads.cheapest_flows(price)
    costs = fee + price * flows + (even_price + alone_price * spreads.is_alone) * spreads.even
    return flows, costs.sum(axis=1)


def _soft_choice(costs: Floats, firsts: Ints) -> Floats:
    """A softmax within each run of rows."""
    lengths = np.diff(firsts, append=len(costs))
    weights = np.exp(np.minimum.reduceat(costs, firsts).repeat(lengths) - costs)
    return weights / np.add.reduceat(weights, firsts).repeat(lengths)


def _keep_signs(multipliers: Multipliers) -> None:
    """The multiplier of an inequality may only charge for breaking it."""
    keeping, gaining = multipliers.gain[..., KEEPS], multipliers.gain[..., GAINS]
    keeping[keeping < 0] = gaining[gaining > 0] = multipliers.margin[multipliers.margin < 0] = 0


class _Ascent:
    """Kingma and Ba's Adam, in place: each value moves by its recent slope over that slope's usual size."""

    def __init__(self, values: Floats) -> None:
        self.values, self.slope, self.square, self.steps = (
            values,
            np.zeros_like(values),
            np.zeros_like(values),
            0,
        )

    def step(self, slope: Floats, pace: Floats | float) -> None:
        self.steps += 1
        self.slope += 0.1 * (slope - self.slope)
        self.square += 0.01 * (slope**2 - self.square)
        self.values += pace * self.slope / (np.sqrt(self.square / (1 - 0.99**self.steps)) + 1e-3)
