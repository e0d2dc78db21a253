"""`watch`, and the history of runs."""

import signal
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from shillscope.cli import data, options, output, scoring
from shillscope.cli.options import As, Home, opened, pairs
from shillscope.cli.output import Format

if TYPE_CHECKING:
    from shillscope.schedule.cycle import Cycle

commands = typer.Typer()


@commands.command()
def watch(
    every: Annotated[str | None, Option(metavar="6h", help="Run now, and then at this interval.")] = None,
    cron: Annotated[str | None, Option(metavar="EXPR", help="Run at these local times.")] = None,
    once: Annotated[bool, Option("--once", help="One cycle, for cron and systemd.")] = False,
    inbox: Annotated[Path | None, Option(metavar="DIR", help="Load the files that arrive here.")] = None,
    on_change: Annotated[
        str | None, Option(metavar="COMMAND", help="Gets each run's changes as JSON on standard input.")
    ] = None,
    detectors: options.Detectors = None,
    since: options.Since = None,
    settings: options.Settings = None,
    timezone: options.Timezone = None,
    home: Home = None,
) -> None:
    """Load new files and re-score what changed, on a schedule."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # every step is safe to abandon
    with suppress(KeyboardInterrupt), opened(home) as workspace:
        for cycle in workspace.watch(
            every=every,
            cron=cron,
            once=once,
            inbox=inbox,
            on_change=on_change,
            detectors=detectors or (),
            since=since,
            settings=pairs("--set", settings),
            timezone=timezone,
        ):
            for message in _account_of(cycle, home):
                output.say(f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {message}")
            if once:
                raise typer.Exit(
                    1 if cycle.errors or cycle.unloaded or (cycle.run and cycle.run.failed) else 0
                )
    output.say("Stopped.")


def _account_of(cycle: "Cycle", home: Path | None) -> list[str]:
    said = []
    for file in cycle.files:
        if file.status == "loaded":
            said.append(
                f"Loaded {file.file}: {file.read:,} read, {file.new:,} new, {file.rejected:,} rejected."
            )
        said += data.remarks(file)
    just_refused = {file.message for file in cycle.files}
    said += [f"Error: not loaded: {cause}" for cause in cycle.unloaded.values() if cause not in just_refused]
    if cycle.run:
        outcomes = (
            f"{d.detector} {f'flagged {d.flagged:,}' if d.status == 'done' else d.status}"
            + f" ({d.cleared:,} more are cleared)" * bool(d.cleared)
            for d in cycle.run.detectors
        )
        said += [f"{cycle.run.id}: {', '.join(outcomes)}.", *scoring.remarks(cycle.run)]
        said.append(scoring.about_leads(cycle.run.leads, home))
    elif not cycle.errors:
        said.append("Nothing changed; no detector ran.")
    return said + [f"Error: {error}" for error in cycle.errors]


@commands.command()
def runs(
    limit: Annotated[int, Option(min=0, metavar="N", help="At most this many.")] = 20,
    home: Home = None,
    format: As = Format.table,
) -> None:
    """List past runs with their status, settings and timings."""
    with opened(home) as workspace:
        rows: list[dict[str, Any]] = [dict(run) for run in workspace.runs(limit)]
    if format is Format.table:
        rows = [
            {name: run[name] for name in ("id", "status", "trigger", "seconds", "scope")}
            | {
                "started": run["started_at"][:19],
                "flagged": {
                    n: d["flagged"] if d["status"] == "done" else d["status"]
                    for n, d in run["detectors"].items()
                },
                "timings": run["timings"],
                "settings": run["changed_settings"] or "defaults",
            }
            for run in rows
        ]
    output.rows(rows, format)
    if not rows:
        output.say("No runs yet.")


@commands.command()
def changes(
    run: Annotated[str | None, Argument(metavar="[RUN]", help="Default: the latest.")] = None,
    home: Home = None,
    format: As = Format.table,
) -> None:
    """Show who became a suspect, who stopped being one, which findings grew, and new and ended leads."""
    with opened(home) as workspace:
        changed = workspace.changes(run)
    if format is Format.json:
        return output.as_json(changed)
    rows = [{**finding, "change": f"finding {finding['change']}"} for finding in changed["findings"]]
    rows += [{**account, "change": "new suspect"} for account in changed["new_suspects"]]
    rows += [{**account, "change": "former suspect"} for account in changed["former_suspects"]]
    rows += [{**lead, "change": f"lead {lead['change']}"} for lead in changed["leads"]]
    output.rows(rows, format, ("change", "id", "detector", "before", "after"))
    if not rows:
        output.say(f"Nothing changed in {changed['run']}." if changed["run"] else "No runs yet.")
