"""Small versions of the accuracy benchmark's rows, and what a finding says."""

import numpy as np
import polars as pl
import pytest

import shillscope
from benchmarks.accuracy import coordination as benchmark
from shillscope.detectors import coordination
from shillscope.detectors.network import Network
from shillscope.scoring import engine, priors, settings
from shillscope.simulate.coordination import acts, as_posts, burst, fading, stories
from shillscope.simulate.retweets import honest_threads
from shillscope.simulate.scenario import DAY

CREW = [f"crew{n}" for n in range(10)]
POSTS = pl.DataFrame({"id": [f"p{n}" for n in range(12)], "born": 1_700_000_011 + 50_000 * np.arange(12)})


def crowd(posts=POSTS):
    return acts([f"u{n}" for n in range(2000)], posts, fading(), 1, turnout=0.05)


def flagged(retweets):
    return sorted(shillscope.detect("coordination", retweets=retweets).flagged)


def as_events(*tables):
    return pl.concat(tables).rename({"id": "post_id"})


@pytest.fixture(scope="module")
def background():
    tables = honest_threads(40, 450, 60_000, 25_000, seed=3).tables
    posts = tables["posts"].select("author_id", post_id="id", post_created_at="created_at")
    retweets = tables["retweets"].join(posts, "post_id", maintain_order="left")
    return {"retweets": retweets.with_columns(pl.col("at", "post_created_at").dt.epoch("s"))}


def test_planted_crews_are_found_and_honest_crowds_are_not(background):
    crews, honest = benchmark.planted(background["retweets"], seed=4)
    found = benchmark.flagged(benchmark.with_cases(background, crews | honest))
    assert {case: share for case, share in benchmark.shares(crews, found).items() if share < 0.9} == {}
    assert {case: share for case, share in benchmark.shares(honest, found).items() if share > 0.02} == {}
    members = set().union(*(accounts for accounts, _ in crews.values()))
    assert len(found - members) <= 0.01 * len(found)


def test_shuffling_within_each_post_leaves_no_finding(background):
    crews, _ = benchmark.planted(background["retweets"], seed=4)
    network = benchmark.with_cases(background, dict(list(crews.items())[:4]))
    assert benchmark.flagged(network)
    assert sum(bool(benchmark.flagged(benchmark.shuffled(network, seed))) for seed in range(20)) <= 1


def test_the_real_botnets_are_found_among_few_others(real_data):
    network, bots = Network.from_tables(**benchmark.real("twitter15")), benchmark.same_second_accounts()
    found = benchmark.flagged(network)
    assert len(found & bots) >= 0.95 * len(bots) and len(found - bots) <= 3413 / 20


@pytest.mark.parametrize(
    ("kind", "noun"), [("retweets", "retweeted"), ("likes", "liked"), ("comments", "answered")]
)
def test_it_needs_no_authors_and_no_follows(kind, noun):
    events = as_events(crowd(), acts(CREW, POSTS, burst(60), 2)).with_columns(text=pl.lit("yes"))
    (finding,) = shillscope.detect("coordination", **{kind: events}).findings
    assert finding["members"]["member"] == CREW and f"12 {noun}" in finding["summary"]


def test_near_identical_posts_are_enough():
    lines = as_posts(acts(["writer"], POSTS, fading(), 0), "line", 0)["text"]
    rows = acts(CREW, POSTS.with_columns(id=lines), burst(60), 2)
    posts = rows.select(author_id="user_id", created_at="at", text=pl.format("{} {}", "id", "user_id"))
    (finding,) = shillscope.detect("coordination", posts=posts.with_row_index("id")).findings
    assert (
        finding["members"]["member"] == CREW and finding["details"]["kinds"] == ["text"] and finding["texts"]
    )


def test_one_message_is_one_piece_of_evidence_however_much_it_holds():
    def pushing(messages):
        things = stories("a.example", messages, 0).with_columns(
            pl.format("{} #a{} #b{} @c{} https://b.example/{}", "id", *["born"] * 4).alias("id")
        )
        return shillscope.detect("coordination", posts=as_posts(acts(CREW, things, burst(20), 0), "m", 0))

    assert pushing(2).flagged == []
    assert pushing(4).scores.filter("flagged")["together"].to_list() == [4] * len(CREW)


def test_a_finding_names_what_was_pushed_who_benefits_and_who_goes_first():
    followers = acts(CREW[1:], POSTS, lambda thing, _, rng: 7200 + rng.uniform(5, 120, len(thing)), 2)
    star = acts(CREW[:1], POSTS, lambda thing, *_: np.full(len(thing), 7200), 2)
    network = Network.from_tables(
        retweets=as_events(crowd(), followers, star).with_columns(author_id=pl.lit("buyer"))
    )
    (finding,) = coordination.detect(network, coordination.Settings()).findings
    named = {role: network.ids_of(accounts) for role, accounts in finding.members.items()}
    assert named == {"member": CREW, "first": CREW[:1], "beneficiary": ["buyer"]}
    assert sorted(finding.posts) == list(range(12))
    assert "followers woken" in finding.summary and 0.5 <= finding.score < priors.CONFIDENT
    members, others = finding.plots[0].series
    assert set(members.y) == set(range(1, 11)) and min(others.y) == 11
    off_centre = [np.abs(series.x - np.round(series.x)).mean() for series in (members, others)]
    assert len(members.x) == 80 and off_centre[0] < off_centre[1] / 5


def test_a_group_is_named_after_the_hashtag_or_site_that_it_pushed_most():
    def name(sites):
        things = [f"https://{site}.example/{n} #often" for n, site in enumerate(sites)]
        things = POSTS.with_columns(id=pl.Series([things[0] + " #aside", *things[1:]]))
        posts = as_posts(acts(CREW, things, burst(20), 0), "m", 0)
        (finding,) = coordination.detect(Network.from_tables(posts=posts), coordination.Settings()).findings
        return finding.name

    assert name("aaaabbbbcccc") == "#often"
    assert name("a" * 12) == "a.example"


def test_batches_hours_apart_are_one_finding():
    def in_two_batches(thing, things, rng):
        return 3600 + 20_000 * rng.integers(2, size=len(thing)) + rng.uniform(0, 5, len(thing))

    bots = [f"bot{n:02}" for n in range(40)]
    (finding,) = shillscope.detect(
        "coordination", retweets=as_events(crowd(), acts(bots, POSTS, in_two_batches, 2))
    ).findings
    assert finding["members"]["member"] == bots


def test_estimated_and_rounded_times_are_no_synchrony():
    estimated = as_events(acts(CREW, POSTS, burst(1), 2)).with_columns(approximate=True)
    assert flagged(pl.concat([as_events(crowd()), estimated], how="diagonal")) == []
    assert flagged(as_events(acts(CREW, POSTS, fading(), 2)).with_columns(pl.col("at") // DAY * DAY)) == []


def test_regulars_in_a_surge_that_everyone_joined_are_not_flagged():
    surge = burst(60, 7200, 7200)
    regulars, passers_by = (
        acts(CREW, POSTS, surge, 2),
        acts([f"v{n}" for n in range(9000)], POSTS, surge, 3, 0.01),
    )
    assert flagged(as_events(crowd(), regulars)) == CREW
    assert flagged(as_events(crowd(), regulars, passers_by)) == []


def test_throwaway_accounts_in_its_bursts_do_not_hide_a_crew():
    order = burst(60, 7200, 7200)
    throwaways = acts([f"v{n}" for n in range(9000)], POSTS, order, 3, 1 / 9000)
    rows = pl.concat([acts(CREW, POSTS, order, 2), throwaways]).join(POSTS, "id")
    assert flagged(as_events(rows).rename({"born": "post_created_at"})) == CREW


def test_a_summary_calls_its_odds_an_estimate_and_stops_at_a_million():
    rows = as_events(crowd(), acts(CREW, POSTS, burst(5), 2))
    (finding,) = shillscope.detect("coordination", retweets=rows).findings
    assert finding["details"]["rarity"] > 9 and "an estimated 1 in a million or less" in finding["summary"]


def test_a_time_zone_between_posts_and_retweets_does_not_age_the_quick():
    posts = pl.DataFrame({"id": [f"q{n}" for n in range(40)], "born": 1_700_000_011 + 50_000 * np.arange(40)})
    rows = pl.concat([crowd(posts), acts(CREW, posts, fading(45, 0.7), 2)]).join(posts, "id")
    assert flagged(as_events(rows).with_columns(post_created_at=pl.col("born") - 8 * 3600)) == []


def test_strangers_who_scroll_one_thread_at_once_are_not_flagged():
    thread = POSTS.with_columns(born=1_700_000_011 + 5 * pl.int_range(12))
    assert flagged(as_events(crowd(thread), acts(CREW, thread, burst(10, 9000, 9000), 2))) == []


def test_confident_flags_are_priors_of_linking_and_comments_share_is_known():
    rows = as_events(crowd(), acts(CREW, POSTS, burst(30), 2)).with_columns(text=pl.lit("yes"))
    for kind, share in (("retweets", 0), ("comments", 1)):
        network = Network.from_tables(**{kind: rows})
        accounts = engine.score(network, settings.resolve(["coordination"], {}, {})).accounts
        told = priors.with_flags(network.priors, accounts, "linking")
        assert network.ids_of(told["user"].to_numpy()) == CREW and set(told["source"]) == {"coordination"}
        assert accounts["coordination_from_comments"].drop_nulls().to_list() == [share] * len(CREW)


def newsroom(clients, sites):
    """Three accounts post seven articles within seconds, an hour after a reader quoted each headline."""
    rng = np.random.default_rng(0)

    def words():
        return " ".join("".join(rng.choice(list("abcdefghijklmnop"), 7)) for _ in range(9))

    rows = [(f"reader{n % 150}", int(rng.integers(7 * DAY)), words(), "Phone") for n in range(400)]
    for day in range(7):
        headline, at = words(), day * DAY + int(rng.integers(4000, DAY))
        rows.append(("bystander", at - 3600, f"Reading: {headline}", "Phone"))
        text = f"{headline} https://{sites[day % len(sites)]}/{day}"
        rows += [(f"staff{n}", at + 2 * n, text, clients[n % len(clients)]) for n in range(3)]
    posts = pl.DataFrame(rows, ["author_id", "created_at", "text", "client"], orient="row")
    posts = posts.with_row_index("id").with_columns(pl.col("created_at") + 1_700_000_000)
    (finding,) = shillscope.detect("coordination", posts=posts).findings
    assert sorted(finding["members"]["member"]) == ["staff0", "staff1", "staff2"]
    return finding


def test_one_sites_feed_through_one_app_is_named_and_ranks_below_a_group_that_varies_either():
    feed = newsroom(["Press plug-in"], ["courier.example"])
    assert feed["name"] == "courier.example, through Press plug-in"
    assert "one site" in feed["summary"] and "one app" in feed["summary"]
    for concealed in (
        (["Phone", "Web", "Tablet"], ["courier.example"]),
        (["Web"], ["a.example", "b.example"]),
    ):
        assert newsroom(*concealed)["score"] > 0.75 > feed["score"]


def test_only_members_are_quoted_though_an_outsider_wrote_first():
    texts = newsroom(["Web"], ["courier.example"])["texts"]
    assert len(texts) == 3 and all("courier.example" in text for text in texts)
