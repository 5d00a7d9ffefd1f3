"""Sampled rates: their error against exact ones, and designs on graphs that are too large for those."""

import numpy as np

import skillopt
from benchmarks.measure import in_fresh_process, print_table, timed
from tests.systems import (
    band,
    large_model,
    model_of,
    named,
    near_boundary,
    pooled_shares,
    rates_array,
    sparse_graph,
    values,
)

_SEEDS = 5


def accuracy(name: str, links: np.ndarray, margin: float | None) -> tuple[object, ...]:
    random = np.random.default_rng(0)
    alpha, beta = near_boundary(random, links, margin) if margin else pooled_shares(random, links)
    model = model_of(random, links, alpha, mix={"beta": named("s", beta)}, rounding="nearest")
    exact = skillopt.design(model.with_changes({"method": "exact"}))

    def error(result: skillopt.Design) -> np.ndarray:
        return values(result.required) - values(exact.required)

    def worst(results: list[skillopt.Design]) -> float:
        return 100 * max(np.abs(error(result) / values(exact.required)).max() for result in results)

    changes = ({"method": "sampled", "sampling.seed": seed} for seed in range(_SEEDS))
    samples = [skillopt.design(model.with_changes(change)) for change in changes]
    errors = np.array([error(result) for result in samples])
    reported = np.array([values(result.standard_error["required"]) for result in samples])
    is_random = reported > 1e-9  # the sums alone fix a team that has one skill
    score = float(np.sqrt(np.mean((errors[is_random] / reported[is_random]) ** 2)))
    smooth = [worst([skillopt.design(model.with_changes({"method": name}))]) for name in ("entropy", "ohm")]
    return name, f"{exact.pools[0].margin:.0e}", worst(samples), score, *smooth


def large_design(size: tuple[int, int], mix: str) -> tuple[float, float, float, float | str]:
    model = large_model(*size)
    theta = skillopt.design(model.with_changes({"method": "entropy"})).theta
    model = model.with_changes({} if mix == "beta" else {"mix": {"theta": theta} if mix == "theta" else mix})
    skillopt.matching_rates([[1, 0], [1, 1]], [0.2, 0.8], [0.5, 0.5], "sampled")  # load the kernels
    result, seconds = timed(skillopt.design, model)
    baseline = timed(skillopt.design, model.with_changes({"method": "entropy"}))[1]
    error = 100 * (values(result.standard_error["required"]) / values(result.required)).max()
    if mix != "theta":
        return seconds, baseline, error, ""
    # A design meets theta on its own sample, so its beta is judged on a fresh one.
    beta = named("s", rates_array(result).sum(axis=0))
    fresh = skillopt.design(model.with_changes({"mix": {"beta": beta}, "sampling.seed": 1}))
    return seconds, baseline, error, 100 * np.abs(values(fresh.theta) / values(theta) - 1).max()


def main() -> None:
    random = np.random.default_rng(1)
    graphs = {"band 20": band(20), "band 30": band(30), "random 24x22": sparse_graph(random, 24, 22, 4)}
    print_table(
        (
            "Graph",
            "Margin",
            "Worst staffing error, sampled (%)",
            "RMS error / standard error",
            "Entropy (%)",
            "Ohm (%)",
        ),
        (accuracy(name, links, margin) for name, links in graphs.items() for margin in (None, 1e-3, 1e-7)),
    )
    cases = [
        (size, mix) for size in ((65, 89), (200, 300)) for mix in ("beta", "theta", "robust", "cheapest")
    ]
    print_table(
        (
            "Graph",
            "Mix",
            "Design (s)",
            "By entropy (s)",
            "Largest standard error (%)",
            "Worst miss of theta (%)",
            "Peak (MB)",
        ),
        (
            (f"{size[0]}x{size[1]}", mix, *figures, peak)
            for size, mix in cases
            for figures, _, peak in [in_fresh_process(large_design, size, mix)]
        ),
    )


if __name__ == "__main__":
    main()
