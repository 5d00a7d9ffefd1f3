"""The commands as a user runs them: in a process of their own, with real streams and exit codes."""

import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from tests.systems import ROOT, band, model_of

COMMON = {"version", "time_unit", "warnings"}
FIGURES = {"staff", "rates", "wait", "idle", "abandon", "occupancy"}
SIMULATED = FIGURES | {"service_level", "no_wait", "no_idle", "seed", "half_width"}
DESIGNED = FIGURES | {"total", "cost", "required", "required_cost", "beta", "theta", "method", "pools"}


def run(*words):
    command = [sys.executable, "-m", "skillopt", *map(str, words)]
    return subprocess.run(command, cwd=ROOT / "models", capture_output=True, encoding="utf-8", check=False)


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ("check example1.yaml", {"pooled", "margin", "pools", "constraints"}),
        ("design contact_centre.yaml", DESIGNED | {"attained", "delta"}),
        ("design example2.yaml", DESIGNED | {"partition", "eliminated_links", "backup_links", "solver"}),
        ("design example1.yaml --set rounding=cover --verify", DESIGNED | {"verification"}),
        ("evaluate example1.yaml --set staff={s1:\t75,s2:\t150,s3:\t0}", FIGURES | {"beta", "pools"}),
        ("simulate example1.yaml --customers 1000 --replications 2 --seed 3", SIMULATED),
        ("optimize contact_centre.yaml", SIMULATED | {"total", "cost", "met", "eliminated_links"}),
    ],
)
def test_json_is_alone_and_strict(words, keys):
    done = run(*(word.replace("\t", " ") for word in words.split(" ")), "--json")
    assert done.returncode == 0, done.stderr
    assert COMMON | keys <= set(json.loads(done.stdout, parse_constant=pytest.fail))


def test_tables_go_to_standard_output_and_warnings_to_standard_error():
    done = run("design", "contact_centre.yaml")
    assert "58.87 unrounded" in done.stdout and "Theta is attained" in done.stdout
    assert done.stderr.startswith("warning: ") and "skillopt optimize" in done.stderr


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        (["design", "absent.yaml"], 2, "absent.yaml"),
        (["design", "example1.yaml", "--set", "arival_rate=3"], 2, "Did you mean 'arrival_rate'"),
        (["design", "example1.yaml", "-o", "example1.yaml"], 2, "is an input"),
        (["design", "example1.yaml", "--set", "mix.beta.s3=9"], 3, "does not pool"),
        (["evaluate", "example3.yaml", "--set", "limits.total=1"], 3, "limits.total"),
    ],
)
def test_failures_are_one_line(words, code, cause):
    done = run(*words)
    assert (done.returncode, done.stdout) == (code, "")
    assert cause in done.stderr and done.stderr.count("\n") == 1


def test_help_imports_nothing_heavy():
    script = (
        "import sys, skillopt.cli.app; print({'numpy', 'pydantic', 'pandas', 'pyomo'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("words", [["simulate", "--customers", 10**11], ["design"]])
def test_ctrl_c_ends_a_run_that_would_take_hours(tmp_path, words):
    model = model_of(np.random.default_rng(1), band(24, 8)).to_dict()
    if words == ["design"]:
        names = list(model["customers"])
        model["classes"] = {f"k{k}": {"customers": names[k::3], "target": {"wait": k}} for k in range(3)}
        model["partition"] = {"objective": "cost", "time_limit": 10_000}
    (tmp_path / "model.json").write_text(json.dumps(model))
    command = [sys.executable, "-m", "skillopt", *map(str, words), tmp_path / "model.json"]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=restore
    ) as running:
        time.sleep(5)
        running.send_signal(signal.SIGINT)
        try:
            out, errors = running.communicate(timeout=60)
        finally:
            running.kill()
    assert running.returncode == 130 and not out and b"Traceback" not in errors
