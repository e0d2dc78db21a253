"""What the report shows, read from the graph."""

import json
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.metadata import version

import polars as pl

from shillscope.detectors import DETECTORS
from shillscope.investigate import explain, members
from shillscope.investigate.report import finding, inputs
from shillscope.investigate.report.names import Names
from shillscope.progress import Progress
from shillscope.store import history, leads, results, review, schema, status
from shillscope.store.database import Database, Row
from shillscope.store.labels import FLAGS, WITHOUT_SUSPICION

_SUSPECTS, _DETAILED, _VERDICTS = 5000, 30, 500
_MEMBERS_A_ROW = 3


def gather(database: Database, names: Names, chosen: Sequence[str], progress: Progress) -> Row:
    """With `chosen` findings, nothing is read of any other, so that no template can let it out."""
    chosen = sorted(dict.fromkeys(chosen), key=leads.is_lead)
    case: Row
    if chosen:
        in_full, case = chosen, {"suspects": [], "others": [], "population": [], "totals": {}}
        cast, listed = members.of_chosen(database, chosen), max(review.BLOCK, _SUSPECTS // len(chosen))
    else:
        with progress.stage("Drawing the case"):
            in_full, case = _whole_case(database, names)
        cast, listed = members.table(database, findings=in_full), review.BLOCK
    states = status.detector_states(database)
    outdated = explain.outdated(database, states)
    detectors = [
        _detector(name, states.get(name, {}), names, bool(chosen)) | {"outdated": name in outdated}
        for name in DETECTORS
        if not chosen or name in cast["detector"]
    ]
    with progress.stage("Drawing the findings", len(in_full)) as advance:
        detailed = []
        for id in in_full:
            detailed.append(_finding(database, id, cast.filter(finding=id), listed, states, names))
            advance(1)
    runs, files = history.runs(database, 1), inputs.files(database, names)
    verdicts, counts = members.verdicts(database, chosen or None), database.read("schema.counts")[0]
    if not chosen:
        verdicts = [_without_lead(entry) for entry in verdicts if entry["accounts"]]
    return case | {
        "hidden": names.hidden,
        "chosen": len(chosen),
        "leads": sum(map(leads.is_lead, chosen)),
        "excerpt": schema.graph_record(database).get("excerpt", False),
        "written": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        "version": version("shillscope"),
        "run": {key: runs[0][key] for key in ("id", "status", "started_at")} if runs else None,
        "versions": inputs.versions(database, runs[0]["versions"] if runs else {}),
        "totals": counts | case["totals"] | {"inputs": len(files), "verdicts": len(verdicts)},
        "detectors": detectors,
        "detailed": detailed,
        "verdicts": [_verdict(entry, names) for entry in reversed(verdicts[-_VERDICTS:])],
        "inputs": files,
        "periods": inputs.periods(database, counts, names),
    }


def _whole_case(database: Database, names: Names) -> tuple[list[str], Row]:
    """The findings to show in full, and what only a report of the whole case has."""
    findings = database.read("evidence.findings", named=_MEMBERS_A_ROW, without_suspicion=WITHOUT_SUSPICION)
    findings.sort(key=lambda found: (_is_cleared(found), -found["score"], names.finding(found["id"])))
    in_full, overview = _worst(findings), database.read("evidence.overview", labels=FLAGS)[0]
    flagged = dict(overview.pop("flagged"))
    return in_full, {
        "suspects": _suspects(database, names),
        "others": [_brief(found, names) for found in findings if found["id"] not in in_full],
        "totals": database.read("results.totals")[0] | overview,
        "population": [p for name in DETECTORS for p in _figures(database, f"detector:{name}", name, names)],
        "findings_of": Counter(found["detector"] for found in findings),
        "suspects_of": {
            name: sum(flagged[detector.labels[role]] for role in detector.suspect_roles)
            for name, detector in DETECTORS.items()
        },
    }


def _is_cleared(found: Row) -> bool:
    return found["cleared"] == found["accounts"]


def _worst(findings: list[Row]) -> list[str]:
    """The detectors take turns, so that one's many findings do not crowd out the others'."""
    turns: dict[str, int] = {}
    seen: Counter[str] = Counter()
    for found in findings:
        if not _is_cleared(found):
            seen[found["detector"]] += 1
            turns[found["id"]] = seen[found["detector"]]
    taken = set(sorted(turns, key=turns.__getitem__)[:_DETAILED])
    return [id for id in turns if id in taken]


def _suspects(database: Database, names: Names) -> list[Row]:
    rows = [
        {
            **finding.account(row, names),
            **{key: row[key] for key in ("risk", "verdict", "detectors")},
            "findings": [names.finding(id) for id in row["findings"][:5]],
        }
        for row in results.suspects(database, None, _SUSPECTS)
    ]
    return sorted(rows, key=lambda row: (-row["risk"], row["id"]))


def _brief(found: Row, names: Names) -> Row:
    named = [finding.account({"id": id, "handle": handle}, names) for id, handle in found["named"]]
    return finding.heading(found, names) | {"named": named}


def _finding(
    database: Database, id: str, cast: pl.DataFrame, listed: int, states: dict[str, Row], names: Names
) -> Row:
    stored, outline = finding.read(database, id)
    roles, cast = [], cast.with_columns(accused=members.AT_ISSUE)
    for (role, accused), group in cast.group_by("role", "accused", maintain_order=True):
        # The score and verdict of someone who is not accused here are about something else.
        rows = [
            finding.account(member, names)
            | {"marks": member["other_roles"], "verdict": member["verdict"] if accused else None}
            | {"order": -(member["score"] or 0) if accused else 0}
            for member in group.head(listed).iter_rows(named=True)
        ]
        rows.sort(key=lambda member: (member["order"], member["id"]))
        roles.append({"role": role, "accused": accused, "count": group.height, "members": rows})
    verdicts = Counter(cast.filter("accused")["verdict"])
    stored |= {verdict: verdicts[verdict] for verdict in ("confirmed", "cleared")}
    shown = finding.shown(database, stored, outline, states, names)
    return shown | {"roles": roles, "figures": _figures(database, f"plots:{id}", stored["detector"], names)}


def _figures(database: Database, key: str, detector: str, names: Names) -> list[Row]:
    return [
        plot | {"src": f"data:image/png;base64,{finding.drawn(plot)}"}
        for plot in (names.plot(detector, plot) for plot in finding.plots(database, key))
    ]


def _detector(name: str, state: Row, names: Names, of_chosen: bool) -> Row:
    # The account that a run centred on need be in no finding, and an exception's text may quote the data.
    scope, message = json.loads(state.get("scope", "{}")), state.get("message")
    if "around" in scope:
        scope["around"] = "one account" if of_chosen or names.hidden else names.text(scope["around"])
    if state.get("status") == "failed":
        message = None if of_chosen else names.text(message, 500)
    return {
        "name": name,
        "status": state.get("status", "not run"),
        "message": message,
        "incomplete": "incomplete" in state,
        "run": state.get("run"),
        "notes": state.get("notes", []),
        "scope": scope,
        "settings": json.loads(state.get("settings", "{}")),
        "details": json.loads(state.get("details", "{}")),
    }


def _without_lead(entry: Row) -> Row:
    """A verdict on accounts is part of the case, but the lead that it was given on is not."""
    return entry | {"finding": None} if leads.is_lead(entry["finding"] or "") else entry


def _verdict(entry: Row, names: Names) -> Row:
    about = names.finding(entry["finding"]) if entry["finding"] else names.account(entry["account"] or "")
    if not entry["finding"] and entry["accounts"] > 1:
        about += " and others"
    return {
        **{key: entry[key] for key in ("number", "verdict", "accounts")},
        "at": names.time(entry["at"]),
        "about": about,
        "by": names.text(entry["by"]),
        "note": names.text(entry["note"], 1000),
    }
