"""The commands that take a planner's own files."""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import skillopt
from skillopt.cli.options import ModelFile, Seed, with_shared_options
from skillopt.cli.output import Output, progress_bar, warn
from skillopt.cli.resuming import CheckpointFile, Jobs, Scheduler, resumable
from skillopt.errors import InputError
from skillopt.files.read_options import ReadOptions
from skillopt.prose import printable, quoted


def _repeatable(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=f"{description} Repeatable.")


def _parse_columns(settings: list[str] | None) -> dict[str, str]:
    columns: dict[str, str] = {}
    for setting in settings or ():
        role, equals, header = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InputError(f"--column {quoted(setting)} has no role. Write ROLE=HEADER, as in type=Queue.")
        if columns.setdefault(role, header) != header:
            raise InputError(f"--column gives {quoted(role)} twice. Give each role once.")
    return columns


@with_shared_options
def fit_command(
    log: Annotated[Path, typer.Argument(help="A CSV file or a workbook, with a row for each call.")],
    output: Output,
    reading: ReadOptions,
    column: Annotated[
        list[str] | None,
        _repeatable(
            "ROLE=HEADER",
            "The column of type, agent, team, date, arrived, answered, ended, wait, handle, wrap or outcome.",
        ),
    ] = None,
    hours: Annotated[str | None, typer.Option(help="Keep calls of these hours, as in 9-12.")] = None,
    weekdays: Annotated[str | None, typer.Option(help="Keep calls of these days, as in mon-fri.")] = None,
    where: Annotated[list[str] | None, _repeatable("HEADER=A,B", "Keep these rows; != drops them.")] = None,
    served: Annotated[list[str] | None, _repeatable("WORD", "An outcome that means served.")] = None,
    abandoned: Annotated[list[str] | None, _repeatable("WORD", "An outcome that means abandoned.")] = None,
    threshold: Annotated[str, typer.Option(help="The share of calls at which a type is a skill.")] = "2%",
    min_team: Annotated[str, typer.Option(help="Groups with a smaller share of the work are merged.")] = "5%",
    min_calls: Annotated[int, typer.Option(help="A link with fewer calls takes its type's mean.")] = 30,
) -> None:
    """Estimate a model from a call log.

    The model goes to standard output, or to -o FILE.yaml or FILE.json. Other extensions get the report.
    """
    from skillopt.files.writing import check_destination
    from skillopt.report.terminal import print_tables
    from skillopt.studies.fitting.result import MODEL_FORMATS

    model_path = output.path if output.path and output.path.suffix.lower() in MODEL_FORMATS else None
    if model_path:
        check_destination(model_path, output.inputs)
        output = replace(output, path=None)
    output.check()
    result = skillopt.fit(
        log,
        _parse_columns(column),
        hours=hours,
        weekdays=weekdays,
        where=where or (),
        served=served or (),
        abandoned=abandoned or (),
        threshold=threshold,
        min_team=min_team,
        min_calls=min_calls,
        options=reading,
    )
    if model_path or output.path or output.as_json:
        output.show(result)
    else:
        print(result.text, end="", flush=True)
        print_tables(result.tables(), to_stderr=True)
        warn(result.warnings)
    if model_path:
        result.save_model(model_path)
        print(printable(f"Wrote {model_path}."), file=sys.stderr)


@with_shared_options
def plan_command(
    source: ModelFile,
    forecast: Annotated[
        Path, typer.Argument(help="A CSV file or a workbook, with the calls of each interval.")
    ],
    output: Output,
    column: Annotated[
        list[str] | None,
        _repeatable("ROLE=HEADER", "The column of start, date, time, type, calls[.NAME] or handle[.NAME]."),
    ] = None,
    interval: Annotated[str | None, typer.Option(help="The length of an interval, as in 30min.")] = None,
    run: Annotated[
        str | None, typer.Option(help="design or optimize. Default: optimize if there is a service level.")
    ] = None,
    seed: Seed = 0,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    checkpoint: CheckpointFile = None,
) -> None:
    """How many servers of each type does each interval of a forecast need?"""
    from skillopt.studies.study import Study

    output.check()
    model, columns = source.load(), _parse_columns(column)
    request = ("plan", source.settings, str(source.reading), columns, interval, run, seed)
    with resumable(output, checkpoint, request) as saved:
        with progress_bar("Planning") as progress:
            frame = skillopt.plan(
                model,
                forecast,
                columns,
                interval=interval,
                run=run,
                seed=seed,
                jobs=jobs,
                executor=scheduler,
                checkpoint=saved,
                progress=progress,
                options=source.reading,
            )
        output.show(Study.of(frame))


COMMANDS: dict[str, Callable[..., None]] = {"fit": fit_command, "plan": plan_command}
