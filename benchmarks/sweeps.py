"""Sweeps of theta designs of Example 3 with mixed patience, against a plain loop."""

import sys
import tempfile
from pathlib import Path

import numpy as np

import skillopt
from benchmarks.measure import best_seconds, in_fresh_process, print_table
from tests.systems import shipped

POINTS = 1000
_RUNS = 3  # of each row, of which the quickest counts: the ratio of two single runs is mostly noise


def theta_model():
    theta = {f"s{number}": 1 for number in range(1, 7)}
    return shipped("example3_patience", {"mix": {"theta": theta}, "rounding": None})


def loop(path, values):
    """What a script would do without `sweep`, and without the work that designs share."""
    from skillopt.matching.closed_sets import forget_closed_sets
    from skillopt.mix.pools import forget_solves

    model, totals = theta_model(), []
    for value in values:
        forget_closed_sets()
        forget_solves()
        totals.append(skillopt.design(model.with_changes({path: value})).total)
    return sum(totals)


def swept(path, values, jobs):
    with tempfile.TemporaryDirectory() as folder:
        frame = skillopt.sweep(theta_model(), {path: values}, jobs=jobs, checkpoint=Path(folder, "saved"))
    assert (frame["status"] == "ok").all()
    return int(frame["total"].sum())


def rows(points):
    waits, many_waits = (np.linspace(0.05, 2, count) for count in (points, 10 * points))
    volumes = np.linspace(50, 5000, points)
    before = None
    for label, task, path, values, *jobs in (
        ("plain loop", loop, "target.wait", waits),
        ("sweep, 1 job", swept, "target.wait", waits, 1),
        ("sweep, 2 jobs", swept, "target.wait", waits, 2),
        ("sweep, 1 job", swept, "target.wait", many_waits, 1),
        ("sweep, 2 jobs", swept, "target.wait", many_waits, 2),
        ("plain loop", loop, "arrival_rate", volumes),
        ("sweep, 1 job", swept, "arrival_rate", volumes, 1),
    ):
        runs = [in_fresh_process(task, path, values, *jobs) for _ in range(_RUNS)]
        servers, seconds, megabytes = min(runs, key=lambda run: run[1])
        gain = before / seconds if jobs == [2] else ""
        yield label, path, len(values), seconds, 1000 * seconds / len(values), gain, megabytes, servers
        before = seconds


def main(points=POINTS):
    """Times include imports, starting the workers and the checkpoint. Memory is the calling process's."""
    loop("target.wait", [1])  # compiles the kernels
    columns = "how", "varied", "points", "seconds", "ms a point", "times one job", "peak MB", "sum of totals"
    print_table(columns, rows(points))
    waits = np.linspace(0.05, 2, points)
    seconds = best_seconds(lambda: swept("target.wait", waits, 1))
    print(f"\nOnce everything is loaded, a theta point takes {1000 * seconds / points:.2f} ms.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
