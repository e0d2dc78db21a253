"""`load`: getting data in."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from shillscope.answers import FileSummary
from shillscope.cli import options, output
from shillscope.cli.options import As, Home, opened, pairs
from shillscope.cli.output import Format
from shillscope.errors import FilesRefused
from shillscope.text import counted
from shillscope_loaders.shell import COMMAND

commands = typer.Typer()

_COLUMNS = ("file", "format", "read", "new", "already_there", "rejected")
_REASONS_SHOWN = 5


@commands.command()
def load(
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Files, folders or archives.", readable=False)
    ],
    kind: options.Kind = None,
    columns: options.Columns = None,
    values: options.Values = None,
    timezone: options.Timezone = None,
    date_order: options.DateOrder = None,
    encoding: options.Encoding = None,
    prefix: options.Prefix = "",
    dry_run: Annotated[bool, Option("--dry-run", help="Show how it would be read; load nothing.")] = False,
    strict: Annotated[bool, Option("--strict", help="Load nothing from a file with a rejected row.")] = False,
    home: Home = None,
    format: As = Format.table,
) -> None:
    """Load users, follows, posts, retweets, comments, likes, shares or priors from files."""
    with opened(home) as workspace:
        try:
            summaries = workspace.load(
                *paths,
                kind=kind,
                columns=pairs("--map", columns),
                values=pairs("--value", values),
                timezone=timezone,
                prefix=prefix,
                date_order=date_order,
                encoding=encoding,
                strict=strict,
                dry_run=dry_run,
            )
        except FilesRefused as refusal:
            summaries = refusal.summaries
        accepted = [summary for summary in summaries if summary.status in ("loaded", "previewed")]
        if format is not Format.table:
            output.rows([asdict(summary) for summary in summaries], format, (*_COLUMNS, "status"))
        elif dry_run:
            _print_previews(accepted)
        else:
            output.rows([asdict(summary) for summary in accepted], format, _COLUMNS)
        for summary in summaries:
            for remark in remarks(summary):
                output.say(_with_own_options(remark, home, dry_run, strict))
        if accepted and not dry_run:
            _say_what_can_run(workspace.lacking())
    if not accepted and all(summary.status == "skipped" for summary in summaries):
        output.say("Error: there was nothing to load.")
    if not accepted or any(summary.status == "refused" for summary in summaries):
        raise typer.Exit(2)


def remarks(summary: FileSummary) -> list[str]:
    name = Path(summary.file).name
    if summary.status == "skipped":
        return [f"Skipped {summary.file}: {summary.message}"]
    where = [f"{name}: the rejected rows are in {summary.rejected_file}"] if summary.rejected_file else []
    if summary.status == "refused":
        return [f"Error: {summary.message}", *where]
    reasons = list(summary.reasons.items())[:_REASONS_SHOWN]
    said = [*summary.notes, *(f"{counted(rows, 'row')} rejected: {reason}" for reason, rows in reasons)]
    return [f"{name}: {remark}" for remark in said] + where


def _with_own_options(remark: str, home: Path | None, dry_run: bool, strict: bool) -> str:
    """A reader's command to paste lacks the options that readers do not see."""
    start, found, words = remark.rpartition(f"\n{COMMAND}")
    if not found:
        return remark
    flags = " --dry-run" * dry_run + " --strict" * strict
    return f"{start}\n  {options.command_for(home, f'load {words}{flags}')}"


def _print_previews(summaries: list[FileSummary]) -> None:
    for summary in summaries:
        output.line(
            f"{summary.file}: {summary.format}, {counted(summary.read, 'row')}, {summary.rejected:,} rejected"
        )
        for field, column in summary.mapping.items():
            output.line(f"  {field} <- {column}")
        for kind, first_rows in summary.first_rows.items():
            output.line(f"\n{kind}: {counted(summary.tables[kind], 'row')}")
            output.rows(first_rows, Format.table)
        output.line()


def _say_what_can_run(lacking: dict[str, str | None]) -> None:
    if ready := [name for name, lack in lacking.items() if lack is None]:
        output.say(f"Enough data to run: {', '.join(ready)}.")
    for name, lack in lacking.items():
        if lack:
            output.say(f"{name} needs more data. {lack}")
