"""One finding or lead as `finding.html.j2` shows it, in the report and in `review`, at a bounded cost."""

import json
import threading
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from shillscope.browser import queries
from shillscope.detectors import DETECTORS
from shillscope.investigate import explain
from shillscope.investigate.report import picture
from shillscope.investigate.report.names import Names
from shillscope.store import leads, review
from shillscope.store.database import Database, Row

_ADDED = ("confirmed", "cleared", "only")  # by the query, to what the detector stored
_DRAWING = threading.Lock()  # Matplotlib's style is one for the whole process


def stored(database: Database, ids: Sequence[str]) -> list[Row]:
    """Those that exist, in the same order but leads last, each with its tally of verdicts."""
    rows = database.read("review.headings", ids=ids, accusing=review.ACCUSING, sample=review.BLOCK)
    if of_leads := list(filter(leads.is_lead, ids)):
        rows += database.read("leads.headings", ids=of_leads)
    rows = [row for row in rows if row["finding"]["detector"] in DETECTORS]
    return [row["finding"] | ({"only": json.loads(row["kept"])} if row["kept"] else {}) for row in rows]


def read(database: Database, id: str) -> tuple[Row, Row]:
    """What is stored of a finding, and its outline."""
    found, outline = stored(database, [id]), review.outline(database, id)
    if not found or not outline:
        raise explain.missing(id)
    return found[0] | {"accounts": outline["accounts"]}, outline


def account(row: Mapping[str, Any], names: Names) -> Row:
    return {"id": names.account(row["id"]), "handle": names.text(row["handle"])}


def heading(found: Row, names: Names) -> Row:
    return {
        "is_lead": leads.is_lead(found["id"]),
        **explain.of_lead(found),
        # Which detector gave each is not known, nor so whether its figures would identify someone.
        "also": [] if names.hidden else found.get("also", []),
        **{key: found[key] for key in ("detector", "score", "accounts", "confirmed", "cleared")},
        "id": names.finding(found["id"]),
        "name": names.text(found.get("name")),
        "only": account(found["only"], names) if found.get("only") else None,
        "summary": names.figure(found["detector"], found["summary"]),
    }


def shown(database: Database, found: Row, outline: Row, states: dict[str, Row], names: Names) -> Row:
    detector = leads.detector_of(found)
    state, first = states.get(detector.name, {}), next(iter(outline["roles"].values()))["ids"][0]
    details = explain.details({key: value for key, value in found.items() if key not in _ADDED})
    if found["accounts"] == 1 and not found["only"]:
        handle = database.read("evidence.properties", ids=[first], keys=["handle"])[0]["rows"][0][0]
        found = found | {"only": {"id": first, "handle": handle}}
    pushed = [
        item | {"name": names.item(item["id"])}
        for item in outline["pushed"]["items"]
        if item["accounts"] > 1 or item["id"] in outline["items"]["ids"]
    ]
    return heading(found, names) | {
        "innocent": found.get("innocent") or state.get("innocent", detector.innocent),
        "texts": list(filter(None, (names.text(text, 500) for text in found.get("texts", ())))),
        "evidence": [
            number | {"value": names.figure(detector.name, number["value"])}
            for number in explain.evidence(found["id"], state, outline["medians"])
        ],
        "details": {key: names.figure(detector.name, value) for key, value in details.items()},
        "pushed": sorted(
            pushed, key=lambda item: (not item["id"].startswith("link:"), -item["accounts"], item["name"])
        ),
        "pushed_among": outline["pushed"]["among"],
        "picture": picture.draw(database, outline, detector, names, leads.is_lead(found["id"])),
        "cypher": queries.for_finding(names.finding(found["id"]), detector, names.account(first)),
    }


def plots(database: Database, key: str) -> list[Row]:
    found = [plot for row in database.read("evidence.plots", key=key) for plot in json.loads(row["plots"])]
    if leads.is_lead(key.removeprefix("plots:")):  # red is for flags
        for series in (series for plot in found for series in plot["series"] if series["style"] == "flagged"):
            series["style"] = "lead"
    return found


def drawn(plot: Row) -> str:
    """A stored plot as a PNG in base 64."""
    with _DRAWING:
        return _drawn(json.dumps(plot))


@lru_cache(64)
def _drawn(plot: str) -> str:
    from shillscope.investigate.report import figures  # Matplotlib is slow to import

    return figures.draw(json.loads(plot))["png"]
