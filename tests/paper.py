"""Each published row of Adan, Boon and Weiss, beside what skillopt finds for it."""

import json
from typing import NamedTuple

import numpy as np

import skillopt
from tests.systems import ROOT, rates_array, shipped, values

_FILE = json.loads((ROOT / "tests" / "paper_tables.json").read_text())
PAPER = {table: _FILE[table] for table in ("staffing", "theta", "simulated")}
TOLERANCES = {"staff": 0, "attained": 0, "rates": 0.002, "abandon": 0.003, "no_wait": 0.015, "no_idle": 0.015}


class Figure(NamedTuple):
    key: str
    published: np.ndarray
    found: np.ndarray
    tolerance: float

    @property
    def difference(self):
        return float(np.abs(self.found - self.published).max())

    @property
    def is_met(self):
        return self.difference <= self.tolerance


def reproduced(table, row):
    model = shipped(row["model"], row["set"])
    result = skillopt.simulate(model, customers=1_000_000) if table == "simulated" else skillopt.design(model)
    printed_digits = 6 if row["model"] == "example1" else 3
    tolerances = TOLERANCES | {"beta": 0.5 * 10.0**-printed_digits if row.get("attained") else 1e-4}

    def found(key):
        if key == "rates":
            return rates_array(result)
        return values(result[key]) if isinstance(result[key], dict) else np.array(result[key], float)

    return [
        Figure(key, np.array(row[key], float), found(key), most)
        for key, most in tolerances.items()
        if key in row
    ]
