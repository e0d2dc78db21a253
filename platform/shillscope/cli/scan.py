"""`scan`: load and run in one, on Spark."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from shillscope.answers import FileSummary
from shillscope.cli import data, options, output, scoring
from shillscope.cli.options import As, Home, opened, pairs
from shillscope.cli.output import Format
from shillscope.errors import FilesRefused
from shillscope.runs.summary import PART_ROWS

commands = typer.Typer()


@commands.command()
def scan(
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="Files, folders or archives.", readable=False)
    ],
    spark: Annotated[str, Option(metavar="MASTER", help="Such as local[4], spark://host:7077 or yarn.")],
    scores: Annotated[
        Path | None,
        Option(metavar="DIR", help="Where every account's scores go. Default: scans/ in the workspace."),
    ] = None,
    part_rows: Annotated[
        int, Option(metavar="N", help="The rows that one task holds. Fewer need less memory.")
    ] = PART_ROWS,
    kind: options.Kind = None,
    columns: options.Columns = None,
    values: options.Values = None,
    timezone: options.Timezone = None,
    date_order: options.DateOrder = None,
    encoding: options.Encoding = None,
    prefix: options.Prefix = "",
    dry_run: Annotated[bool, Option("--dry-run", help="Show how it would be read; scan nothing.")] = False,
    strict: Annotated[bool, Option("--strict", help="Stop at a file with a rejected row.")] = False,
    detectors: options.Detectors = None,
    since: options.Since = None,
    until: options.Until = None,
    around: options.Around = None,
    hops: options.Hops = 2,
    settings: options.Settings = None,
    home: Home = None,
    format: As = Format.table,
) -> None:
    """Run the detectors on Spark, for files too large to load. The graph gets only the evidence."""
    if dry_run:
        return data.load(
            paths, kind, columns, values, timezone, date_order, encoding, prefix, True, strict, home, format
        )
    with opened(home) as workspace:
        try:
            summary = workspace.scan(
                *paths,
                spark=spark,
                scores=scores,
                part_rows=part_rows,
                kind=kind,
                columns=pairs("--map", columns),
                values=pairs("--value", values),
                timezone=timezone,
                prefix=prefix,
                date_order=date_order,
                encoding=encoding,
                strict=strict,
                detectors=detectors or (),
                since=since,
                until=until,
                around=around,
                hops=hops,
                settings=pairs("--set", settings),
            )
        except FilesRefused as refusal:
            _say_remarks(refusal.summaries)
            output.say("Nothing was scanned. Mend or leave out what was refused.")
            raise typer.Exit(2) from None
    if format is Format.table:
        read = [asdict(file) for file in summary.files if file.status == "loaded"]
        output.rows(read, format, ("file", "format", "read", "rejected"))
    _say_remarks(summary.files)
    scoring.print_run(summary.run, format)
    output.say(f"Every account's scores: {summary.scores}")
    scoring.say_what_next(summary.run, home)
    if summary.run.failed:
        raise typer.Exit(1)


def _say_remarks(files: list[FileSummary]) -> None:
    for file in files:
        for remark in data.remarks(file):
            output.say(remark)
