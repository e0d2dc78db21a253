"""From a detector's answer to what should be stored, leaving alone whatever lies outside the subgraph."""

import json
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shillscope.detectors import Detector
from shillscope.detectors.layout import ACCOUNT_COLUMNS
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection
from shillscope.runs import matching
from shillscope.scoring import scores
from shillscope.store.database import Row
from shillscope.store.publish import Replacement, StoredFinding, accounts_of
from shillscope_tables.kinds import EVENTS


@dataclass(frozen=True)
class Outcome:
    change: Replacement
    replaced: np.ndarray  # which accounts' scores this run decides
    members: np.ndarray  # which accounts are labelled members, before or after
    state: Row  # what `explain` and the report need to know of the run
    is_judged: Callable[[str], bool]  # these two take an account's id
    is_in_scope: Callable[[str], bool]


def active_accounts(network: Network) -> np.ndarray:
    """Who has an event in the pulled window."""
    active = np.zeros(network.n_users, bool)
    posts = network.posts.filter(
        network.posts["created_at"].is_not_null()
        | network.posts["post"].is_in(network.retweets["post"].implode())
    )
    for table in (*(network.tables[name] for name in (*EVENTS, "unfollows", "snapshots")), posts):
        for column in set(table.columns) & set(ACCOUNT_COLUMNS):
            active[table[column].drop_nulls().to_numpy()] = True
    return active


def outcome_of(
    detector: Detector,
    network: Network,
    detection: Detection,
    stored: dict[str, StoredFinding],
    in_scope: np.ndarray | None,
) -> Outcome:
    """`in_scope` marks the subgraph's accounts; None is the whole graph."""
    judged = np.ones(network.n_users, bool)
    if in_scope is not None:
        judged[:] = False
        judged[detection.scores["user"].to_numpy()] = True
        judged &= in_scope
    is_judged, is_in_scope = (
        _test(network, mask) for mask in (None if in_scope is None else judged, in_scope)
    )
    change = matching.replacement(detector, network, detection.findings, stored, is_judged, is_in_scope)

    def marked(groups: list[set[str]]) -> np.ndarray:
        return network.user_ids.is_in(list(set().union(*groups))).to_numpy()

    roles = detector.suspect_roles
    kept = [stored[id].members for id in change.left_alone] + [finding.members for finding in change.current]
    flagged_earlier = marked([accounts_of(members, roles) for members in kept]).copy()
    flagged_earlier[detection.members(*roles)] = False  # their flag stands, so their score must too
    everyone = [finding.members for finding in (*stored.values(), *change.current)]  # type: ignore[attr-defined]
    state = {
        "evidence": scores.typical(detector, detection),
        "innocent": detector.innocent,
        "details": json.dumps(dict(detection.details), default=matching.plain),
        "notes": list(detection.notes),
        "plots": matching.plots_as_json(detection.plots),
    }
    members = marked([accounts_of(members, detector.labels) for members in everyone])
    return Outcome(change, judged & ~flagged_earlier, members, state, is_judged, is_in_scope)


def _test(network: Network, mask: np.ndarray | None) -> Callable[[str], bool]:
    return (lambda _: True) if mask is None else set(network.user_ids.filter(mask)).__contains__
