import polars as pl
import pytest

from benchmarks.accuracy.retweets import among_weibo, read_weibo
from benchmarks.common import precision_recall_f1
from shillscope.detectors.network import Network
from shillscope.detectors.retweets import EVIDENCE, PAPER, Settings, detect
from shillscope.errors import NotEnoughData
from shillscope.simulate.background import follow_graph
from shillscope.simulate.retweets import SHAPES, buyer, demo_part, honest_threads, news_account
from shillscope.simulate.scenario import Scenario
from shillscope_tables.kinds import TIME

pytestmark = pytest.mark.filterwarnings("error")

QUICK = Settings(runs=3)


def run(tables, settings=QUICK):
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


@pytest.mark.parametrize("settings", [QUICK, PAPER])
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


def test_buyers_among_real_weibo_threads(real_data):
    scenario, kinds, _ = among_weibo(read_weibo(real_data), 16, seed=11)
    assert precision_recall_f1(run(scenario.tables)[0], set(kinds))[2] >= 0.9
