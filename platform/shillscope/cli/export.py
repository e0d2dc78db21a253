"""`export`: results as files for other tools."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from shillscope.cli import options, output
from shillscope.cli.options import AnySubject, As, Home, opened
from shillscope.cli.output import Format
from shillscope.text import counted

commands = typer.Typer()


@commands.command()
def export(
    path: Annotated[Path, Argument(metavar="OUT.csv|.xlsx|.parquet|.graphml|.gexf")],
    subject: AnySubject = None,
    table: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="suspects, findings or members; of a subject: accounts, posts, links, items or shares; "
            "of a finding, also members.",
        ),
    ] = None,
    detector: options.OneDetector = None,
    hops: Annotated[int, Option(min=0, max=100, metavar="N", help="How far around an account.")] = 1,
    limit: Annotated[
        int | None, Option(min=1, max=10**9, metavar="N", help="At most this many. Around an account: 1000.")
    ] = None,
    network: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Pairs of accounts: co-retweet, co-link, co-hashtag, co-reply, co-text or co-like.",
        ),
    ] = None,
    window: Annotated[float, Option(min=0, metavar="SECONDS", help="Of a network: how close in time.")] = 60,
    min_weight: Annotated[
        int, Option(min=1, max=10**9, metavar="N", help="Of a network: on at least this many things.")
    ] = 2,
    home: Home = None,
    format: As = Format.table,
) -> None:
    """Write suspects or findings as a table, a finding or neighbourhood as a graph, or a plain network."""
    with opened(home) as workspace:
        written = workspace.export(
            path,
            subject,
            table=table,
            detector=detector,
            hops=hops,
            limit=limit,
            network=network,
            window=window,
            min_weight=min_weight,
        )
    if format is Format.table:
        counts = [
            counted(n, name.removesuffix("s"))
            for name, n in written.items()
            if type(n) is int and (n or name not in ("items", "shares"))
        ]
        output.line(f"Wrote {path}: {', '.join(counts)}.")
    else:
        output.record(written, format)
    if written["truncated"]:
        output.say("There is more: these are the nearest and riskiest. A higher --limit adds to them.")
