"""The ways in which a `robust` design could spread one customer type over its teams.

`robust` is the point nearest the even spread that has the pool's greatest margin m. A team *gains* if it has
more services there than under the even spread. Whatever the matching rates then are:

1. If one team of a type gains and another does not, some pooling constraint that binds holds the first and
   not the second. Its slack is m, and includes the type's flow to the first. So that flow is at most m.
2. A type's *own* teams, which serve no other type of its class, are alike, and so have equal flows.
3. Each own team has a flow of at least m. So have the type's other teams together, if it has any.

The margin depends on the whole pool, so a spread only assumes that it lies in one *band*.
"""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cache, cached_property
from itertools import product

import numpy as np

from skillopt.arrays import Bools, Floats, Ints

ABSENT, KEEPS, GAINS = -1, 0, 1  # a team is in another class, or does not gain, or gains
_HAIR = 1e-9  # rounding error must not rule out a spread


@dataclass(frozen=True)
class Spreads:
    """A row for each spread. From `role` on, there is a column for each of the type's teams, then padding."""

    band: Ints
    volume: Floats
    role: Ints
    even: Floats  # the flows of the even spread
    least: Floats
    most: Floats

    @classmethod
    def of(cls, volume: float, is_own: Bools, edges: Floats, columns: int) -> "Spreads":
        """Band b has the margins from `edges[b]` to `edges[b + 1]`, in the units of `volume`."""
        role, is_own = _roles(len(is_own), columns), np.pad(is_own, (0, columns - len(is_own)))
        role = role[~(_any(is_own & (role == KEEPS)) & _any(is_own & (role == GAINS)))[:, 0]]
        present = role != ABSENT
        own, even = present & is_own, present * volume / present.sum(axis=1, keepdims=True)
        own_count, has_others = own.sum(axis=1, keepdims=True), _any(present & ~is_own)

        low, high = edges[:-1, None, None], edges[1:, None, None]
        high = np.minimum(high, volume / np.maximum(own_count + has_others, 1))
        most = np.where((role == GAINS) & _any(role == KEEPS), high, present * volume)
        own_most = np.minimum((volume - low * has_others) / np.maximum(own_count, 1), most)
        most = np.where(own, np.minimum(own_most, np.where(role == KEEPS, even, volume)), most) * (1 + _HAIR)
        least = own * np.maximum(low, even * (role == GAINS)) * (1 - _HAIR)
        band, row = ((least <= most).all(axis=2) & (most.sum(axis=2) >= volume)).nonzero()
        return cls(band, np.full(len(row), volume), role[row], even[row], least[band, row], most[band, row])

    @classmethod
    def joined(cls, parts: Iterable[tuple["Spreads", Ints]]) -> "Spreads":
        """Some rows of each of several."""
        columns = ([getattr(spreads, field.name)[rows] for field in fields(cls)] for spreads, rows in parts)
        return cls(*map(np.concatenate, zip(*columns, strict=True)))

    @cached_property
    def is_alone(self) -> Bools:
        """Whether the type has only one team, as a column."""
        return (self.role != ABSENT).sum(axis=1, keepdims=True) == 1

    def cheapest_flows(self, prices: Floats) -> Floats:
        """Beyond the least flows, fill the teams in order of price."""
        order = prices.argsort(axis=1)
        room = np.take_along_axis(self.most - self.least, order, axis=1)
        left = (self.volume - self.least.sum(axis=1))[:, None] - (room.cumsum(axis=1) - room)
        extra = np.empty_like(room)
        np.put_along_axis(extra, order, left.clip(0, room), axis=1)
        return self.least + extra


@cache
def _roles(teams: int, columns: int) -> Ints:
    """Every way to give the teams roles, with some team present."""
    roles = np.array(list(product((ABSENT, KEEPS, GAINS), repeat=teams)), np.int8)[1:]
    return np.pad(roles, ((0, 0), (0, columns - teams)), constant_values=ABSENT)


def _any(teams: Bools) -> Bools:
    return np.any(teams, axis=1)[:, None]
