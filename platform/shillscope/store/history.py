"""Reading past runs, and what each one changed."""

import json
from collections import Counter
from typing import cast

from shillscope.answers import Changes, MovedAccount, ResizedFinding, Run
from shillscope.errors import UsageError
from shillscope.store import lock
from shillscope.store.database import Database, Row

_JSON_FIELDS = ("detectors", "settings", "changed_settings", "scope", "inputs", "timings", "versions")
_FIELDS = ("id", "status", "trigger", "started_at", "finished_at", "seconds", "error")


def runs(database: Database, limit: int) -> list[Run]:
    """Newest first."""
    holder_before = lock.current_holder(database)
    stored = [row["run"] for row in database.read("history.runs", limit=limit)]
    alive = {holder_before, lock.current_holder(database)}  # one may begin or end while we look
    for run in stored:
        if run["status"] == "running" and run["holder"] not in alive:
            run["status"] = "interrupted"
    decoded = [
        {name: run[name] for name in _FIELDS} | {name: json.loads(run[name] or "{}") for name in _JSON_FIELDS}
        for run in stored
    ]
    return cast(list[Run], decoded)


def changes(database: Database, run: str | None) -> Changes:
    """The net effect of a run, by default the latest that has ended."""
    id = f"run-{run}" if run and run.isdigit() else run
    rows = database.read("history.changes", id=id)
    if run and not rows:
        raise UsageError(f"There is no run {run!r}. `shillscope runs` lists those that are kept.")
    return net_changes(rows[0]["id"], rows[0]["changes"]) if rows else net_changes(None, [])


def net_changes(run: str | None, steps: list[str]) -> Changes:
    # An account that loses one detector's flag and gains another's has not changed.
    balance: Counter[str] = Counter()
    cause: dict[str, str] = {}
    groups: dict[str, dict[str, Row]] = {"findings": {}, "leads": {}}
    for step in map(json.loads, steps):
        balance.update(step["new"])
        balance.subtract(step["former"])
        cause |= dict.fromkeys(step["new"] + step["former"], step["detector"])
        for kind, known in groups.items():
            for id, (before, after) in step.get(kind, {}).items():
                known.setdefault(id, {"id": id, "detector": step["detector"], "before": before})
                known[id]["after"] = after
    moved = [MovedAccount(id=id, detector=cause[id]) for id in sorted(balance)]
    return {
        "run": run,
        "new_suspects": [account for account in moved if balance[account["id"]] > 0],
        "former_suspects": [account for account in moved if balance[account["id"]] < 0],
        "findings": _resized(groups["findings"]),
        "leads": _resized(groups["leads"]),
    }


def _resized(groups: dict[str, Row]) -> list[ResizedFinding]:
    return [
        cast(ResizedFinding, group | {"change": _change(group["before"], group["after"])})
        for _, group in sorted(groups.items())
        if group["before"] != group["after"]
    ]


def is_empty(changes: Changes) -> bool:
    """Leads come and go, and are no reason to alert anyone."""
    return not (changes["new_suspects"] or changes["former_suspects"] or changes["findings"])


def _change(before: int, after: int) -> str:
    if not before or not after:
        return "ended" if before else "new"
    return "grew" if after > before else "shrank"
