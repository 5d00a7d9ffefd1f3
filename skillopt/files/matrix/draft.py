"""The document of a model, as a skill matrix fills it in."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from skillopt.files.tables.sheet import Sheet
from skillopt.files.yaml_document import parse_document
from skillopt.model.fields import Path

_ANSWERED_WITHIN = re.compile(r"([\d.]+) ?%? ?(?:/|in|within) ?([\d.:]+) ?([a-z]*)")  # 80/20, or 80% in 20s


@dataclass
class Draft:
    """A model's document, with the line that each of its values came from."""

    sheet: Sheet
    document: dict[str, Any] = field(default_factory=dict)
    lines: dict[Path, int] = field(default_factory=dict)

    def put(self, path: tuple[str, ...], value: Any, row: int) -> None:
        """A value may be repeated, as in a long matrix, but never contradicted."""
        if value is None:
            return
        node = self.document
        for step in path[:-1]:
            node = node.setdefault(step, {})
        if path in self.lines and node[path[-1]] != value:
            self.sheet.refuse(
                f"{'.'.join(path)} is {value} here, but {node[path[-1]]} on line {self.lines[path]}. "
                "Make them agree.",
                row,
            )
        node[path[-1]] = value
        for length in range(len(path)):
            self.lines.setdefault(path[: length + 1], int(self.sheet.lines[row]))

    @property
    def unit(self) -> str | None:
        """The unit of bare durations under a header that states none."""
        return self.sheet.options.unit or self.document.get("time_unit")

    def put_figure(self, figure: str, team: str, value: float, row: int) -> None:
        homes = {"mix": ("mix", "theta", team), "staff": ("staff", team), "shrinkage": ("shrinkage", team)}
        self.put(homes.get(figure, ("servers", team, figure)), None if np.isnan(value) else float(value), row)

    def put_setting(self, name: str, text: str, row: int) -> None:
        value: Any = text if name == "name" else text.lower()
        if name == "service_level" and (found := _ANSWERED_WITHIN.fullmatch(value)):
            unit = found[3] or ("" if ":" in found[2] else "s")
            value = {"answered": f"{found[1]}%", "within": found[2] + unit}
        elif name in ("target", "service_level") and ":" in value:
            place = f"{self.sheet.file}, line {self.sheet.lines[row]}, in the cell"
            value = parse_document(f"{{{value.strip('{}')}}}", place)[0]
        self.put((name,), value, row)


def written(seconds: float) -> str | None:
    """A duration with its unit, so that a change of `time_unit` leaves it as it is."""
    return None if np.isnan(seconds) else f"{seconds:.12g}s"
