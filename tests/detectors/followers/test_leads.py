import numpy as np
import polars as pl
import pytest

from benchmarks.accuracy.leads.followers import bought
from benchmarks.accuracy.leads.trial import shown
from shillscope.detectors.followers import PAPER, WEAK_LEAD_SCORE, Settings, detect, pictures
from shillscope.detectors.network import Network
from shillscope.errors import NotEnoughData
from shillscope.simulate.followers import profiles

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def users():
    return profiles(1200, seed=1).tables["users"]


def test_only_the_strongest_weak_leads_are_leads_and_they_rank_low(users):
    network = Network.from_tables(users=users)
    detection = detect(network, Settings())
    weak = detection.scores.filter(pl.col("score") >= WEAK_LEAD_SCORE).sort("honest_share")
    assert not detection.findings and len(weak) > 5
    assert [lead.members["account"].item() for lead in detection.leads] == weak["user"][:5].to_list()
    assert detection.leads[0].score < 0.49 * 3 / 4  # what three times a card's `lead` scores
    assert "It is not flagged, since" in detection.leads[0].summary
    assert not detect(network, PAPER).leads


def test_a_lone_buyer_is_shown(users):
    planted = bought(users.drop("listed_count"), 1, 1, 20_000)
    assert shown(planted.tables, "followers").has(planted.accounts)


def test_a_verified_buyer_is_a_lead_with_that_doubt(users):
    users = users.with_columns(verified=pl.int_range(pl.len()) < 12)
    planted = bought(users, 1, 1, 200_000, pl.lit(True).alias("verified"))
    run = shown(planted.tables, "followers")
    (lead,) = [lead for lead, accounts in run.leads if accounts == planted.accounts]
    assert not run.flagged and "since it is verified" in lead.summary


def test_the_picture_marks_accounts_and_says_which_it_cannot(users):
    network = Network.from_tables(users=users, follows={"follower_id": ["u0"], "followee_id": ["unseen"]})
    (plain,) = pictures(network, Settings(), np.empty(0, np.int32))
    (marked,) = pictures(network, Settings(), network.user_ids.search_sorted(["u7", "unseen"]).to_numpy())
    assert [len(series.x) for series in plain.series] == [len(users)] and "left out" not in plain.caption
    assert marked.series[1].y == users.filter(id="u7")["followers_count"].to_list()
    assert "left out" in marked.caption
    with pytest.raises(NotEnoughData):
        pictures(Network.from_tables(users=users[:5]), Settings(), np.empty(0, np.int32))
