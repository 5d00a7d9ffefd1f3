"""A skill matrix to start from."""

import csv
import io
from pathlib import Path

from skillopt.files.text import FilePath
from skillopt.files.writing import replacing, write_text

_NOTES = (
    "Skill matrix: a row for each call type and a column for each team.",
    "Give the team's mean handle time, or leave the cell blank if it lacks the skill.",
    "Without a patience, nobody hangs up. The rows from Cost down are optional.",
)
_HEADER = ("Call type", "Calls per hour", "Patience (s)", "Clerks (s)", "Experts (s)")
_ROWS = (
    ("Billing", 360, 300, 240, 210),
    ("Repairs", 240, 300, "", 360),
    (),
    ("Cost", "", "", 18, 26),
    ("Min", "", "", "", 2),
    ("Max", "", "", "", 60),
    ("Mix",),
    ("Shrinkage",),
    (),
    ("Target", "wait: 30s"),
    ("Service level", "80% in 20s"),
)


def write_template(path: FilePath) -> None:
    """Write the template as .xlsx or .csv."""
    rows = [*([note] for note in _NOTES), (), _HEADER, *_ROWS]
    if Path(path).suffix.lower() == ".csv":
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        write_text(path, text.getvalue())
    else:
        import xlsxwriter

        data = io.BytesIO()
        with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
            sheet, bold = book.add_worksheet("Skill matrix"), book.add_format({"bold": True, "bottom": 1})
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row, bold if row is _HEADER else None)
            sheet.set_column(0, len(_HEADER) - 1, 16)
            sheet.freeze_panes(rows.index(_HEADER) + 1, 0)
        with replacing(path) as draft:
            draft.write_bytes(data.getvalue())
