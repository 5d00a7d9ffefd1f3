"""Exact matching rates, and their gradient, by passes over the closed sets.

The backward pass weighs each set by all the chains that lead from it to the full set. Dividing by those
weights makes the steps a Markov chain, and the forward pass finds how likely it is to visit each set.
Server type s takes the customer at whose step it joins the chain's set. See docs/method.md.

Products of tiny slacks overflow, so a weight is `mantissa * 2**power`. Powers stay zero, and are not
even read, until some weight nears the end of the range.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe import numbers

from skillopt.arrays import Floats, Ints
from skillopt.compiled import inlined, kernel
from skillopt.matching.closed_sets import ClosedSets

_SAFE_RANGE = 1e100  # the product of two weights and a slack still fits a float
_WORK_PER_CALL = 50_000_000  # Ctrl-C is heard between calls
_ONE = np.uint64(1)
_lowest_bit: Any = numbers.trailing_zeros


class _Chain(NamedTuple):
    slack: Floats
    mantissa: Floats
    power: Ints
    visit: Floats


class ExactRates:
    """The rates at one pooled (alpha, beta)."""

    def __init__(self, sets: ClosedSets, alpha: Floats, beta: Floats) -> None:
        count = len(sets.masks)
        self._sets, self._alpha, self._beta = sets, alpha, beta
        self._chain = _Chain(np.empty(count), np.empty(count), np.zeros(count, np.int32), np.zeros(count))
        self._chain.mantissa[-1] = self._chain.visit[0] = 1
        self._spans = _spans(count - 1, len(alpha) * sets.masks.shape[1] ** 2)

        self._scaled = False
        for span in reversed(self._spans):
            self._scaled = _backward(*sets, *self._chain, alpha, beta, *span, self._scaled)
        self._joins = np.zeros((len(alpha), len(beta)))
        for span in self._spans:
            _forward(*sets, *self._chain, alpha, *span, self._scaled, self._joins)
        self.rates = self._joins * beta

    def pullback(self, weights: Floats) -> Floats:
        """The gradient of sum(weights * rates) in beta, along the simplex.

        That sum is the mean of a reward collected along the chain. Raising beta(s) lowers the weight of
        each set N that holds s by 1 / slack(N), so the mean moves by its covariance with visiting N.
        """
        direct = (weights * self._joins).sum(axis=0)
        # Each server type joins exactly once, so centring changes no covariance and saves digits.
        rewards = (weights - direct) * self._beta
        shared = (*self._sets, *self._chain, self._alpha, rewards, self._scaled)
        ahead, behind = np.zeros((2, len(self._sets.masks)))
        for span in reversed(self._spans):
            _reward_ahead(*shared, *span, ahead)
        gradient = direct.copy()
        for span in self._spans:
            _reward_behind(*shared, *span, ahead, behind, gradient)
        return gradient - gradient.mean()


@lru_cache
def _spans(count: int, work_per_set: int) -> tuple[tuple[int, int], ...]:
    stride = max(1, _WORK_PER_CALL // work_per_set)
    return tuple((start, min(start + stride, count)) for start in range(0, count, stride))


@inlined
def _weight(mantissa: Floats, power: Ints, n: int, unit: int, scaled: bool) -> float:
    return math.ldexp(mantissa[n], power[n] - unit) if scaled else mantissa[n]


@inlined
def _reward(masks: Ints, generators: Ints, rewards: Floats, n: int, c: int) -> float:
    total: Any = 0.0
    for word in range(masks.shape[1]):
        joining = generators[c, word] & ~masks[n, word]
        while joining:
            total += rewards[c, 64 * word + np.int64(_lowest_bit(joining))]
            joining &= joining - _ONE
    return total


@kernel
def _backward(
    masks: Ints, generators: Ints, steps: Ints,
    slack: Floats, mantissa: Floats, power: Ints, visit: Floats,
    alpha: Floats, beta: Floats, start: int, stop: int, scaled: bool,
) -> bool:  # fmt: skip
    for n in range(stop - 1, start - 1, -1):
        unit = 0
        if scaled:
            unit = -(2**30)
            for c in range(len(alpha)):
                if steps[c, n] != n:
                    unit = max(unit, power[steps[c, n]])
        spare = total = 0.0
        for c in range(len(alpha)):
            if steps[c, n] == n:
                spare -= alpha[c]
            else:
                total += alpha[c] * _weight(mantissa, power, steps[c, n], unit, scaled)
        for word in range(masks.shape[1]):
            members = masks[n, word]
            while members:
                spare += beta[64 * word + np.int64(_lowest_bit(members))]
                members &= members - _ONE
        slack[n] = spare if n else 1.0
        mantissa[n], power[n] = total / slack[n], unit
        if not 1 / _SAFE_RANGE < mantissa[n] < _SAFE_RANGE:
            mantissa[n], shift = math.frexp(mantissa[n])
            power[n] += shift
            scaled = True
    return scaled


@kernel
def _forward(
    masks: Ints, generators: Ints, steps: Ints,
    slack: Floats, mantissa: Floats, power: Ints, visit: Floats,
    alpha: Floats, start: int, stop: int, scaled: bool, joins: Floats,
) -> None:  # fmt: skip
    for n in range(start, stop):
        leaving = visit[n] / (slack[n] * mantissa[n])
        for c in range(len(alpha)):
            to = steps[c, n]
            if to != n:
                flow = leaving * alpha[c] * _weight(mantissa, power, to, power[n], scaled)
                visit[to] += flow
                for word in range(masks.shape[1]):
                    joining = generators[c, word] & ~masks[n, word]
                    while joining:
                        joins[c, 64 * word + np.int64(_lowest_bit(joining))] += flow
                        joining &= joining - _ONE


@kernel
def _reward_ahead(
    masks: Ints, generators: Ints, steps: Ints,
    slack: Floats, mantissa: Floats, power: Ints, visit: Floats,
    alpha: Floats, rewards: Floats, scaled: bool, start: int, stop: int, ahead: Floats,
) -> None:  # fmt: skip
    """ahead[n] is the mean reward still to come at set n."""
    for n in range(stop - 1, start - 1, -1):
        total = 0.0
        for c in range(len(alpha)):
            to = steps[c, n]
            if to != n:
                to_come = _reward(masks, generators, rewards, n, c) + ahead[to]
                total += alpha[c] * _weight(mantissa, power, to, power[n], scaled) * to_come
        ahead[n] = total / (slack[n] * mantissa[n])


@kernel
def _reward_behind(
    masks: Ints, generators: Ints, steps: Ints,
    slack: Floats, mantissa: Floats, power: Ints, visit: Floats,
    alpha: Floats, rewards: Floats, scaled: bool, start: int, stop: int,
    ahead: Floats, behind: Floats, gradient: Floats,
) -> None:  # fmt: skip
    """behind[n] is the reward collected before set n, summed over the chains that visit it."""
    for n in range(start, stop):
        scale = 1 / (slack[n] * mantissa[n])
        for c in range(len(alpha)):
            to = steps[c, n]
            if to != n:
                chance = scale * alpha[c] * _weight(mantissa, power, to, power[n], scaled)
                behind[to] += chance * (behind[n] + visit[n] * _reward(masks, generators, rewards, n, c))
        pull = (behind[n] + visit[n] * (ahead[n] - ahead[0])) / slack[n]
        for word in range(masks.shape[1]):
            members = masks[n, word]
            while members:
                gradient[64 * word + np.int64(_lowest_bit(members))] -= pull
                members &= members - _ONE
