"""What every result can do."""

from collections.abc import Mapping, Sequence
from dataclasses import Field, dataclass, field, fields
from html import escape
from typing import TYPE_CHECKING, Any

from skillopt.model.frozen import freeze
from skillopt.model.spec import Model
from skillopt.model.table import Table

if TYPE_CHECKING:
    import pandas as pd

RESULT_VERSION = 1


def optional() -> Any:
    """A field that `to_dict` leaves out when it does not apply."""
    return field(default=None, metadata={"optional": True})


@dataclass(frozen=True)
class Record:
    """An immutable record whose fields are also keys."""

    def __post_init__(self) -> None:
        for item in fields(self):
            object.__setattr__(self, item.name, freeze(getattr(self, item.name)))

    def to_dict(self) -> dict[str, Any]:
        """Plain dicts, lists, text and finite numbers: the same as `--json`."""
        return {key: _plain(value) for key, value in self._entries().items()}

    def __getitem__(self, key: str) -> Any:
        return self._entries()[key]

    def _entries(self) -> dict[str, Any]:
        return {
            item.metadata.get("key", item.name): getattr(self, item.name)
            for item in fields(self)
            if self._shows(item)
        }

    def _shows(self, item: Field[Any]) -> bool:
        return item.repr and not (item.metadata.get("optional") and getattr(self, item.name) is None)


@dataclass(frozen=True, kw_only=True)
class Result(Record):
    version: int = RESULT_VERSION
    time_unit: str
    warnings: Sequence[str]
    model: Model = field(repr=False, compare=False)

    @property
    def headline(self) -> str:
        """The answer, in a sentence or two."""
        raise NotImplementedError

    def tables(self) -> list[Table]:
        """The result for a reader, with the main table first."""
        raise NotImplementedError

    def to_frame(self) -> "pd.DataFrame":
        """The main table, indexed by its first column."""
        import pandas as pd

        table = self.tables()[0]
        return pd.DataFrame(list(table.rows), columns=list(table.columns)).set_index(table.columns[0])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p><em>{escape(warning)}</em></p>" for warning in self.warnings)
        return f"<p>{escape(self.headline)}</p>{''.join(table.to_html() for table in self.tables())}{notes}"


def _plain(value: Any) -> Any:
    if isinstance(value, Record):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def keyed_table(
    title: str, key: str, columns: Mapping[str, Mapping[str, Any] | None], percent: Sequence[str] = ()
) -> Table:
    """A table with a row per name. Columns that are None, or hold only None, are left out."""
    shown = {
        name: cells for name, cells in columns.items() if cells and any(c is not None for c in cells.values())
    }
    names = next(iter(shown.values()), {})
    return Table(
        title,
        (key, *shown),
        [(name, *(cells.get(name) for cells in shown.values())) for name in names],
        percent,
    )
