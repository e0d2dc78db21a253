"""The command line: a thin skin over `Workspace`."""

import errno
import os
import sys
from typing import Annotated

import typer

from shillscope.cli import (
    data,
    database,
    demo,
    export,
    investigate,
    options,
    output,
    review,
    scan,
    schedule,
    scoring,
)
from shillscope.errors import ShillscopeError, UsageError

app = typer.Typer(
    help="Investigate bought influence on social networks. A flag is not proof.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # they would print local variables, the password among them
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for module in (demo, data, scoring, scan, review, investigate, export, schedule, database):
    app.add_typer(module.commands)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"shillscope {version('shillscope')}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    home: options.Home = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    if home:
        os.environ["SHILLSCOPE_HOME"] = str(home)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="shillscope")
    except ShillscopeError as error:
        output.say(f"Error: {error}")
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except MemoryError:
        output.say("Error: out of memory. Narrow the run with --detector, --since or --around, or use scan.")
        sys.exit(1)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT) or "No space left" in str(error):
            output.say(
                "Error: the disk is full. What was stored is intact: free some space and repeat the command."
            )
        else:
            output.say(f"Error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}")
        sys.exit(1)
