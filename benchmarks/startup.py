"""Whole commands, against starting Python, and how soon Ctrl-C ends a long solve."""

import json
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import best_seconds, print_table, timed
from tests.systems import ROOT, band, with_classes

_COMMANDS = {
    "python -c pass": ["-c", "pass"],
    "skillopt --help": ["-m", "skillopt", "--help"],
    "skillopt design models/example1.yaml": ["-m", "skillopt", "design", "models/example1.yaml"],
    "skillopt design models/contact_centre.yaml": ["-m", "skillopt", "design", "models/contact_centre.yaml"],
}


def seconds_to_stop(model: Path, after: float) -> float:
    command = [sys.executable, "-m", "skillopt", "design", model]
    # A shell's background job would hand down a SIGINT that is ignored.
    listen = partial(signal.signal, signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, preexec_fn=listen) as process:
        time.sleep(after)
        process.send_signal(signal.SIGINT)
        code, seconds = timed(process.wait)
    assert code == 130
    return seconds


def main() -> None:
    run = partial(subprocess.run, cwd=ROOT, capture_output=True, check=True)
    print_table(
        ("Command", "Time (s)"),
        (
            (name, best_seconds(partial(run, [sys.executable, *words]), 4))
            for name, words in _COMMANDS.items()
        ),
    )
    model, _ = with_classes(np.random.default_rng(1), band(40, 8), 3, partition={"objective": "cost"})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hard.json")
        path.write_text(json.dumps(model.to_dict()))
        slowest = max(seconds_to_stop(path, after) for after in (3, 5, 8))
    print_table(("Ctrl-C in a partition search, slowest of 3 (s)",), [(slowest,)])


if __name__ == "__main__":
    main()
