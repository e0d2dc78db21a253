"""Findings in the order that they are reviewed: worst first, then largest, within a state and a detector."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from shillscope.detectors import DETECTORS
from shillscope.investigate.report import finding
from shillscope.investigate.report.names import Names
from shillscope.review import waiting
from shillscope.store import leads, review
from shillscope.store.database import Database, Row

STATES = {
    "open": "To review",
    "confirmed": "Confirmed",
    "cleared": "Cleared",
    "changed": "Changed",
    "all": "All",
}
Place = tuple[float, int, str]  # a finding's score, size and id
TOP: Place = (math.inf, 0, "")


@dataclass(frozen=True)
class View:
    state: str = "open"
    detector: str | None = None

    @classmethod
    def of(cls, arguments: Mapping[str, str]) -> Self:
        state, detector = arguments.get("state", ""), arguments.get("detector")
        return cls(state if state in STATES else "open", detector if detector in DETECTORS else None)

    @property
    def arguments(self) -> Row:
        return {"state": None if self.state == "open" else self.state, "detector": self.detector}


class Queue:
    def __init__(self, database: Database, view: View) -> None:
        self._database, self.view = database, view
        self._detectors = [view.detector] if view.detector else list(DETECTORS)
        self._totals = review.totals(database)
        self._decided = database.read("review.decided", listed=view.state)
        self._moving = _moving(database)
        self.news = review.news(database)
        # Where every finding is new, saying so of each tells nothing.
        is_first = self.news["counts"].get("new", 0) >= sum(self._totals.values())
        self.changes: dict[str, Row] = {} if is_first else self.news["findings"]

    def count(self, state: str, detector: str | None) -> int:
        if state == "changed":
            return sum(detector in (None, change["detector"]) for change in self.changes.values())
        total = sum(count for name, count in self._totals.items() if detector in (None, name))
        decided: Counter[str] = Counter()
        for row in self._decided:
            decided[row["state"]] += row["findings"] * (detector in (None, row["detector"]))
        moved = sum(
            (new == state) - (old == state)
            for found, old, new in self._moving
            if detector in (None, found["detector"])
        )
        return {"all": total, "open": total - decided.total()}.get(state, decided[state]) + moved

    def after(self, place: Place, limit: int) -> list[str]:
        places = self._candidates("next_findings", place, limit)
        return [id for *_, id in sorted(p for p in places if p > _rank(place))[:limit]]

    def before(self, place: Place, limit: int) -> list[str]:
        places = self._candidates("earlier_findings", place, limit)
        return [id for *_, id in sorted(p for p in places if p < _rank(place))[-limit:]]

    def leads(self) -> list[Row]:
        """The view's, best first. One is open until it is dismissed, or every member has a verdict."""
        dismissed = waiting.current(self._database).dismissed
        ids = [lead["id"] for lead in leads.shown(self._database, self.view.detector)]
        found, state = headings(self._database, [id for id in ids if id not in dismissed]), self.view.state
        if state == "open":
            return [lead for lead in found if lead["confirmed"] + lead["cleared"] < lead["accounts"]]
        return [lead for lead in found if state == "all" or lead.get(state)]

    def _candidates(self, query: str, place: Place, limit: int) -> set[Place]:
        moving = [each for each in self._moving if each[0]["detector"] in self._detectors]
        leaving = {found["id"] for found, old, _ in moving if old == self.view.state}
        joining = {_rank(place_of(found)) for found, _, new in moving if new == self.view.state}
        return {
            p for p in self._recorded(query, place, limit + len(leaving)) if p[2] not in leaving
        } | joining

    def _recorded(self, query: str, place: Place, limit: int) -> list[Place]:
        if self.view.state == "changed":
            changed = [id for id, change in self.changes.items() if change["detector"] in self._detectors]
            rows = self._database.read("review.places", ids=changed)[0]["rows"]
        elif self.view.state in ("open", "all"):
            where = {
                "score": place[0],
                "accounts": place[1],
                "id": place[2],
                "open": self.view.state == "open",
            }
            rows = self._database.read(f"review.{query}", detectors=self._detectors, limit=limit, **where)[0][
                "rows"
            ]
        else:
            rows = [p for row in self._decided if row["detector"] in self._detectors for p in row["rows"]]
        return list(map(_rank, rows))


def headings(database: Database, ids: list[str]) -> list[Row]:
    stored = finding.stored(database, ids) if ids else []
    return [finding.heading(waiting.current(database).finding(found), Names()) for found in stored]


def place_of(found: Row) -> Place:
    return found["score"], found["accounts"], found["id"]


def _moving(database: Database) -> list[tuple[Row, str, str]]:
    """The findings that waiting verdicts touch, each with its recorded state and its coming one."""
    coming = waiting.current(database)
    if not (ids := list(coming.findings)):
        return []
    tallies = {row["id"]: row for row in database.read("review.tallies", ids=ids)}
    pairs = ((found, tallies[found["id"]]) for found in finding.stored(database, ids))
    return [(found, tally["state"], coming.state(found, tally["given"])) for found, tally in pairs]


def _rank(place: Place) -> Place:
    return -place[0], -place[1], place[2]
