"""What `fit` returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from skillopt.model.frozen import freeze, thaw
from skillopt.model.spec import FORMAT_VERSION, Model
from skillopt.model.table import Table
from skillopt.prose import listing
from skillopt.studies.fitting.estimates import FittedTeam, FittedType


@dataclass(frozen=True)
class Fit:
    """A fitted model, and how it was reached. Times are in seconds, and rates per second.

    `text` is the model as a commented file. `columns` gives the header that each role was read from.
    `used` and `left_out` count the log's rows by reason, and sum to all of them.
    """

    model: Model = field(repr=False)
    text: str = field(repr=False)
    columns: Mapping[str, str]
    used: Mapping[str, int]
    left_out: Mapping[str, int]
    open_hours: float
    types: Mapping[str, FittedType]
    teams: Mapping[str, FittedTeam] = field(repr=False)
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Plain values, fit for JSON."""
        figures = {name: getattr(self, name) for name in ("columns", "used", "left_out", "open_hours")}
        for side in ("types", "teams"):
            figures[side] = {name: asdict(own) for name, own in getattr(self, side).items()}
        header = {"version": FORMAT_VERSION, "time_unit": self.model.time_unit, "warnings": self.warnings}
        return thaw(freeze({**header, **figures, "model": self.model.to_dict()}))

    def to_frame(self) -> pd.DataFrame:
        """A row for each call type."""
        return pd.DataFrame(map(asdict, self.types.values()), index=pd.Index(self.types, name="type"))

    def tables(self) -> list[Table]:
        """The result as a reader should see it."""
        account = [(f"used: {reason}", count) for reason, count in self.used.items()]
        account += [(f"left out: {reason}", count) for reason, count in self.left_out.items()]
        types = [
            (name, own.calls, own.served, own.abandoned, own.rate * 3600, own.handle, own.patience)
            for name, own in self.types.items()
        ]
        teams = [
            (name, len(own.agents) or None, own.share, listing(own.serves))
            for name, own in self.teams.items()
        ]
        return [
            Table("Columns", ("role", "header"), list(self.columns.items())),
            Table("Rows", ("account", "rows"), [*account, ("all", sum(count for _, count in account))]),
            Table(
                f"Call types, over {self.open_hours:,.1f} open hours",
                ("type", "calls", "served", "abandoned", "per hour", "handle (s)", "patience (s)"),
                types,
            ),
            Table("Teams", ("team", "agents", "work", "skills"), teams, percent_columns=("work",)),
        ]

    def _repr_html_(self) -> str:
        notes = [Table("Warnings", ("",), [(warning,) for warning in self.warnings])] if self.warnings else []
        return "".join(table.to_html() for table in [*self.tables(), *notes])
