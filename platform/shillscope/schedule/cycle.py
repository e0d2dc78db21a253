"""One cycle of `watch`: load what arrived, re-score what changed, and tell whoever asked."""

import json
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from shillscope.answers import FileSummary
from shillscope.errors import ShillscopeError
from shillscope.runs import pipeline
from shillscope.runs.scope import Scope
from shillscope.runs.summary import RunSummary
from shillscope.schedule import inbox
from shillscope.store import history
from shillscope.store.access import Store
from shillscope_loaders.source import ReadOptions

_COMMAND_PATIENCE = 600


@dataclass(frozen=True)
class Plan:
    inbox: Path | None
    options: ReadOptions
    detectors: Sequence[str]
    scope: Scope
    settings: Mapping[str, Any]
    on_change: str | None


@dataclass
class Cycle:
    files: list[FileSummary] = field(default_factory=list)
    run: RunSummary | None = None  # None when nothing had changed
    errors: list[str] = field(default_factory=list)
    unloaded: dict[str, str] = field(default_factory=dict)  # inbox files that are still refused, and why


def perform(store: Store, plan: Plan) -> Cycle:
    """A step that fails is noted, and the others still happen."""
    cycle = Cycle()
    with _noting_failure(cycle), store.turn():
        store.database()
        if plan.inbox:
            with _noting_failure(cycle):
                cycle.files = inbox.load_arrivals(store, plan.inbox, plan.options)
                cycle.unloaded = inbox.unloaded(store, plan.inbox)
        if store.counts()["users"]:
            notify = plan.on_change is not None
            run = pipeline.run(
                store, plan.detectors, plan.scope, plan.settings, scheduled=True, notify=notify
            )
            cycle.run = run if run.id else None
    if plan.on_change and not cycle.errors:
        with _noting_failure(cycle):  # outside our turn, since the command may call shillscope
            _deliver(store, plan.on_change)
    return cycle


@contextmanager
def _noting_failure(cycle: Cycle) -> Iterator[None]:
    try:
        yield
    except (ShillscopeError, OSError) as error:
        cycle.errors.append(str(error))
    except Exception as error:  # unattended, the next cycle matters more than a traceback
        cycle.errors.append(f"{type(error).__name__}: {error}")


def _deliver(store: Store, command: str) -> None:
    """At least once and in order: a run stays owed until the command has succeeded."""
    for owed in store.database().read("history.undelivered"):
        changes = history.changes(store.database(), owed["id"])
        if not history.is_empty(changes):
            try:
                subprocess.run(
                    command,
                    shell=True,
                    input=json.dumps(changes).encode() + b"\n",
                    stdout=sys.__stderr__,
                    timeout=_COMMAND_PATIENCE,
                    check=True,
                )
            except subprocess.SubprocessError as error:
                # The command's text is left out: it may hold a token.
                how = f"exited with {error.returncode}" if hasattr(error, "returncode") else "took too long"
                raise ShillscopeError(f"The --on-change command {how}. The next cycle tries again.") from None
        with store.writing() as writer:
            writer.write("history.update", id=owed["id"], properties={"undelivered": None})
