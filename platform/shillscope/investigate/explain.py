"""Why an account or a finding was flagged, or why it was not; and what is odd about a lead."""

import json
from math import inf

from shillscope.browser import queries
from shillscope.detectors import DETECTORS, FLAG_THRESHOLD, Detector
from shillscope.errors import UsageError
from shillscope.store import leads, results, review, status
from shillscope.store.database import Database, Row
from shillscope.store.labels import FLAGS

_NOT_DETAILS = ("id", "detector", "score", "summary", "accounts", "name", "texts", "digest", "run")
_OF_A_LEAD = ("title", "innocent", "collect", "dismissed")


def explain(database: Database, name: str) -> Row:
    subject, states = results.subject(database, name), status.detector_states(database)
    return (account if subject.kind == "account" else finding)(database, subject.id, states)


def finding(database: Database, id: str, states: dict[str, Row]) -> Row:
    rows = database.read(leads.query_for(id, "evidence.finding"), id=id)
    if not rows:
        raise missing(id)
    stored = rows[0]["finding"]
    detector = leads.detector_of(stored)
    state = states.get(detector.name, {})
    members = database.read(leads.query_for(id, "evidence.members"), id=id)
    members.sort(key=lambda member: member["role"] not in detector.suspect_roles)
    suspects = [member for member in members if member["role"] in detector.suspect_roles]
    return {
        "kind": "finding",
        **{key: stored.get(key) for key in ("id", "detector", "run", "score")},
        "threshold": FLAG_THRESHOLD,
        **{key: stored.get(key) for key in ("summary", "name")},
        "texts": stored.get("texts", []),
        "accounts": len(suspects),
        **{v: sum(member["verdict"] == v for member in suspects) for v in ("confirmed", "cleared")},
        "evidence": evidence(id, state, review.medians(suspects)),
        "details": details(stored),
        "innocent": state.get("innocent"),
        "members": [{key: value for key, value in m.items() if key != "evidence"} for m in members],
        "posts": rows[0]["posts"],
        "items": rows[0]["items"],
        "cypher": queries.for_finding(id, detector, suspects[0]["id"] if suspects else ""),
    } | of_lead(stored)


def missing(id: str) -> UsageError:
    return UsageError(f"There is no {'lead' if leads.is_lead(id) else 'finding'} {id!r} in this workspace.")


def of_lead(stored: Row) -> Row:
    """What a lead says beyond a finding."""
    if not leads.is_lead(stored["id"]):
        return {}
    return {"kind": "lead", "also": stored.get("also", []), **{key: stored.get(key) for key in _OF_A_LEAD}}


def details(stored: Row) -> Row:
    """The numbers that a finding's detector stored with it."""
    told = (*_NOT_DETAILS, *of_lead(stored), "key", "confirmed", "cleared")
    return {key: stored[key] for key in sorted(stored) if key not in told}


def account(database: Database, id: str, states: dict[str, Row]) -> Row:
    rows = database.read("evidence.account", id=id)
    if not rows:
        raise UsageError(f"There is no account {id!r} in this workspace.")
    row, stale = rows[0], outdated(database, states)
    stored, within = row["account"], database.read("leads.of_account", id=id)
    odd = {lead["detector"] for lead in within if lead["role"] == leads.MEMBER}
    return {
        "kind": "account",
        **{key: stored.get(key) for key in ("id", "handle", "name", "risk")},
        "suspect": "Suspect" in row["labels"],
        "labels": [label for label in FLAGS if label in row["labels"]],
        **{key: stored.get(key) for key in ("verdict", "prior", "followers_count", "estimated_followers")},
        "detectors": [
            _judgement(detector, states.get(name, {}), name in stale, stored, row["findings"], name in odd)
            for name, detector in DETECTORS.items()
        ],
        "verdicts": database.read("evidence.verdicts_of_account", id=id),
        "leads": within,
    }


def outdated(database: Database, states: dict[str, Row]) -> set[str]:
    """The detectors that last ran before the latest load."""
    runs = {state["run"] for state in states.values() if "run" in state}
    late = {run for run in runs if any(r["loaded"] for r in database.read("evidence.loaded_since", run=run))}
    return {name for name, state in states.items() if state.get("run") in late}


def _judgement(
    detector: Detector, state: Row, is_outdated: bool, account: Row, findings: list[Row], in_lead: bool
) -> Row:
    score = account.get(f"{detector.name}_score")
    findings = [found for found in findings if found["detector"] == detector.name]
    notes, is_cleared = [], account.get("verdict") == "cleared"
    if any(found["role"] in detector.suspect_roles for found in findings):
        outcome = "cleared" if is_cleared else "flagged"
    elif score is not None and score >= (detector.weak_lead_score or inf) and not is_cleared:
        outcome = "weak lead"
        notes.append("It stands out, but chance could explain that, so it has no label and is no suspect.")
    elif in_lead and not is_cleared:
        outcome = "in a lead"
    elif score is not None:
        outcome = "looked at and fine"
    else:
        outcome, why = _without_score(state)
        notes.append(why)
    if score is not None and state.get("status") in ("skipped", "failed"):
        notes.append(f"This score is from an earlier run. The last attempt said: {state['message']}")
    if "incomplete" in state:
        notes.append("Scores are being written, or a run was interrupted; the next run completes them.")
    if is_outdated:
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


def evidence(id: str, state: Row, medians: list[float | None]) -> list[Row]:
    """The numbers are those of a flag. Where a lead's are typical, they are not what it is about."""
    numbers = _beside_typical(state, medians)
    return [n for n in numbers if n["value"] != n["typical"]] if leads.is_lead(id) else numbers


def _beside_typical(state: Row, values: list[float | None]) -> list[Row]:
    return [
        {"name": known["name"], "meaning": known["meaning"], "value": value, "typical": known["typical"]}
        for known, value in zip(json.loads(state.get("evidence", "[]")), values, strict=False)
    ]
