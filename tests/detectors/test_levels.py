"""The one way from points to a finding, a lead or nothing."""

import math
from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from shillscope.detectors import DETECTORS, FLAG_THRESHOLD, levels
from shillscope.detectors.card import Candidate, Card, Measure
from shillscope.detectors.result import Finding

CARD = Card(
    "Odd block",
    {
        "size": Measure(1, "there are {:.0f} of them"),
        "alike": Measure(10, "{:.0%} are alike", most=0.5),
        "known": Measure(-4, "they are well known"),
    },
    lead=2,
    finding=20,
    doubts={"friends": "they know each other"},
    innocent="A club.",
    collect="Their profiles.",
)
NOBODY = np.empty(0, np.int32)


def candidate(accounts, points, doubts=(), card=CARD, role="follower", **measures):
    accounts = np.array(accounts, np.int32)

    def describe(is_finding, drawn):
        return Finding({role: accounts}, 0.9, f"{points} points.")

    return Candidate(card, accounts, {"size": points, **measures}, describe, doubts)


def test_points_are_weighted_and_capped_and_the_reasons_are_those_that_gave_most():
    one = candidate([1], 3, alike=0.9, known=1)
    assert (one.points, one.reasons()) == (3 + 5 - 4, ["90% are alike", "there are 3 of them"])
    assert candidate([1], 3, alike=math.nan).points == 3


def test_a_doubt_turns_a_finding_into_a_lead_that_says_why():
    candidates = [
        candidate([1], 30),
        candidate([2], 30, ("friends",)),
        candidate([3], 2),
        candidate([4], 1.9),
    ]
    assert [found.accounts("follower").tolist() for found in levels.findings(candidates)] == [[1]]
    doubted, weak = levels.leads(candidates, np.array([1]))
    assert doubted.summary == "30 points. It is not flagged, since they know each other."
    assert (weak.summary, weak.details["innocent"], weak.details["collect"]) == (
        "2 points.",
        "A club.",
        "Their profiles.",
    )


def test_many_leads_of_one_kind_leave_room_for_another_among_the_best_ten():
    other = candidate([999], 6, card=replace(CARD, title="Another"))
    leads = levels.leads([*(candidate([n], 15) for n in range(80)), other], NOBODY)
    assert len(leads) == 50 and "Another" in [lead.details["title"] for lead in leads[:10]]


@given(st.lists(st.tuples(st.sets(st.integers(0, 12), min_size=1), st.floats(0, 1e9)), max_size=8))
def test_leads_are_ranked_never_score_as_flags_and_each_brings_new_accounts(groups):
    leads = levels.leads([candidate(sorted(each), points, ("friends",)) for each, points in groups], NOBODY)
    scores, seen = [lead.score for lead in leads], set()
    assert scores == sorted(scores, reverse=True) and all(0 < score < FLAG_THRESHOLD for score in scores)
    assert bool(leads) == any(points >= 2 for _, points in groups)
    for accounts in (set(lead.accounts("follower").tolist()) for lead in leads):
        assert len(accounts - seen) > len(accounts) / 2
        seen |= accounts


def test_detectors_leads_merge_with_each_other_and_give_way_to_flags():
    blocks = levels.leads([candidate(range(10), 15), candidate(range(20, 30), 12)], NOBODY)
    crowds = levels.leads(
        [candidate(range(2, 12), 5, role="member"), candidate([0], 4, role="member")], NOBODY
    )
    merged = levels.merged({"lockstep": blocks, "coordination": crowds}, np.arange(20, 25), DETECTORS)
    (block,), (single,) = merged["lockstep"], merged["coordination"]
    assert (block.accounts("follower").tolist(), block.details["also"]) == (list(range(12)), ["5 points."])
    assert single.accounts("member").tolist() == [0]
