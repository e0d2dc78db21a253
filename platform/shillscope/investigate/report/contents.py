"""What the report shows, read from the graph."""

import json
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.metadata import version

from shillscope.detectors import DETECTORS
from shillscope.investigate import explain
from shillscope.investigate.report import finding
from shillscope.investigate.report.names import Names
from shillscope.progress import Progress
from shillscope.store import history, results, schema, status
from shillscope.store.database import Database, Row
from shillscope.store.labels import FLAGS, WITHOUT_SUSPICION

_SUSPECTS, _DETAILED, _VERDICTS = 5000, 30, 500
_MEMBERS_A_ROW = 3


def gather(database: Database, names: Names, chosen: Sequence[str], progress: Progress, only: bool) -> Row:
    """With `only`, no account or finding outside the chosen ones is named."""
    states, within = status.detector_states(database), list(chosen) if only else None
    outdated = explain.outdated(database, states)
    findings = database.read("evidence.findings", named=_MEMBERS_A_ROW, without_suspicion=WITHOUT_SUSPICION)
    findings.sort(key=lambda found: (_is_cleared(found), -found["score"], names.finding(found["id"])))
    in_full = list(dict.fromkeys(chosen)) or _worst(findings)
    with progress.stage("Drawing the report", len(in_full) + len(DETECTORS)) as advance:
        detailed, detectors = [], []
        for id in in_full:
            detailed.append(_finding(database, id, states, names))
            advance(1)
        for name in DETECTORS:
            detectors.append(
                _detector(database, name, states.get(name, {}), names) | {"outdated": name in outdated}
            )
            advance(1)
    overview = database.read("evidence.overview", labels=FLAGS)[0]
    flagged, found_by = dict(overview["flagged"]), Counter(found["detector"] for found in findings)
    for row, detector in zip(detectors, DETECTORS.values(), strict=True):
        row["suspects"] = sum(flagged[detector.labels[role]] for role in detector.suspect_roles)
        row["findings"] = found_by[detector.name]
    runs, inputs = history.runs(database, 1), database.read("load.records")
    verdicts = database.read("evidence.verdicts", limit=_VERDICTS, findings=within)
    return {
        "hidden": names.hidden,
        "only": only,
        "excerpt": schema.graph_record(database).get("excerpt", False),
        "written": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        "version": version("shillscope"),
        "run": {key: runs[0][key] for key in ("id", "status", "started_at", "versions")} if runs else None,
        "totals": database.read("schema.counts")[0]
        | database.read("results.totals")[0]
        | {key: overview[key] for key in ("confirmed", "cleared")}
        | {"inputs": len(inputs), "verdicts": verdicts[-1]["number"] if verdicts else 0},
        "detectors": detectors,
        "suspects": _suspects(database, names, within),
        "detailed": detailed,
        "others": [_brief(found, names) for found in findings if not only and found["id"] not in in_full],
        "verdicts": [_verdict(entry, names) for entry in reversed(verdicts)],
        # A checksum would confirm a guess at a public or a very small file.
        "inputs": [
            load | {"file": names.text(load["file"], 200), "checksum": names.text(load["checksum"])}
            for load in inputs
        ],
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


def _suspects(database: Database, names: Names, within: list[str] | None) -> list[Row]:
    rows = [
        {
            **finding.account(row, names),
            **{key: row[key] for key in ("risk", "verdict", "detectors")},
            "findings": [names.finding(id) for id in row["findings"][:5]],
        }
        for row in results.suspects(database, None, _SUSPECTS, within)
    ]
    return sorted(rows, key=lambda row: (-row["risk"], row["id"]))


def _brief(found: Row, names: Names) -> Row:
    named = [finding.account({"id": id, "handle": handle}, names) for id, handle in found["named"]]
    return finding.heading(found, names) | {"named": named}


def _finding(database: Database, id: str, states: dict[str, Row], names: Names) -> Row:
    stored, outline = finding.read(database, id)
    roles = []
    for role, members in outline["roles"].items():
        rows = finding.accounts(database, members["ids"], stored["detector"])
        rows.sort(key=lambda member: (-(member["score"] or 0), names.account(member["id"])))
        listed = [
            finding.account(member, names)
            | {"verdict": member["verdict"], "mark": outline["marks"].get(member["id"])}
            for member in rows
        ]
        accused = role in DETECTORS[stored["detector"]].suspect_roles
        roles.append({"role": role, "accused": accused, "count": members["count"], "members": listed})
    shown = finding.shown(database, stored, outline, states, names)
    return shown | {"roles": roles, "figures": _figures(database, f"plots:{id}")}


def _figures(database: Database, key: str) -> list[Row]:
    return [
        plot | {"src": f"data:image/png;base64,{finding.drawn(plot)}"}
        for plot in finding.plots(database, key)
    ]


def _detector(database: Database, name: str, state: Row, names: Names) -> Row:
    scope = json.loads(state.get("scope", "{}"))
    if "around" in scope:
        scope["around"] = names.text(scope["around"]) or "one account"
    message = state.get("message")
    return {
        "name": name,
        "status": state.get("status", "not run"),
        # An exception's text may quote the data.
        "message": names.text(message, 500) if state.get("status") == "failed" else message,
        "incomplete": "incomplete" in state,
        "run": state.get("run"),
        "notes": state.get("notes", []),
        "scope": scope,
        "settings": json.loads(state.get("settings", "{}")),
        "details": json.loads(state.get("details", "{}")),
        "figures": _figures(database, f"detector:{name}"),
    }


def _verdict(entry: Row, names: Names) -> Row:
    about = names.finding(entry["finding"]) if entry["finding"] else names.account(entry["account"] or "")
    return {
        **{key: entry[key] for key in ("number", "at", "verdict", "accounts")},
        "about": about,
        "by": names.text(entry["by"]),
        "note": names.text(entry["note"], 1000),
    }
