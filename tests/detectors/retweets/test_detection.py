import re

import numpy as np
import polars as pl
import pytest

from benchmarks.accuracy.leads.retweets import ORDERS, same_orders
from benchmarks.accuracy.leads.trial import shown
from benchmarks.accuracy.retweets import cases, crowds
from shillscope.detectors.network import Network
from shillscope.detectors.retweets import EVIDENCE, PAPER, Settings, detect
from shillscope.errors import NotEnoughData
from shillscope.simulate.background import follow_graph
from shillscope.simulate.retweets import (
    LOOKALIKES,
    SHAPES,
    Order,
    boost,
    buyer,
    demo_part,
    honest_threads,
    lookalike,
    news_account,
)
from shillscope.simulate.scenario import DAY, END, Scenario
from shillscope_tables.kinds import TIME

pytestmark = pytest.mark.filterwarnings("error")

DEFAULT = Settings()
WITH_OUTLIERS = Settings(outliers=True, runs=3)


def run(tables, settings=DEFAULT):
    network = Network.from_tables(**tables)
    detection = detect(network, settings)
    return set(network.ids_of(detection.members("author"))), detection, network


def with_buyers(count):
    scenario = honest_threads(40, 800, 40_000, 5000, seed=1)
    scenario += news_account("news", [f"u{i}" for i in range(5000)], seed=2)
    for i in range(count):
        scenario += buyer(f"b{i}", SHAPES[i % 3], seed=i)
    return scenario


@pytest.fixture(scope="module")
def scenario():
    return with_buyers(3)


def test_the_demo_buyer_is_found_with_its_crew():
    demo = demo_part(follow_graph(3000, 7), 7)
    flagged, detection, _ = run(demo.tables, Settings())
    assert flagged == demo.planted["RetweetFraud"]
    assert len(detection.members("retweeter")) == 80
    assert detection.findings[0].score >= 0.75
    assert "by this author or by someone else" in detection.findings[0].summary
    assert set(detection.scores.columns) == {"user", "score", *EVIDENCE}


@pytest.mark.parametrize("buyers", [0, 3, 24])
def test_buyers_are_flagged_and_the_news_account_is_not(buyers):
    flagged, detection, _ = run(with_buyers(buyers).tables)
    assert flagged == {f"b{i}" for i in range(buyers)}
    assert (detection.scores["score"] >= 0.5).sum() == buyers
    assert len(detection.members("retweeter")) == 0


@pytest.mark.parametrize("whose", ["", "1"])
def test_times_rounded_to_the_minute_for_all_or_some(scenario, whose):
    affected = scenario.tables["posts"].filter(pl.col("author_id").str.ends_with(whose))["id"].implode()
    rounded = pl.when(pl.col("post_id").is_in(affected)).then(pl.col("at").dt.truncate("1m")).otherwise("at")
    tables = {**scenario.tables, "retweets": scenario.tables["retweets"].with_columns(rounded)}
    assert run(tables)[0] == scenario.planted["RetweetFraud"]


@pytest.mark.parametrize("known", [0, 500])
def test_missing_post_times(scenario, known):
    posts = scenario.tables["posts"].with_columns(pl.when(pl.int_range(pl.len()) < known).then("created_at"))
    assert run({**scenario.tables, "posts": posts})[0] == scenario.planted["RetweetFraud"]


def test_threads_cut_off_by_the_end_of_collection_are_left_out(scenario):
    end = scenario.tables["retweets"]["at"].max()
    late = honest_threads(1, 30, 30_000, 5000, seed=5, prefix="late").tables
    start = pl.lit(end) - pl.duration(minutes=9)
    moved = late["retweets"].join(late["posts"], left_on="post_id", right_on="id")
    moved = moved.select("user_id", "post_id", at=start + (pl.col("at") - pl.col("created_at")))
    extra = {
        "posts": late["posts"].with_columns(author_id=pl.lit("late"), created_at=start),
        "retweets": moved.filter(pl.col("at") <= end),
    }
    flagged, detection, network = run((scenario + Scenario(extra)).tables)
    assert flagged == scenario.planted["RetweetFraud"]
    assert "late" not in network.ids_of(detection.scores["user"].to_numpy())
    assert "cut them off" in detection.notes[0]


def test_threads_cut_off_by_a_collectors_limit_accuse_nobody():
    tables = with_buyers(0).tables
    first = tables["retweets"].sort("at").group_by("post_id").head(60)
    flagged, detection, _ = run({**tables, "retweets": first})
    assert not flagged
    assert any("limit" in note for note in detection.notes)


def test_tiny_threads_and_authors_with_few_get_no_score(scenario):
    thin = buyer("tiny", "burst", 1, package=2) + buyer("seldom", "burst", 2, threads=3)
    _, detection, network = run((scenario + thin).tables)
    assert {"tiny", "seldom"}.isdisjoint(network.ids_of(detection.scores["user"].to_numpy()))


@pytest.mark.parametrize("settings", [DEFAULT, WITH_OUTLIERS, PAPER])
def test_identical_authors_are_no_outliers(settings):
    rows = [
        (f"r{k}", f"{author}-{post}", post * 1e5 + k, f"a{author}")
        for author in range(20)
        for post in range(25)
        for k in range(6)
    ]
    retweets = pl.DataFrame(rows, ["user_id", "post_id", "at", "author_id"], orient="row")
    flagged, detection, _ = run({"retweets": retweets}, settings)
    assert not flagged
    assert detection.scores["score"].max() < 0.01


def test_the_papers_settings_find_a_plain_buyer():
    scenario = honest_threads(60, 2400, 80_000, 5000, seed=1) + buyer("b", "steady drip", seed=1)
    assert "b" in run(scenario.tables, PAPER)[0]


@pytest.mark.parametrize(
    ("kind", "change", "message"),
    [
        ("retweets", pl.lit(None, TIME).alias("at"), "exact time"),
        ("retweets", pl.col("at").dt.truncate("1d"), "rounded to the hour or the day"),
        ("posts", pl.lit(None).alias("author_id"), "known author"),
        ("posts", pl.col("author_id").str.head(1), "Only 3 authors"),
    ],
)
def test_unusable_data_is_named(scenario, kind, change, message):
    with pytest.raises(NotEnoughData, match=message):
        run({**scenario.tables, kind: scenario.tables[kind].with_columns(change)})


def test_honest_threads_have_the_sizes_asked_for():
    tables = honest_threads(7, 90, 1234, 50, seed=0).tables
    assert (tables["posts"]["author_id"].n_unique(), len(tables["posts"])) == (7, 90)
    assert len(tables["retweets"]) == 1234


def boosted(scenario, order, every=1, posts=None):
    """The scenario in which its first author with 20 posts buys, and that author."""
    own = next(own for own in scenario.tables["posts"].partition_by("author_id") if len(own) >= 20)
    return scenario + boost(own.gather_every(every)[:posts], order, seed=4), own["author_id"][0]


@pytest.fixture(scope="module")
def honest():
    return with_buyers(0)


CREW = [f"c{i}" for i in range(200)]


@pytest.mark.parametrize(
    ("order", "every", "words"),
    [
        (Order(["burst"]), 5, "stop at once|one burst"),
        (Order(["flash"], 200), 2, "all at once|one burst"),
        (Order(["steady drip"], 40), 4, "equal gaps"),
        (Order(["random drip"]), 1, "even pace|no other author"),
        (Order(["rush"], crew=CREW), 5, "same accounts"),
        (Order(["burst", "steady drip", "swell"], 100, CREW, 0.7, 0.7), 1, "same accounts|even pace"),
    ],
)
def test_buyers_with_an_audience_and_the_reason_given(honest, order, every, words):
    scenario, author = boosted(honest, order, every)
    flagged, detection, network = run(scenario.tables)
    assert flagged == {author}
    (finding,) = detection.findings
    assert re.search(words, finding.summary) and "ND-Sync" not in finding.summary
    assert set(network.ids_of(detection.members("retweeter"))) <= set(order.crew)
    assert bool(order.crew) == ("retweeter" in finding.members)


def test_the_finding_names_the_boosted_posts_and_the_batch(honest):
    scenario, _ = boosted(honest, Order(["steady drip"], 300), every=5)
    _, detection, network = run(scenario.tables)
    (finding,) = detection.findings
    bought = scenario.tables["retweets"].filter(pl.col("user_id").str.contains("-b"))["post_id"]
    assert set(network.post_ids.gather(finding.posts)) == set(bought)
    assert finding.details["batch_retweets"] == pytest.approx(300, rel=0.25)


def test_bots_on_one_post_accuse_nobody(honest):
    assert not run(boosted(honest, Order(["burst"], 5000), posts=1)[0].tables)[0]


def test_honest_lookalikes_are_not_flagged(honest):
    tables = (honest + cases.lookalikes(4, seed=3)).tables
    flagged, detection, _ = run(tables)
    assert not flagged
    assert detection.scores.height == 41 + 4 * len(LOOKALIKES)


@pytest.mark.parametrize(("readers", "unled_flags"), [(200, {"modest"}), (1500, set())])
def test_a_large_accounts_readers_are_excused_if_it_leads_or_they_change(honest, readers, unled_flags):
    rng, rows = np.random.default_rng(0), []
    for post in range(12):
        posted = END - (30 + post) * DAY
        woke = posted + int(rng.integers(2000, 9000))
        rows.append(("star", f"w{post}", woke, "modest", posted))
        for reader in rng.permutation(readers)[:100]:
            rows.append((f"r{reader}", f"w{post}", woke + 1 + int(rng.exponential(200)), "modest", posted))
    columns = ["user_id", "post_id", "at", "author_id", "post_created_at"]
    waves = pl.DataFrame(rows, columns, orient="row")
    waves = waves.with_columns((pl.col("at", "post_created_at") * 10**6).cast(TIME))
    assert not run((honest + Scenario({"retweets": waves})).tables)[0]
    unled = waves.filter(pl.col("user_id") != "star")
    assert run((honest + Scenario({"retweets": unled})).tables)[0] == unled_flags


def test_a_collector_that_leaves_every_post_early_accuses_nobody(honest):
    busy = honest + buyer("even", "random drip", 1, package=1200)
    posts, retweets = busy.tables["posts"], busy.tables["retweets"]
    posted = retweets.join(posts, left_on="post_id", right_on="id", maintain_order="left")["created_at"]
    age = (retweets["at"] - posted).dt.total_seconds()
    # Cut while "even" is at full pace, where a steady audience would look the same.
    early = retweets.filter(age <= age.filter(retweets["post_id"].str.starts_with("even")).quantile(0.2))
    assert run(busy.tables)[0] == {"even"}
    assert not run({"posts": posts, "retweets": early})[0]


def test_a_collector_that_stamps_retweets_in_batches_accuses_nobody():
    polled = pl.col("at").dt.truncate("1h") + pl.duration(seconds=pl.int_range(pl.len()) % 7)
    tables = honest_threads(20, 300, 60_000, 50_000, seed=2).tables
    flagged, detection, _ = run({**tables, "retweets": tables["retweets"].with_columns(polled)})
    assert not flagged
    assert any("Signs ignored" in note for note in detection.notes)


def test_retweets_of_posts_with_no_known_author_change_nothing(scenario):
    orphans = buyer("nobody", "burst", 1).tables["retweets"]
    assert run((scenario + Scenario({"retweets": orphans})).tables)[0] == scenario.planted["RetweetFraud"]


def test_robpca_ranks_a_lead_and_flags_only_on_request(honest):
    tables = (honest + buyer("mimic", "mimic", seed=1, size_spread=0.15)).tables
    flagged, detection, network = run(tables)
    assert not flagged and network.ids_of(detection.leads[0].members["author"]) == ["mimic"]
    assert detection.scores["outlier_votes"].max() > 0.5 and "unusually alike" in detection.notes[-1]
    flagged, detection, _ = run(tables, WITH_OUTLIERS)
    assert "mimic" in flagged and detection.plots[0].title == "Outlier map"
    assert all("ND-Sync alone" in found.summary and found.score < 0.75 for found in detection.findings)


def test_orders_of_one_size_and_start_are_flagged_however_they_fade(honest):
    buyers = same_orders(6, 1)
    flagged, detection, _ = run((honest + buyers).tables)
    assert flagged <= buyers.planted["RetweetFraud"] and len(flagged) >= 5
    assert any("even a steady audience varies more in" in found.summary for found in detection.findings)


def test_a_relay_bot_gives_a_daily_post_no_steady_start(honest):
    daily = lookalike("daily", "morning readers", 3)
    relayed = daily.tables["posts"].select(
        user_id=pl.lit("relay"), post_id="id", at=pl.col("created_at") + pl.duration(seconds=61)
    )
    late = daily.tables["retweets"].with_columns(pl.col("at") + pl.duration(seconds=61))
    tables = {"posts": daily.tables["posts"], "retweets": pl.concat([late, relayed])}
    assert not run((honest + Scenario(tables)).tables)[0]


@pytest.mark.parametrize("name", ORDERS)
def test_an_order_that_shows_no_sign_is_a_lead(name, honest):
    planted = ORDERS[name](honest, 1)
    assert shown(planted.tables, "retweets").has(planted.accounts)


def test_quick_orders_and_honest_crowds_on_real_threads(real_data):
    honest = cases.regrouped(cases.read_twitter15(real_data), 12)
    scenario, buyers = crowds.with_quick_orders(honest, 12)
    assert len(run(scenario.tables)[0] & set(buyers)) >= 0.9 * len(buyers) > 0
    scenario, crowded = crowds.with_crowds(honest, 12)
    assert set(crowded.values()) == set(crowds.CROWDS)
    assert not run(scenario.tables)[0] & set(crowded)


def test_among_real_threads(real_data):
    wrong = honest = 0
    for real in (cases.read_twitter15(real_data), cases.read_weibo(real_data)):
        scenario, buyers = cases.with_buyers(cases.regrouped(real, 11), 0.15, 11)
        flagged, among_buyers, _ = run(scenario.tables)
        large = {id for id, one in buyers.items() if one.order.package >= 100 and one.boosted >= 4}
        assert len(flagged & large) >= 0.8 * len(large) > 0
        steady, among_steady, _ = run(cases.steady(real, 11).tables)
        wrong += len(flagged - set(buyers)) + len(steady)
        honest += among_buyers.scores.height - len(buyers) + among_steady.scores.height
    assert wrong <= 0.01 * honest
