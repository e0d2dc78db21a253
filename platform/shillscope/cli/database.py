"""`status` and `db`: the workspace's server."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from shillscope.cli import output
from shillscope.cli.options import As, Home, command_for, opened
from shillscope.cli.output import Format

commands = typer.Typer()
db = typer.Typer(help="Start, stop, back up or restore the workspace's Neo4j.", no_args_is_help=True)
commands.add_typer(db, name="db")


@commands.command()
def status(home: Home = None, format: As = Format.table) -> None:
    """Show the server's addresses, what is loaded, and whether the scores are whole."""
    with opened(home) as workspace:
        state = workspace.status()
    unloaded = state.get("unloaded_files", {})
    names = {"unloaded_files": list(unloaded)} if unloaded and format is Format.table else {}
    output.record({**state, **names}, format)
    for cause in unloaded.values():
        output.say(f"Not loaded by watch: {cause}")
    if not state["running"]:
        output.say(f"The server is stopped. It starts when needed, or with: {command_for(home, 'db start')}")
    elif state["incomplete_scores"] and not state["writing"]:
        output.say(
            f"A run was interrupted, so some scores are incomplete. Repair them: {command_for(home, 'run')}"
        )


@db.command()
def start(home: Home = None, format: As = Format.table) -> None:
    """Start the server, fetching Neo4j first if need be."""
    with opened(home) as workspace:
        workspace.start()
        state = workspace.status()
    output.record(
        {name: state[name] for name in ("bolt_uri", "browser_url", "username", "password_file")}, format
    )


@db.command()
def stop(home: Home = None) -> None:
    """Stop the server. The data stays."""
    with opened(home) as workspace:
        output.say("Stopped." if workspace.stop() else "The server was not running.")


@db.command()
def backup(
    file: Annotated[
        Path | None, Argument(metavar="[FILE]", help="Default: a dated name in this folder.")
    ] = None,
    home: Home = None,
) -> None:
    """Write the whole workspace to one file. The server stops meanwhile."""
    file = file or Path(f"shillscope-{datetime.now(UTC):%Y%m%d-%H%M%S}.backup")
    with opened(home) as workspace:
        workspace.backup(file)
    output.line(str(file))


@db.command()
def restore(
    file: Annotated[Path, Argument(metavar="FILE", help="Written by db backup.")],
    force: Annotated[bool, Option("--force", help="Replace the data that the workspace holds.")] = False,
    home: Home = None,
) -> None:
    """Bring a backup into this workspace."""
    with opened(home) as workspace:
        workspace.restore(file, force=force)
    output.say(f"Restored {file}.")
