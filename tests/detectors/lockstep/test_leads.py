"""Small versions of the leads benchmark."""

import pytest

from benchmarks.accuracy.leads.lockstep import LONE_RINGS, PLANS
from benchmarks.accuracy.leads.trial import shown
from shillscope.simulate.background import follow_graph
from shillscope.simulate.lockstep import mutual_community, plant_rings

BACKGROUND = follow_graph(4000, 3)


@pytest.mark.parametrize("name", PLANS)
def test_a_blind_spot_is_flagged_or_a_lead(name):
    scenario = PLANS[name][1](BACKGROUND, 1)
    assert shown(scenario.tables, "lockstep").has(scenario.planted["LockstepFollower"])


@pytest.mark.parametrize("name", LONE_RINGS)
def test_a_lone_ring_on_new_customers_is_flagged(name):
    ring, floor = LONE_RINGS[name]
    (planted,) = plant_rings(BACKGROUND, [ring], 1)
    flagged, bots = (
        shown((BACKGROUND + planted).tables, "lockstep").flagged,
        planted.planted["LockstepFollower"],
    )
    assert flagged <= bots and len(flagged) >= floor * len(bots)


def test_friends_who_follow_each_other_are_no_lead():
    friends = mutual_community(BACKGROUND, 1)
    (members,) = friends.lookalikes.values()
    assert shown((BACKGROUND + friends).tables, "lockstep").place_of(members) is None
