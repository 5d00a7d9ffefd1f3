"""Distributions and shares, in the form that the kernel draws from."""

import math
from collections.abc import Iterable

import numpy as np

from skillopt.arrays import Floats, Ints
from skillopt.model.distributions import Distribution
from skillopt.simulation.kernel import GAMMA, LINEAR, LISTED, LOG_LINEAR, POWER, E, Laws, U, Z, draw_uniforms


def encode(distributions: Iterable[Distribution | None]) -> tuple[Laws, set[int]]:
    """Return the laws, and which standard variates they use. None is a time that never ends."""
    rows, values, used = [], [0.0], set()
    for law in distributions:
        row: tuple[float, float, float, float]
        if law is None:
            row, needs = (LINEAR, math.inf, 0, 0), set[int]()
        elif law.dist == "exponential":
            row, needs = (LINEAR, 0, law.mean, 0), {E}
        elif law.dist == "deterministic":
            row, needs = (LINEAR, law.mean, 0, 0), set()
        elif law.dist == "uniform":
            row, needs = (LINEAR, law.low, 0, law.high - law.low), {U}
        elif law.dist == "pareto":
            row, needs = (LOG_LINEAR, math.log(law.scale), 1 / law.shape, 0), {E}
        elif law.dist == "lognormal":
            row, needs = (LOG_LINEAR, law.mu, 0, law.sigma), {Z}
        elif law.dist == "weibull":
            row, needs = (POWER, law.scale, 1 / law.shape, 0), {E}
        elif law.dist == "gamma":
            row, needs = (GAMMA, law.shape, law.mean / law.shape, 0), {E, Z, U}
        else:
            row, needs = (LISTED, len(values), len(law.values), 0), {U}
            values += law.values
        rows.append(row)
        used |= needs
    return Laws(np.array(rows, float).reshape(-1, 4), np.array(values)), used


def fill_variates(variates: Floats, used: set[int], random: np.random.Generator) -> Floats:
    for row in sorted(used - {Z}):
        draw_uniforms(random.bit_generator.random_raw() >> 1, variates[row])
    if E in used:
        np.negative(np.log(variates[E], out=variates[E]), out=variates[E])
    if Z in used:
        random.standard_normal(out=variates[Z])
    return variates


def alias_table(shares: Floats) -> tuple[Floats, Ints]:
    """Walker's table: a draw in column k is type k below the threshold, and its alias from there on."""
    heights, own = shares * len(shares) / shares.sum(), np.arange(len(shares))
    aliases = own.copy()
    short, tall = own[heights < 1].tolist(), own[heights >= 1].tolist()
    while short and tall:
        column = short.pop()
        aliases[column] = tall[-1]
        heights[tall[-1]] -= 1 - heights[column]
        if heights[tall[-1]] < 1:
            short.append(tall.pop())
    return own + heights, np.column_stack([own, aliases]).astype(np.uint64)
