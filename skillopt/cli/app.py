"""The list of commands."""

from typing import Annotated

import typer

from skillopt import __version__
from skillopt.cli import runs

app = typer.Typer(
    help="Staff multi-skill service systems, such as contact centres. Start with `skillopt init model.yaml`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"skillopt {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


app.command("init")(runs.init_command)
app.command("check")(runs.check_command)
app.command("design")(runs.design_command)
app.command("evaluate")(runs.evaluate_command)
app.command("simulate")(runs.simulate_command)
app.command("optimize")(runs.optimize_command)
app.command("schema")(runs.schema_command)
