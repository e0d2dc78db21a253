"""Why an account or a finding was flagged, or why it was not."""

import json
from statistics import median
from typing import Any

from shillscope.browser import queries
from shillscope.detectors import DETECTORS, FLAG_THRESHOLD, Detector
from shillscope.errors import UsageError
from shillscope.store import results, status
from shillscope.store.database import Database, Row
from shillscope.store.labels import FLAGS

_NOT_DETAILS = ("id", "detector", "score", "summary", "accounts", "name", "texts", "digest", "run")


def explain(database: Database, name: str) -> Row:
    subject, states = results.subject(database, name), status.detector_states(database)
    return (finding if subject.kind == "finding" else _account)(database, subject.id, states)


def finding(database: Database, id: str, states: dict[str, Row]) -> Row:
    rows = database.read("evidence.finding", id=id)
    if not rows:
        raise UsageError(f"There is no finding {id!r} in this workspace.")
    stored = rows[0]["finding"]
    detector = DETECTORS[stored["detector"]]
    state = states.get(detector.name, {})
    members = database.read("evidence.members", id=id)
    members.sort(key=lambda member: member["role"] not in detector.suspect_roles)
    suspects = [member for member in members if member["role"] in detector.suspect_roles]
    numbers = [json.loads(member["evidence"]) for member in suspects if member["evidence"]]
    return {
        "kind": "finding",
        **{key: stored.get(key) for key in ("id", "detector", "run", "score")},
        "threshold": FLAG_THRESHOLD,
        **{key: stored.get(key) for key in ("summary", "name")},
        "texts": stored.get("texts", []),
        "accounts": len(suspects),
        **{v: sum(member["verdict"] == v for member in suspects) for v in ("confirmed", "cleared")},
        "evidence": _beside_typical(state, [_median(column) for column in zip(*numbers, strict=False)]),
        "details": {key: stored[key] for key in sorted(stored) if key not in _NOT_DETAILS},
        "innocent": state.get("innocent"),
        "members": [{key: value for key, value in m.items() if key != "evidence"} for m in members],
        "posts": rows[0]["posts"],
        "items": rows[0]["items"],
        "cypher": queries.for_finding(id, detector.name, suspects[0]["id"] if suspects else ""),
    }


def _account(database: Database, id: str, states: dict[str, Row]) -> Row:
    row = database.read("evidence.account", id=id)[0]
    account, log = row["account"], database.read("results.verdicts", account=id)
    return {
        "kind": "account",
        **{key: account.get(key) for key in ("id", "handle", "name", "risk")},
        "suspect": "Suspect" in row["labels"],
        "labels": [label for label in FLAGS if label in row["labels"]],
        **{key: account.get(key) for key in ("verdict", "prior", "followers_count", "estimated_followers")},
        "detectors": [
            _judgement(database, detector, states.get(name, {}), account, row["findings"])
            for name, detector in DETECTORS.items()
        ],
        "verdicts": [{key: value for key, value in entry.items() if key != "accounts"} for entry in log],
    }


def _judgement(database: Database, detector: Detector, state: Row, account: Row, findings: list[Row]) -> Row:
    score = account.get(f"{detector.name}_score")
    findings = [found for found in findings if found["detector"] == detector.name]
    notes = []
    if any(found["role"] in detector.suspect_roles for found in findings):
        outcome = "cleared" if account.get("verdict") == "cleared" else "flagged"
    elif score is not None:
        outcome = "looked at and fine"
    else:
        outcome, why = _without_score(state)
        notes.append(why)
    if score is not None and state.get("status") in ("skipped", "failed"):
        notes.append(f"This score is from an earlier run. The last attempt said: {state['message']}")
    if "incomplete" in state:
        notes.append("Scores are being written, or a run was interrupted; the next run completes them.")
    if any(row["loaded"] for row in database.read("evidence.loaded_since", run=state.get("run"))):
        notes.append("Files were loaded after this detector last ran.")
    numbers = json.loads(account.get(f"{detector.name}_evidence", "[]"))
    return {
        "detector": detector.name,
        "status": outcome,
        "score": score,
        "threshold": FLAG_THRESHOLD,
        "evidence": _beside_typical(state, numbers),
        "findings": [{key: found[key] for key in ("id", "role", "summary")} for found in findings],
        "innocent": state.get("innocent"),
        "notes": notes,
    }


def _without_score(state: Row) -> tuple[str, str]:
    if not state:
        return "not run", "This detector has not been run."
    if state.get("status") == "failed":
        return "not run", f"It failed: {state['message']}"
    if state.get("status") == "skipped":
        return "not enough data", state["message"]
    if json.loads(state.get("scope", "{}")):
        return "not enough data", "The last run covered part of the graph, with too little of this account."
    return "not enough data", "The detector ran, and had too little on this account to judge it."


def _beside_typical(state: Row, values: list[float | None]) -> list[Row]:
    return [
        {"name": known["name"], "meaning": known["meaning"], "value": value, "typical": known["typical"]}
        for known, value in zip(json.loads(state.get("evidence", "[]")), values, strict=False)
    ]


def _median(values: tuple[Any, ...]) -> float | None:
    known = [value for value in values if value is not None]
    return median(known) if known else None
