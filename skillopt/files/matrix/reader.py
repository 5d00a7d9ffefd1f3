"""Read a skill matrix as a model."""

import re
from typing import Any

import numpy as np

from skillopt.arrays import Bools, Floats
from skillopt.files.matrix.draft import Draft, written
from skillopt.files.matrix.layout import SETTINGS, TEAM_FIGURES, Layout, find_layout, is_known, team_figure
from skillopt.files.matrix.links import long_links, wide_links
from skillopt.files.read_options import ReadOptions
from skillopt.files.tables.durations import read_durations
from skillopt.files.tables.headers import key, period_in, unit_in, words
from skillopt.files.tables.numbers import read_numbers, with_point
from skillopt.files.tables.reader import read_table
from skillopt.files.tables.sheet import Column, as_text, is_blank
from skillopt.model import units
from skillopt.model.source import Source
from skillopt.model.spec import MOST_TYPES, Model, build_model
from skillopt.prose import listing, quoted


def read_matrix(file: str, options: ReadOptions | None) -> Model:
    sheet = read_table(file, options, is_known)
    draft, layout = Draft(sheet), find_layout(sheet)
    names = sheet.column(layout.roles["type"]).texts()
    draft.document["servers"] = {team.name: {} for team in layout.teams}
    rows = np.array([not _read_optional_row(draft, layout, name, row) for row, name in enumerate(names)])
    _complete_names(draft, layout, names, rows)
    _read_call_types(draft, layout, names, rows)
    cvs = read_numbers(sheet.column(layout.roles["cv"], rows)) if "cv" in layout.roles else None
    for team, row, seconds in (wide_links if layout.teams else long_links)(draft, layout, rows):
        time: Any = written(seconds)
        if cvs is not None and cvs[row] > 0:
            time = {"dist": "lognormal", "mean": time, "cv": float(cvs[row])}
        elif cvs is not None and cvs[row] == 0:
            time = {"dist": "deterministic", "mean": time}
        draft.put(("servers", team, "serves", names[row]), time, row)
    if idle := [name for name, team in draft.document["servers"].items() if "serves" not in team]:
        sheet.refuse(f"there are no handle times for {listing(idle)}. Fill them in, or remove the column.")
    warnings = tuple(dict.fromkeys(sheet.warnings))
    return build_model(draft.document, Source(file, draft.lines, warnings=warnings))


def _read_optional_row(draft: Draft, layout: Layout, label: str, row: int) -> bool:
    """Read a setting or a row of team figures. A call type of the same name is told by its volume."""
    sheet = draft.sheet
    if key(label) not in SETTINGS and not (layout.teams and team_figure(label)):
        return False
    filled = {at: cells[row] for at, cells in enumerate(sheet.cells) if not is_blank(cells[row])}
    filled.pop(layout.roles["type"])
    used = {*layout.roles.values(), *(team.position for team in layout.teams)}
    filled = {at: cell for at, cell in filled.items() if at in used} or filled  # without any remark beside it
    if key(label) in SETTINGS and len(filled) <= 1:
        for cell in filled.values():
            draft.put_setting(SETTINGS[key(label)], as_text(cell), row)
    elif (figure := team_figure(label)) and layout.roles["volume"] not in filled:
        for team in layout.teams:
            column = sheet.column(team.position, np.arange(len(sheet.lines)) == row)
            draft.put_figure(figure, team.name, read_numbers(column, units.parse_weight)[row], row)
    else:
        return False
    return True


def _complete_names(draft: Draft, layout: Layout, names: list[str], rows: Bools) -> None:
    """A wide matrix names each call type once. A long one may name it on the first of its rows only."""
    sheet = draft.sheet
    if len(set(names)) > 2 * MOST_TYPES:
        sheet.refuse(f"there are over {MOST_TYPES:,} call types. If this is a call log, use `skillopt fit`.")
    for row in map(int, np.flatnonzero(rows)):
        if not names[row]:
            if layout.teams or row == 0 or not rows[row - 1]:
                sheet.refuse("this row has no call type. Name it, or remove the row.", row)
            names[row] = names[row - 1]
        first = draft.lines.setdefault(("customers", names[row]), int(sheet.lines[row]))
        if layout.teams and first != sheet.lines[row]:
            sheet.refuse(f"{quoted(names[row])} is also on line {first}. Keep one row for a call type.", row)


def _read_call_types(draft: Draft, layout: Layout, names: list[str], rows: Bools) -> None:
    sheet = draft.sheet
    kind, volumes = _volumes(sheet.column(layout.roles["volume"], rows))
    given = {name for name, volume in zip(names, volumes, strict=True) if not np.isnan(volume)}
    for row in map(int, np.flatnonzero(rows)):
        if names[row] not in given:
            others = listing([*TEAM_FIGURES, *(name.replace("_", " ") for name in SETTINGS.values())], 12)
            sentence = f"has no volume. Give it one if it is a call type. The optional rows are {others}."
            sheet.refuse(f"{quoted(names[row])} {sentence}", row)
        if not np.isnan(volume := float(volumes[row])):
            draft.put(("customers", names[row], kind), f"{volume:.12g}/h" if kind == "rate" else volume, row)
        is_half = len(given) > 2 and np.isclose(2 * volume, np.nansum(volumes), rtol=0.001)
        if layout.teams and is_half and {"total", "all", "sum", "overall"} & {*words(names[row])}:
            sheet.refuse(f"{quoted(names[row])} is the sum of the others. Name it Total, or remove it.", row)
    if "patience" in layout.roles:
        column = sheet.column(layout.roles["patience"], rows)
        for row, seconds in enumerate(read_durations(column, unit_in(column.header) or draft.unit)):
            draft.put(("customers", names[row], "patience"), written(seconds), row)


def _volumes(column: Column) -> tuple[str, Floats]:
    """Return "rate" or "share", and each row's, which is NaN where it is blank. A rate is hourly."""
    period = period_in(column.header)
    in_header = "%" in column.header or "percent" in words(column.header)
    in_cells = any("%" in str(cell) for cell in column.values)
    if period is None and (in_header or in_cells or "share" in words(column.header)):
        shares = read_numbers(column, units.parse_weight)
        scale = 100 if in_header and not in_cells and (shares > 1).any() else 1
        return "share", shares / scale

    def hourly(cell: Any) -> float:
        text = str(with_point(cell, column.sheet))
        if re.search(r"/|per", text, re.IGNORECASE):
            return units.parse_rate(text, "h")
        number = units.parse_number(text, "a volume. Write it like 120 or 120/h")
        if period is None:
            raise ValueError(
                "does not say in how many hours or minutes those calls come. Head the column "
                "`Calls per hour`, `Calls per 30 min` or `Share`"
            )
        return number * 3600 / period

    return "rate", column.parse(hourly)
