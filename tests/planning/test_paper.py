"""The tables of Adan, Boon and Weiss. With SKILLOPT_ALL_ROWS=1, every simulated row is run."""

import os

import numpy as np
import pytest

import skillopt
from tests.systems import PAPER, rates_array, shipped, values


@pytest.mark.parametrize("row", PAPER["staffing"])
def test_staffing_row(row):
    assert list(skillopt.design(shipped(row["model"], row["set"])).staff.values()) == row["staff"]


@pytest.mark.parametrize("row", PAPER["theta"])
def test_theta_row(row):
    result = skillopt.design(shipped(row["model"], row["set"]))
    assert list(result.staff.values()) == row["staff"]
    assert result.attained is row["attained"]
    digits = 6 if row["model"] == "example1" else 3
    tolerance = 0.5 * 10.0**-digits if row["attained"] else 1e-4
    np.testing.assert_allclose(values(result.beta), row["beta"], rtol=0, atol=tolerance)


@pytest.mark.parametrize("row", PAPER["simulated"][:: 1 if os.environ.get("SKILLOPT_ALL_ROWS") else 5])
def test_simulated_row(row):
    seen = skillopt.simulate(shipped(row["model"], row["set"]), customers=1_000_000)
    figures = {"rates": rates_array(seen), "abandon": values(seen.abandon)}
    for key, tolerance in {"rates": 0.002, "abandon": 0.003, "no_wait": 0.015, "no_idle": 0.015}.items():
        if key in row:
            np.testing.assert_allclose(figures.get(key, seen[key]), row[key], rtol=0, atol=tolerance)


def test_example_2_finds_the_partition_of_the_paper():
    result = skillopt.design(shipped("example2"))
    assert result.partition == {"s1": "high", "s2": "standard", "s3": "standard", "s4": "low", "s5": "low"}
    assert result.eliminated_links == ()
    assert set(result.backup_links) == {("c1", "s5"), ("c2", "s2"), ("c4", "s4")}
    assert (result.solver.status, result.solver.gap) == ("optimal", 0)


def test_real_centre():
    result = skillopt.design(shipped("contact_centre"))
    assert sum(result.required.values()) == pytest.approx(58.87, abs=0.005)
    assert result.attained and result.total == 59
