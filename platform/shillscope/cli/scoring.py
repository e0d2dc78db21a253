"""`run`, its results, and people's verdicts on them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from shillscope.cli import options, output
from shillscope.cli.options import As, Home, command_for, opened, pairs
from shillscope.cli.output import Format
from shillscope.runs.summary import RunSummary
from shillscope.text import counted

if TYPE_CHECKING:
    from shillscope.workspace import Workspace

commands = typer.Typer()

Limit = Annotated[
    int | None, Option(min=0, metavar="N", help="At most this many. A table shows 25 by default.")
]
_TABLE_ROWS = 25


@commands.command()
def run(
    detectors: options.Detectors = None,
    since: options.Since = None,
    until: options.Until = None,
    around: options.Around = None,
    hops: options.Hops = 2,
    settings: options.Settings = None,
    rejudge: Annotated[
        bool, Option("--rejudge", help="Replace a scan's results by judging only what the graph holds.")
    ] = False,
    home: Home = None,
    format: As = Format.table,
) -> None:
    """Run the detectors, and write labels, scores and findings back."""
    with opened(home) as workspace:
        summary = workspace.run(
            *detectors or (),
            since=since,
            until=until,
            around=around,
            hops=hops,
            settings=pairs("--set", settings),
            rejudge=rejudge,
        )
    print_run(summary, format)
    say_what_next(summary, home)
    if summary.failed:
        raise typer.Exit(1)


def print_run(summary: RunSummary, format: Format) -> None:
    rows = [{"run": summary.id, **asdict(detector)} for detector in summary.detectors]
    columns = ["detector", "status", "scored", "flagged", "findings", "seconds"]
    if format is not Format.table:
        columns += ["cleared", "leads"]  # last, for scripts that count columns
    elif any(row["cleared"] for row in rows):
        columns.insert(columns.index("findings"), "cleared")
    if format is Format.table and summary.leads:
        columns.insert(columns.index("seconds"), "leads")
    output.rows(rows, format, columns)
    for remark in remarks(summary):
        output.say(remark)


def say_what_next(summary: RunSummary, home: Path | None) -> None:
    if any(detector.flagged for detector in summary.detectors):
        output.say(f"A flag is not proof. See the reasons: {command_for(home, 'findings')}")
    output.say(about_leads(summary.leads, home))


def about_leads(count: int, home: Path | None) -> str:
    if not count:
        return "0 leads."
    return (
        f"{counted(count, 'lead')}: odd, but no accusation. Look for yourself: {command_for(home, 'leads')}"
    )


def remarks(summary: RunSummary) -> list[str]:
    said = [f"{d.detector} {d.status}: {d.message}" for d in summary.detectors if d.message]
    return said + [f"{d.detector}: {note}" for d in summary.detectors for note in d.notes]


@commands.command()
def suspects(
    detector: options.OneDetector = None, limit: Limit = None, home: Home = None, format: As = Format.table
) -> None:
    """List the flagged accounts, highest risk first, each with its reason."""
    with opened(home) as workspace:
        rows = _within_limit(
            workspace, workspace.suspects(detector, _asked(limit, format)), limit, format, home
        )
    columns = ["id", "handle", "risk", "verdict", "detectors", "findings", "reason"]
    if format is Format.table:
        columns = _filled(columns, rows, without="detectors")
        _shorten_repeated_reasons(rows)
    output.rows(rows, format, columns)


@commands.command()
def findings(
    detector: options.OneDetector = None, limit: Limit = None, home: Home = None, format: As = Format.table
) -> None:
    """List the rings, buyers, farms and campaigns, worst first."""
    with opened(home) as workspace:
        rows = _within_limit(
            workspace, workspace.findings(detector, _asked(limit, format)), limit, format, home
        )
    columns = ["id", "detector", "score", "accounts", "cleared", "name", "summary"]
    if format is Format.table:
        columns = _filled(columns, rows, without="detector")
    output.rows(rows, format, columns)


@commands.command()
def leads(
    detector: options.OneDetector = None, limit: Limit = None, home: Home = None, format: As = Format.table
) -> None:
    """List the oddest things in the data, best first. They accuse nobody."""
    with opened(home) as workspace:
        found = workspace.leads(detector, _asked(limit, format))
        rows = _within_limit(workspace, found, limit, format, home, "There are no leads.")
    columns = ["id", "detector", "score", "accounts", "confirmed", "cleared"]
    if format is not Format.table:
        return output.rows(rows, format, [*columns, "title", "name", "summary", "innocent", "collect"])
    for row in rows:
        row["reason"] = f"{': '.join(filter(None, (row['title'], row['name'])))}\n{row['summary']}"
    output.rows(rows, format, _filled([*columns, "reason"], rows, without="detector"))
    if rows:
        first = command_for(home, f"explain {rows[0]['id']}")
        output.say(f"A lead accuses nobody. See the innocent explanation, and what would settle it: {first}")


@commands.command()
def verdict(
    subject: Annotated[str, Argument(metavar="ACCOUNT|FINDING|LEAD", help=options.SUBJECT)],
    decision: Annotated[
        str,
        Argument(metavar="confirmed|cleared|dismissed|none", help="dismissed hides a lead; none withdraws."),
    ],
    members: Annotated[
        list[str] | None, Option("--member", metavar="ACCOUNT", help="Only these. A lead's must be named.")
    ] = None,
    note: Annotated[str | None, Option(metavar="TEXT", help="Why.")] = None,
    by: Annotated[str | None, Option(metavar="NAME", help="Who decided. Default: your user name.")] = None,
    home: Home = None,
    format: As = Format.table,
) -> None:
    """Confirm or clear an account, a finding's suspects or some of a lead's members; or dismiss a lead."""
    with opened(home) as workspace:
        entry = workspace.verdict(subject, decision, note, by, members=members or ())
    if format is Format.table:
        accounts = counted(len(entry["accounts"]), "account")
        said = f"{decision}, {accounts}"
        if not entry["accounts"]:
            said = f"{subject} is {'shown again' if decision == 'none' else decision}. No account was changed"
        output.line(f"Verdict {entry['number']}, by {entry['by']}: {said}.")
    else:
        output.record(entry, format)


@commands.command()
def verdicts(
    account: Annotated[str | None, Argument(metavar="[ACCOUNT]", help="Only this account's.")] = None,
    home: Home = None,
    format: As = Format.table,
) -> None:
    """Print the log of verdicts."""
    with opened(home) as workspace:
        rows: list[dict[str, Any]] = [dict(entry) for entry in workspace.verdicts(account)]
    if format is Format.table:
        for row in rows:
            row["at"] = row["at"][:16]
            if len(row["accounts"]) > 3:
                row["accounts"] = counted(len(row["accounts"]), "account")
    output.rows(rows, format, ("number", "at", "by", "verdict", "finding", "accounts", "note"))
    if not rows:
        output.say("No verdicts yet.")


def _filled(columns: list[str], rows: list[dict], without: str) -> list[str]:
    """A terminal has no room for empty columns, or for one that a finding's id already tells."""
    return [name for name in columns if name != without and any(row[name] for row in rows)]


def _asked(limit: int | None, format: Format) -> int | None:
    return _TABLE_ROWS + 1 if limit is None and format is Format.table else limit


def _within_limit(
    workspace: "Workspace",
    found: Sequence[Mapping[str, Any]],
    limit: int | None,
    format: Format,
    home: Path | None,
    nothing: str = "Nothing is flagged.",
) -> list[dict]:
    rows = [dict(row) for row in found]
    if not rows and limit != 0:
        if workspace.runs(1):
            output.say(nothing)
            if standing := workspace.leads():
                output.say(about_leads(len(standing), home))
        else:
            output.say(f"Nothing has been scored yet. Load files, then: {command_for(home, 'run')}")
    if limit is None and format is Format.table and len(rows) > _TABLE_ROWS:
        output.say(f"The first {_TABLE_ROWS}; --limit N shows more, and --format csv all.")
        return rows[:_TABLE_ROWS]
    return rows


def _shorten_repeated_reasons(rows: list[dict]) -> None:
    told = set()
    for row in filter(lambda row: row["findings"], rows):
        if row["findings"][0] in told:
            row["reason"] = "as above"
        told.add(row["findings"][0])
