"""Every table of the paper, beside what skillopt finds. It fails if any figure is missed."""

import numpy as np

from benchmarks.measure import print_table
from tests.paper import PAPER, reproduced


def main() -> None:
    def shown(numbers: np.ndarray) -> str:
        return " ".join(f"{number:g}" for number in numbers.round(6).flat)

    summary = []
    for table, rows in PAPER.items():
        figures = [(row, figure) for row in rows for figure in reproduced(table, row)]
        print_table(
            (f"Model ({table})", "Changes", "Figure", "Published", "Found", "Met"),
            (
                (row["model"], row["set"], own.key, shown(own.published), shown(own.found), own.is_met)
                for row, own in figures
            ),
        )
        for key in dict.fromkeys(own.key for _, own in figures):
            same = [own for _, own in figures if own.key == key]
            worst = max(own.difference for own in same)
            summary.append((table, key, len(same), sum(own.is_met for own in same), worst))
    print_table(("Table", "Figure", "Rows", "Met", "Largest difference"), summary)
    if any(rows != met for _, _, rows, met, _ in summary):
        raise SystemExit("a figure of the paper was missed")


if __name__ == "__main__":
    main()
