"""Results as text. Users' names are never read as markup or as terminal codes."""

import sys
from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from skillopt.model.table import Table
from skillopt.prose import printable

_WIDEST_TEXT = 48


def print_tables(tables: Iterable[Table], to_stderr: bool = False) -> None:
    # A line that is too long wraps in the terminal, which is better than a number cut short.
    console = Console(file=sys.stderr if to_stderr else sys.stdout, width=100_000, highlight=False)
    for table in tables:
        shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for index, column in enumerate(table.columns):
            is_numeric = table.is_numeric(index)
            most = None if is_numeric or index == 0 else _WIDEST_TEXT
            shown.add_column(
                Text(printable(column)),
                justify="right" if is_numeric else "left",
                overflow="fold",
                max_width=most,
            )
        for row in table.text_rows():
            shown.add_row(*(Text(printable(cell)) for cell in row))
        console.print()
        console.print(Text(printable(table.title), style="bold"))
        console.print(shown)
