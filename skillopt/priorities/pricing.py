"""Teach the integer model real prices: of a pool, of all the pools of a block, or of a table's best sets."""

import math
import time
from collections.abc import Iterator
from itertools import islice

import numpy as np

from skillopt.arrays import Bools
from skillopt.priorities.incumbent import Incumbent
from skillopt.priorities.integer_model import PartitionModel
from skillopt.priorities.price_table import PriceTable
from skillopt.priorities.problem import Group
from skillopt.priorities.spread_bound import can_bound, spread_bound
from skillopt.priorities.wages import Wages

_MOST_POOLS = 50_000  # in one block: with more, the integer model is too slow to solve
_SHARE_OF_TIME = 0.8  # of what is left, for pricing. The rest is for the integer model
_SHARE_FOR_SPREADS = 0.5  # at most: their bound seldom proves a design, so finding one comes first
_POOLS_TO_FORETELL = 20  # the time that the others will take
# Sets of each table in a round of pricing, which doubles. Small rounds are better aimed, but each has a cost.
_FIRST_SETS, _MOST_SETS = 2000, 64_000
_SHORTLIST = 1000  # sets of each table: a longer one proves more, and solves more slowly


class Pricing:
    def __init__(self, model: PartitionModel, best: Incumbent) -> None:
        self.model, self.best, self.problem = model, best, model.problem
        self.blocks = self.problem.groups(self.problem.options)
        self.open_blocks = list(self.blocks)  # those on which the model is not yet exact
        self._told: set[Group] = set()
        self._allowance = 0
        self._seconds_per_pool = 0.0

    def tell_pools(self, assigned: Bools, prices_add_up: bool) -> None:
        for group in self.problem.groups(assigned):
            if group in self.problem.prices and group not in self._told:
                price = self.problem.price(group)
                if prices_add_up or price == math.inf:
                    self._told.add(group)
                    self.model.add_price(group, price)

    def tell_blocks(self, allowance: int) -> None:
        """Price every pool of the blocks that are small enough, which makes the model exact on them."""
        self._allowance += allowance
        for block in sorted(self.open_blocks, key=lambda block: len(block.servers)):
            affordable = _SHARE_OF_TIME * self.best.seconds_left() / max(self._seconds_per_pool, 1e-9)
            most = int(max(0, min(self._allowance, affordable, _MOST_POOLS)))
            groups = list(islice(self.problem.every_group(block), most + 1))
            if len(groups) <= most and all(self._priced_in_time(groups)):
                self._allowance -= len(groups)
                self.model.add_all_prices(block, groups)
                self.open_blocks.remove(block)
                self._told.update(groups)

    def bound_cost(self) -> float:
        """A bound from price tables, which the model is told too, or failing those from spreads."""
        problem, best = self.problem, self.best
        if best.scores.get("splits"):
            return 0.0
        if all(PriceTable.suits(problem, block) for block in self.blocks):
            return self._tell_tables()
        # Spreads know nothing of links, so once those are settled the model's own bound is the better.
        if problem.model.partition.objective == "cost" and can_bound(problem):
            return spread_bound(problem, _SHARE_FOR_SPREADS * best.seconds_left())
        return 0.0

    def _tell_tables(self) -> float:
        """Price the sets that could be in a better partition, as time allows."""
        problem, best = self.problem, self.best
        wages, cost = Wages([PriceTable(problem, block) for block in self.blocks]), best.scores["cost"]
        reserved, count = (1 - _SHARE_OF_TIME) / 2 * best.seconds_left(), _FIRST_SETS
        wages.adjust(cost)
        while (left := best.seconds_left()) > reserved and wages.price_most_promising(count, cost):
            wages.adjust(cost)
            rounds_left = (best.seconds_left() - reserved) / max(left - best.seconds_left(), 1e-9)
            count = int(np.clip(count * min(2, rounds_left), _FIRST_SETS, _MOST_SETS))
        for table in wages.tables:
            self.model.add_shortlist(wages.shortlist(table, _SHORTLIST, cost))
        return wages.bound

    def _priced_in_time(self, groups: list[Group]) -> Iterator[bool]:
        unpriced = [group for group in groups if group not in self.problem.prices]
        started = time.monotonic()
        # In shuffled order, the time taken so far foretells the whole.
        for done, index in enumerate(np.random.default_rng(0).permutation(len(unpriced)), 1):
            self.problem.price(unpriced[index])
            self._seconds_per_pool = (time.monotonic() - started) / done
            to_come = self._seconds_per_pool * (len(unpriced) - done) if done > _POOLS_TO_FORETELL else 0
            yield to_come < self.best.seconds_left()
