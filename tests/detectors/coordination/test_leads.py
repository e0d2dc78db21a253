"""Small versions of the leads benchmark, the honest cases beside them, and what a lead says."""

import numpy as np
import polars as pl
import pytest

from benchmarks.accuracy.coordination.cases import together
from benchmarks.accuracy.leads import coordination as benchmark
from benchmarks.accuracy.leads.blind_spots import BLIND_SPOTS
from benchmarks.accuracy.leads.trial import shown
from shillscope.simulate.coordination import acts, as_posts, burst, fading, stories
from shillscope.simulate.scenario import DAY
from tests.scan.in_process import in_parts

PEOPLE = [f"u{n}" for n in range(6000)]
NEWS = stories("news.example", 80, 0, days=10)


@pytest.fixture(scope="module")
def retweets():
    rows = acts(PEOPLE, NEWS, fading(), 1, turnout=0.015).join(NEWS, "id", maintain_order="left")
    return {"retweets": rows.rename({"id": "post_id", "born": "post_created_at"})}


@pytest.fixture(scope="module")
def tweets():
    return {"posts": as_posts(acts(PEOPLE, NEWS, fading(), 1, turnout=0.005), "t", 1)}


def leads(tables):
    return shown(tables, "coordination").leads


def assert_the_best_lead(planted):
    answer = shown(planted.tables, "coordination")
    assert (answer.flagged, answer.place_of(planted.accounts)) == (set(), 1)
    lead, accounts = answer.leads[0]
    assert len(accounts & planted.accounts) >= 0.75 * len(planted.accounts)
    return lead


def test_every_blind_spot_is_planted():
    assert set(benchmark.ATTACKS) == set(BLIND_SPOTS["coordination"])


def test_honest_readers_give_no_lead(retweets, tweets):
    assert leads(retweets) == leads(tweets) == []


@pytest.mark.parametrize(
    "name", ["a pair", "used twice", "one sitting", "as soon as it appears", "a long shift"]
)
def test_what_is_not_flagged_among_retweets_is_a_lead(name, retweets):
    assert_the_best_lead(benchmark.IN_RETWEETS[name](retweets, 1))


@pytest.mark.parametrize("name", benchmark.IN_TWEETS)
def test_what_is_not_flagged_among_tweets_is_a_lead(name, tweets):
    lead = assert_the_best_lead(benchmark.IN_TWEETS[name](tweets, 1))
    assert lead.texts and lead.plots[0].series[0].x


@pytest.mark.parametrize("name", benchmark.CROWDS)
def test_a_crowd_that_comes_once_is_a_lead_and_never_a_flag(name, tweets):
    lead = assert_the_best_lead(benchmark.CROWDS[name](tweets, 1))
    assert lead.summary.startswith("300 accounts") and "100% of them do nothing else" in lead.summary
    assert lead.name == ("#harbourplan" if "hashtag" in name else None)
    assert not any(word in f"{lead.summary} {lead.details}" for word in ("harbour", "Ana", "planted"))


def test_a_dozen_in_one_second_twice(retweets):
    lead = assert_the_best_lead(benchmark.SAME_SECOND(retweets, 1))
    assert len(lead.posts) == 2 and "the same second" in lead.summary and "1 more such crowd" in lead.summary


def test_a_crowd_is_seen_where_every_account_acts_once():
    times = np.concatenate([np.arange(200) * 431, 40_000 + np.arange(200) // 4]) + 1_700_000_000
    rows = pl.DataFrame({"user_id": PEOPLE[:400], "post_id": "p", "at": times})
    ((_, accounts),) = leads({"retweets": rows})
    assert set(PEOPLE[200:400]) <= accounts and len(accounts) <= 202


def test_a_rush_with_a_tail_is_a_weaker_crowd_and_rounded_times_are_none(retweets):
    strangers, post = [f"s{n}" for n in range(400)], NEWS[:1]
    later = post.with_columns(pl.col("born") + DAY)
    woken, ordered = (acts(strangers, later, timing, 1) for timing in (fading(120, 1.2), burst(420)))
    rounded = acts(strangers, post, fading(), 1).with_columns(pl.col("at") // DAY * DAY)
    ((with_tail, _),), ((without, _),) = (
        leads(together(retweets, {"retweets": rows.rename({"id": "post_id"})})) for rows in (woken, ordered)
    )
    assert with_tail.details["points"] < without.details["points"] / 2
    assert leads({"retweets": rounded.rename({"id": "post_id"})}) == []


def test_what_was_not_collected_was_not_quiet():
    rows = acts(PEOPLE[:300], NEWS[:1], burst(60), 1).rename({"id": "post_id"})
    assert leads({"retweets": rows}) == []


def test_one_message_with_many_hashtags_makes_no_circle(tweets):
    message = NEWS[:1].with_columns(id=pl.lit(" ".join(f"#tag{n}" for n in range(15))))
    copies = as_posts(acts([f"s{n}" for n in range(30)], message, fading(), 1), "c", 1)
    assert leads(together(tweets, {"posts": copies})) == []


def test_a_group_that_just_misses_the_rate_is_a_lead(retweets):
    trio = benchmark.retweeting(3, 3, burst(5, DAY, 2 * DAY))(retweets, 1)
    assert "not unlikely enough for a flag" in assert_the_best_lead(trio).summary
    assert (
        shown(trio.tables, "coordination", **{"coordination.false_discovery_rate": 0.2}).flagged
        == trio.accounts
    )


@pytest.mark.parametrize("name", ["one short slogan", "one hashtag amid random words"])
def test_a_scan_in_parts_has_the_crowd(name, tweets):
    planted = benchmark.CROWDS[name](tweets, 1)
    judged = in_parts("coordination", planted.tables, 5000)
    assert judged.findings == []
    assert planted.accounts in [lead.members["member"] for lead in judged.leads]
