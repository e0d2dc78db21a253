"""The commands that go from a flag to its evidence."""

import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from shillscope.cli import explanation, options, output
from shillscope.cli.options import AnySubject, As, Home, opened, pairs
from shillscope.cli.output import Format
from shillscope.errors import UsageError

commands = typer.Typer()

_MOTIFS_SHOWN = 20


@commands.command()
def query(
    cypher: Annotated[str | None, Argument(metavar="CYPHER|SAVED_NAME")] = None,
    parameters: Annotated[list[str] | None, Option("--param", metavar="K=V", help="A value for $K.")] = None,
    write: Annotated[bool, Option("--write", help="Allow the query to change the graph.")] = False,
    listing: Annotated[bool, Option("--list", help="List the saved queries.")] = False,
    home: Home = None,
    format: As = Format.table,
) -> None:
    """Run Cypher, or a saved query."""
    from shillscope.browser import queries
    from shillscope.investigate.parameters import typed

    if listing:
        with opened(home) as workspace:
            rows: list[dict[str, Any]] = [dict(query) for query in workspace.saved_queries()]
        if format is not Format.json:
            for row in rows:
                row["parameters"] = " ".join(
                    k + f"={v}" * (v is not None) for k, v in row["parameters"].items()
                )
        return output.rows(rows, format, ("name", "title", "parameters"))
    if not cypher or not cypher.strip():
        raise UsageError("Give some Cypher, or the name of a saved query. --list shows those.")
    values = pairs("--param", parameters)
    if not queries.named(cypher):
        values = {name: typed(cypher, name, text) for name, text in values.items()}
    with opened(home) as workspace:
        rows = workspace.query(cypher, values, write=write)
    output.rows(rows, format)
    if not rows and not write and format is Format.table:
        output.say("No rows.")


@commands.command()
def explain(
    subject: Annotated[str, Argument(metavar="ACCOUNT|FINDING|LEAD", help=options.SUBJECT)],
    home: Home = None,
    format: As = Format.table,
) -> None:
    """Show the evidence on an account, a finding or a lead, and what to rule out."""
    with opened(home) as workspace:
        explanation.show(dict(workspace.explain(subject)), format, home)


@commands.command()
def browse(
    subject: AnySubject = None,
    no_open: Annotated[bool, Option("--no-open", help="Only print the address.")] = False,
    folder: Annotated[
        Path | None, Option("--files", metavar="DIR", help="Where to write the style, guide and favourites.")
    ] = None,
    home: Home = None,
    format: As = Format.table,
) -> None:
    """Open Neo4j Browser, with the query for an account, a finding or a lead ready."""
    with opened(home) as workspace:
        visit = workspace.browse(subject, folder=folder)
    if format is not Format.table:
        return output.record(visit, format)
    if not visit["url"]:
        output.say("Open your server's Neo4j Browser, sign in, and run this:\n")
        output.line(visit["cypher"])
        output.say(f"\nThe style, to drop on Browser's window: {visit['style']}")
        output.say(f"The saved queries, to import as favourites: {visit['favourites']}")
        return output.say(f"The guide, to serve and open with :play: {visit['guide']}")
    output.line(visit["url"])
    if no_open or not open_in_browser(visit["url"]):
        output.say("\nOpen that address in a web browser on this machine.")
    output.say(f"Sign in as {visit['username']} with the password in {visit['password_file']}")
    output.say(f"Then run the query in the editor. The saved queries as favourites: {visit['favourites']}")


def open_in_browser(url: str) -> bool:
    import webbrowser

    # Without a display, Python would start a text browser that takes over the terminal.
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))):
        return False
    return webbrowser.open(url)


@commands.command()
def report(
    path: Annotated[Path, Argument(metavar="OUT.html")],
    findings: Annotated[
        list[str] | None,
        Option("--finding", metavar="ID", help="Report on these findings or leads, not the case."),
    ] = None,
    pseudonymise: Annotated[
        bool, Option("--pseudonymise", "--pseudonymize", help="Replace ids, and leave out names and texts.")
    ] = False,
    key: Annotated[
        Path | None, Option(metavar="OUT.csv", help="Also write what the pseudonyms stand for.")
    ] = None,
    home: Home = None,
) -> None:
    """Write the case as one HTML file that works offline."""
    with opened(home) as workspace:
        workspace.report(path, findings=findings or (), pseudonymise=pseudonymise, key=key)
    output.line(f"Wrote {path} ({path.stat().st_size / 1e3:,.0f} kB).")
    if key:
        output.say(f"Keep {key} to yourself: it undoes the pseudonyms.")


@commands.command()
def picture(
    detector: Annotated[str, Argument(metavar="DETECTOR", help="Any that comes from a paper.")],
    path: Annotated[Path, Argument(metavar="OUT.png")],
    accounts: Annotated[
        list[str] | None, Option("--account", metavar="A", help="Mark this account, finding or lead.")
    ] = None,
    home: Home = None,
) -> None:
    """Draw a paper's own picture of all the data, with or without a finding."""
    with opened(home) as workspace:
        workspace.picture(detector, path, accounts=accounts or ())
    output.line(f"Wrote {path}.")


@commands.command()
def evaluate(
    labels: Annotated[Path, Argument(metavar="LABELS", help="A table of user_id and label (true is bad).")],
    motifs: Annotated[bool, Option("--motifs", help="Rank the comment motifs on these labels.")] = False,
    held_out: Annotated[
        bool, Option("--held-out", help="Leave out accounts that have a prior or a verdict.")
    ] = False,
    columns: Annotated[
        list[str] | None, Option("--map", metavar="FIELD=COLUMN", help="Name a field's column.")
    ] = None,
    prefix: Annotated[str, Option(metavar="P", help="The prefix that the data was loaded with.")] = "",
    home: Home = None,
    format: As = Format.table,
) -> None:
    """Measure each detector against your own labels."""
    with opened(home) as workspace:
        result = workspace.evaluate(
            labels, motifs=motifs, held_out=held_out, columns=pairs("--map", columns), prefix=prefix
        )
    shortened = motifs and format is Format.table
    output.rows(result.rows[:_MOTIFS_SHOWN] if shortened else result.rows, format)
    if shortened:
        output.say(f"The best {_MOTIFS_SHOWN} of {len(result.rows)}; --format csv shows all.")
    for note in result.notes:
        output.say(note)
