"""Verdicts that wait at the desk count already: the pages show things as they will stand."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import cast

from flask import g

from shillscope.review import case
from shillscope.review.desk import Decision
from shillscope.store import review
from shillscope.store.database import Database, Row
from shillscope.store.labels import chunks
from shillscope.store.verdicts import DISMISSED, VERDICTS


class Waiting:
    """It costs in proportion to the decisions that wait, so mostly nothing."""

    def __init__(self, database: Database, decisions: list[Decision]) -> None:
        self._database, self._decisions = database, decisions
        self.undoing: list[int] = []  # entries of the log
        self.dismissed = {decision.finding for decision in decisions if decision.verdict == DISMISSED}
        self._verdicts: dict[str, str | None] = {}  # by account
        keys: defaultdict[str, list[str]] = defaultdict(list)
        for decision in decisions:
            for id, verdict in self._given_by(decision).items():
                self._verdicts[id] = None if verdict == "none" else verdict
                keys[id].append(decision.key)
        self.findings: defaultdict[str, set[str]] = defaultdict(set)  # the keys of the decisions on each
        self._shifts: defaultdict[str, Counter[str | None]] = defaultdict(Counter)
        for ids in chunks(list(keys)):
            rows = database.read("review.verdicts_of", ids=ids, accusing=review.ACCUSING)[0]["rows"]
            for id, stored, findings in rows:
                for finding in findings:
                    self.findings[finding].update(keys[id])
                    self._shifts[finding][stored] -= 1
                    self._shifts[finding][self._verdicts[id]] += 1

    def account(self, profile: Row) -> Row:
        id = profile["id"]
        return profile | {
            "verdict": self._verdicts.get(id, profile["verdict"]),
            "waits": id in self._verdicts,
        }

    def finding(self, found: Row) -> Row:
        shift = self._shifts.get(found["id"], Counter())
        return found | {verdict: found[verdict] + shift[verdict] for verdict in ("confirmed", "cleared")}

    def state(self, found: Row, given: Sequence[str]) -> str:
        """As the query `tally` will have it. `given` are the recorded verdicts on the finding itself."""
        found = self.finding(found)
        own = {*given, *(d.verdict for d in self._decisions if d.finding == found["id"])} - {None, "none"}
        if found["confirmed"] + found["cleared"] < found["accounts"]:
            return "open"
        is_cleared = not found["confirmed"] or (found["cleared"] and own == {"cleared"})
        return "cleared" if is_cleared else "confirmed"

    def undecided(self, accounts: list[str]) -> list[str]:
        stored = set(review.undecided(self._database, accounts))
        return [id for id in accounts if (not self._verdicts[id] if id in self._verdicts else id in stored)]

    def stamp(self, finding: str, undecided: int) -> str:
        """It changes with any verdict on the finding's accused, but not when one that waited is recorded."""
        recorded = {request or str(number) for number, request in review.entries(self._database, finding)}
        known = sorted(recorded | self.findings.get(finding, set()))
        return hashlib.sha256(repr((undecided, known)).encode()).hexdigest()[:24]

    def _given_by(self, decision: Decision) -> dict[str, str | None]:
        if decision.verdict == DISMISSED:
            return {}
        if not decision.undoes:
            return dict.fromkeys(decision.accounts, decision.verdict)
        groups = review.before_verdict(self._database, decision.undoes, self.undoing)
        self.undoing.append(decision.undoes)
        earlier = self._decisions[: self._decisions.index(decision)]
        replaced = {id for other in earlier if other.verdict in VERDICTS for id in other.accounts}
        return {id: group["verdict"] for group in groups for id in group["ids"] if id not in replaced}


def decisions() -> list[Decision]:
    """As this request first saw them, so that all of a page agrees."""
    return cast(list[Decision], g.setdefault("decisions", case.current().desk.waiting()))


def current(database: Database, afresh: bool = False) -> Waiting:
    if afresh:
        g.pop("decisions", None)
    if afresh or "waiting" not in g:
        g.waiting = Waiting(database, decisions())
    return cast(Waiting, g.waiting)
