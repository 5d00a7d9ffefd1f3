"""Time of `plan` for the real centre, by formula and by service level. Each time includes imports."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import skillopt
from benchmarks.measure import in_fresh_process, print_table

CENTRE = Path(__file__).parents[1] / "models" / "contact_centre.yaml"


def write_forecast(path: Path, days: int, minutes: int) -> Path:
    """A day that rises from a twentieth of the model's volume to all of it, with Poisson counts."""
    starts = pd.date_range("2024-01-01", periods=days * 1440 // minutes, freq=f"{minutes}min")
    level = 0.05 + 0.95 * np.sin(np.pi * (starts.hour + starts.minute / 60) / 24) ** 2
    random, rates = np.random.default_rng(1), skillopt.load(CENTRE).arrival_rates
    calls = {name: random.poisson(rate * 60 * minutes * level) for name, rate in rates.items()}
    pd.DataFrame({"start": starts, **calls}).to_csv(path, index=False)
    return path


def plan(forecast: Path, run: str, jobs: int) -> pd.DataFrame:
    return skillopt.plan(skillopt.load(CENTRE), forecast, run=run, jobs=jobs)


def plan_each_queue_alone(forecast: Path) -> pd.DataFrame:
    """What a spreadsheet does: Erlang A for each queue, here with the handle time of its fastest team."""
    model = skillopt.load(CENTRE)
    teams = model.servers.values()
    own = {
        name: {"serves": {name: min(team.serves[name].mean for team in teams if name in team.serves)}}
        for name in model.customers
    }
    return skillopt.plan(model.with_changes({"servers": own, "mix": None}), forecast)


def measured(name: str, *call: object) -> list[object]:
    frame, seconds, _ = in_fresh_process(*call)
    return [name, len(frame), seconds, frame["agent_hours"].sum(), int((frame["status"] != "ok").sum())]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        week, day = write_forecast(Path(folder, "w.csv"), 7, 15), write_forecast(Path(folder, "d.csv"), 1, 30)
        runs = [
            ("A week by formula, to a wait of 20 s", plan, week, "design", 1),
            ("The same, with 2 jobs", plan, week, "design", 2),
            ("Baseline: each queue alone, to 80% in 20 s", plan_each_queue_alone, week),
            ("A day by simulation, to 80% in 20 s", plan, day, "optimize", 1),
            ("Baseline: each queue alone, to 80% in 20 s", plan_each_queue_alone, day),
        ]
        columns = ("Plan", "Intervals", "Time (s)", "Agent-hours", "Flagged")
        print_table(columns, (measured(*run) for run in runs))


if __name__ == "__main__":
    main()
