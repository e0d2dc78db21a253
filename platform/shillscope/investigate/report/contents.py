"""What the report shows, read from the graph."""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.metadata import version

from shillscope.browser import queries
from shillscope.detectors import DETECTORS
from shillscope.investigate import explain, neighbourhood
from shillscope.investigate.report import figures, picture
from shillscope.investigate.report.names import Names
from shillscope.progress import Progress
from shillscope.store import history, results, status
from shillscope.store.database import Database, Row
from shillscope.store.labels import FLAGS, WITHOUT_SUSPICION

_SUSPECTS, _DETAILED, _VERDICTS = 5000, 30, 500
_MEMBERS_A_ROLE, _MEMBERS_A_ROW = 200, 3
_DRAWN_A_ROLE, _DRAWN_POSTS, _DRAWN_NEIGHBOURS = 80, 25, 25


def gather(database: Database, names: Names, chosen: Sequence[str], progress: Progress) -> Row:
    states = status.detector_states(database)
    findings = database.read("evidence.findings", named=_MEMBERS_A_ROW, without_suspicion=WITHOUT_SUSPICION)
    findings.sort(key=lambda found: (_is_cleared(found), -found["score"], names.finding(found["id"])))
    in_full = list(dict.fromkeys(chosen)) or _worst(findings)
    with progress.stage("Drawing the report", len(in_full) + len(DETECTORS)) as advance:
        detailed, detectors = [], []
        for id in in_full:
            detailed.append(_finding(database, explain.finding(database, id, states), names))
            advance(1)
        for name in DETECTORS:
            detectors.append(_detector(database, name, states.get(name, {}), names))
            advance(1)
    overview = database.read("evidence.overview", labels=FLAGS)[0]
    flagged, found_by = dict(overview["flagged"]), Counter(found["detector"] for found in findings)
    for row, detector in zip(detectors, DETECTORS.values(), strict=True):
        row["suspects"] = sum(flagged[detector.labels[role]] for role in detector.suspect_roles)
        row["findings"] = found_by[detector.name]
    runs, inputs = history.runs(database, 1), database.read("load.records")
    verdicts = database.read("evidence.verdicts", limit=_VERDICTS)
    return {
        "hidden": names.hidden,
        "written": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        "version": version("shillscope"),
        "run": {key: runs[0][key] for key in ("id", "status", "started_at", "versions")} if runs else None,
        "totals": database.read("schema.counts")[0]
        | database.read("results.totals")[0]
        | {key: overview[key] for key in ("confirmed", "cleared")}
        | {"inputs": len(inputs), "verdicts": verdicts[-1]["number"] if verdicts else 0},
        "detectors": detectors,
        "suspects": _suspects(database, names),
        "detailed": detailed,
        "others": [_brief(found, names) for found in findings if found["id"] not in in_full],
        "verdicts": [_verdict(entry, names) for entry in reversed(verdicts)],
        # A checksum would confirm a guess at a public or a very small file.
        "inputs": [
            load | {"file": names.text(load["file"], 200), "checksum": names.text(load["checksum"])}
            for load in inputs
        ],
    }


def _is_cleared(finding: Row) -> bool:
    return finding["cleared"] == finding["accounts"]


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
            **_account(row["id"], row["handle"], names),
            **{key: row[key] for key in ("risk", "verdict", "detectors")},
            "findings": [names.finding(id) for id in row["findings"][:5]],
        }
        for row in results.suspects(database, None, _SUSPECTS)
    ]
    return sorted(rows, key=lambda row: (-row["risk"], row["id"]))


def _account(id: str, handle: str | None, names: Names) -> Row:
    return {"id": names.account(id), "handle": names.text(handle)}


def _heading(found: Row, names: Names) -> Row:
    return {
        **{key: found[key] for key in ("detector", "score", "accounts", "confirmed", "cleared")},
        "id": names.finding(found["id"]),
        "name": names.text(found["name"]),
        "summary": names.figure(found["detector"], found["summary"]),
    }


def _brief(found: Row, names: Names) -> Row:
    return _heading(found, names) | {"named": [_account(id, handle, names) for id, handle in found["named"]]}


def _finding(database: Database, found: Row, names: Names) -> Row:
    detector, first = found["detector"], found["members"][0]["id"]
    by_role = defaultdict(list)
    for member in found["members"]:
        by_role[member["role"]].append(member)
    for members in by_role.values():
        members.sort(key=lambda member: (-(member["score"] or 0), names.account(member["id"])))
    return _heading(found, names) | {
        "innocent": found["innocent"],
        "texts": list(filter(None, (names.text(text, 500) for text in found["texts"]))),
        "evidence": [n | {"value": names.figure(detector, n["value"])} for n in found["evidence"]],
        "details": {key: names.figure(detector, value) for key, value in found["details"].items()},
        "roles": [
            {
                "role": role,
                "accused": role in DETECTORS[detector].suspect_roles,
                "count": len(members),
                "members": [
                    _account(m["id"], m["handle"], names) | {"verdict": m["verdict"]}
                    for m in members[:_MEMBERS_A_ROLE]
                ],
            }
            for role, members in by_role.items()
        ],
        "picture": _picture(database, found, by_role, names),
        "figures": _figures(database, f"plots:{found['id']}"),
        "cypher": queries.for_finding(names.finding(found["id"]), detector, names.account(first)),
    }


def _picture(database: Database, found: Row, by_role: dict[str, list[Row]], names: Names) -> Row | None:
    roles = {m["id"]: role for role, ms in reversed(by_role.items()) for m in ms[:_DRAWN_A_ROLE]}
    if len(found["members"]) == 1:
        piece = neighbourhood.of_account(database, found["members"][0]["id"], 1, _DRAWN_NEIGHBOURS)
    else:
        piece = neighbourhood.among(database, list(roles), found["posts"][:_DRAWN_POSTS])
    partial = (
        piece.truncated or len(roles) < len(found["members"]) or len(found["posts"]) > piece.posts.height
    )
    return picture.draw(piece, roles, DETECTORS[found["detector"]], names, partial)


def _figures(database: Database, key: str) -> list[Row]:
    stored = database.read("evidence.plots", key=key)
    return [figures.draw(plot) for row in stored for plot in json.loads(row["plots"])]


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
        "outdated": any(r["loaded"] for r in database.read("evidence.loaded_since", run=state.get("run"))),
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
