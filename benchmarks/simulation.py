"""The simulator against Ciw, and the time of `optimize`."""

import itertools
from functools import partial

import ciw
import numpy as np

import skillopt
from benchmarks.measure import best_seconds, print_table, timed
from tests.systems import large_model, shipped, values

# One pool that both programs can express: each class's arrival rate, mean service time and mean patience.
CLASSES = {"a": (10.0, 3.0, 4.0), "b": (8.0, 4.0, 6.0), "c": (6.0, 5.0, 8.0)}
SERVERS = 89
_CUSTOMERS, _REPLICATIONS = 5_000_000, 4


def one_pool() -> skillopt.Model:
    return skillopt.load(
        {
            "customers": {
                name: {"rate": rate, "patience": mean} for name, (rate, _, mean) in CLASSES.items()
            },
            "servers": {"all": {"serves": {name: mean for name, (_, mean, _) in CLASSES.items()}}},
            "staff": {"all": SERVERS},
        }
    )


def by_ciw(minutes: float = 10_000) -> tuple[float, float]:
    """Customers a second, and the share that abandons."""

    def laws(column: int, power: int) -> dict[str, list[object]]:
        return {name: [ciw.dists.Exponential(row[column] ** power)] for name, row in CLASSES.items()}

    ciw.seed(0)
    network = ciw.create_network(
        arrival_distributions=laws(0, 1),
        service_distributions=laws(1, -1),
        reneging_time_distributions=laws(2, -1),
        number_of_servers=[SERVERS],
    )
    run = ciw.Simulation(network)
    seconds = timed(run.simulate_until_max_time, minutes)[1]
    left = [record.record_type == "renege" for record in run.get_all_records()]
    return len(left) / seconds, float(np.mean(left))


def by_skillopt(model: skillopt.Model, threads: int) -> tuple[float, float]:
    """The same figures for the whole `simulate` call, with its statistics and histograms."""
    model = model.with_changes({"staff": model.staff or skillopt.design(model).staff})
    run = partial(skillopt.simulate, model, customers=_CUSTOMERS, replications=_REPLICATIONS, threads=threads)
    result = run()
    speed = _REPLICATIONS * (_CUSTOMERS + result.warm_up) / best_seconds(run, 3)
    return speed, float(np.average(values(result.abandon), weights=values(model.arrival_rates)))


def optimum(name: str, model: skillopt.Model) -> tuple[object, ...]:
    result, seconds = timed(skillopt.optimize, model)
    return name, seconds, result.total, result.met, result.separate_queues.total


def main() -> None:
    baseline, abandon = by_ciw()
    rows = [(f"Ciw {ciw.__version__}, one pool of 89", 1, baseline / 1e6, 1, 100 * abandon)]
    models = {"One pool of 89": one_pool(), "Example 1": shipped("example1"), "65x89": large_model(65, 89)}
    for name, model in models.items():
        for threads in (1, 2):
            speed, abandon = by_skillopt(model, threads)
            rows.append((name, threads, speed / 1e6, speed / baseline, 100 * abandon))
    print_table(("Model", "Threads", "Million customers a second", "Times Ciw's", "Abandon (%)"), rows)

    large = models["65x89"].with_changes({"service_level": {"answered": "80%", "within": "20s"}})
    print_table(
        ("`optimize`", "Time (s)", "Agents", "Met", "Separate queues"),
        itertools.starmap(optimum, [("Real centre", shipped("contact_centre")), ("65x89", large)]),
    )


if __name__ == "__main__":
    main()
