"""Write a result in the format that a file's extension names."""

import json
from pathlib import Path

from skillopt import __version__
from skillopt.errors import InputError
from skillopt.files.table_writing import write_csv, write_workbook
from skillopt.files.text import FilePath
from skillopt.files.writing import write_text
from skillopt.model.table import Table
from skillopt.planning.result import Result
from skillopt.planning.results import Evaluation
from skillopt.planning.simulated import Simulation
from skillopt.prose import listing

FORMATS = (".json", ".csv", ".xlsx")


def check_format(path: FilePath) -> str:
    extension = Path(path).suffix.lower()
    if extension not in FORMATS:
        raise InputError(f"{path}: the extension names no format. The formats are {listing(FORMATS)}.")
    return extension


def as_json(result: Result) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False)


def save(result: Result, path: FilePath) -> None:
    """Write a result, whole or not at all."""
    extension = check_format(path)
    if extension == ".json":
        write_text(path, as_json(result) + "\n")
    elif extension == ".csv":
        write_csv(result.tables()[0], path)
    else:
        write_workbook([*result.tables(), *_rates_table(result), _about_table(result)], path)


def _rates_table(result: Result) -> list[Table]:
    if not isinstance(result, Evaluation | Simulation):
        return []
    rows = [(customer, team, rate) for customer, row in result.rates.items() for team, rate in row.items()]
    return [Table("Matching rates", ("customer", "server", "rate"), rows, ["rate"])]


def _about_table(result: Result) -> Table:
    facts = {
        "model": result.model.name,
        "answer": result.headline,
        "time_unit": result.time_unit,
        "version": result.version,
        "skillopt": __version__,
    }
    return Table(
        "About", ("key", "value"), [*facts.items(), *(("warning", text) for text in result.warnings)]
    )
