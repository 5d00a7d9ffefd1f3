"""The account of a log's rows."""

import numpy as np

from skillopt.arrays import Bools


class Ledger:
    """Each row is either still kept, or was left out for the first reason that applied."""

    def __init__(self, rows: int) -> None:
        self.kept = np.ones(rows, dtype=bool)
        self.left_out: dict[str, int] = {}

    def leave_out(self, rows: Bools, reason: str) -> int:
        if count := int(np.count_nonzero(rows & self.kept)):
            self.left_out[reason] = self.left_out.get(reason, 0) + count
            self.kept = self.kept & ~rows
        return count
