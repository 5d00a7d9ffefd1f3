"""Clocks and tables that the benchmarks share."""

import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any


def timed(task: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """Return the task's value and the seconds that it took."""
    start = time.perf_counter()
    value = task(*arguments)
    return value, time.perf_counter() - start


def best_seconds(task: Callable[[], object], budget: float = 1.0) -> float:
    """The quickest of as many runs as fit the budget, and of at least two."""
    runs: list[float] = []
    while len(runs) < 2 or sum(runs) < budget:
        runs.append(timed(task)[1])
    return min(runs)


def in_fresh_process(task: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    """Return the task's value, its seconds, and the peak megabytes of a process that did nothing else."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_peak, task, *arguments).result()


def _with_peak(task: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    value, seconds = timed(task, *arguments)
    if sys.platform == "linux":  # ru_maxrss would count the parent's memory too
        with open("/proc/self/status") as status:
            peak = 1024 * next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    else:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return value, seconds, peak / 1e6


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, a row as soon as it is measured."""
    print(f"\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(_shown, row))} |", flush=True)


def _shown(cell: object) -> str:
    if not isinstance(cell, float):
        return f"{cell:,}" if isinstance(cell, int) and not isinstance(cell, bool) else str(cell)
    return f"{cell:,.0f}" if abs(cell) >= 100 else f"{cell:.3g}"
