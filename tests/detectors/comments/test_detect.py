import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shillscope.detectors.comments import PAPER, Settings
from shillscope.detectors.comments.card import SIGNS
from shillscope.detectors.comments.wording import FEW_ON_MANY, MANY_ON_FEW, MANY_ON_ONE
from shillscope.errors import NotEnoughData
from shillscope.simulate import phrases
from shillscope.simulate.background import follow_graph
from shillscope.simulate.comments import all_fans, campaign, demo_part, honest_comments
from shillscope.simulate.scenario import Scenario
from tests.detectors.comments.running import HONEST, LONG, crowd, run

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("seed", [7])
def test_the_demo_flags_its_campaign_and_no_fan(seed):
    scenario = demo_part(follow_graph(3000, seed), seed)
    flagged, detection = run(scenario)
    assert flagged == scenario.planted["CommentSpammer"]
    (finding,) = detection.findings
    assert finding.name.endswith(".example")
    assert finding.name not in finding.summary
    assert sum(finding.plots[0].series[0].y) == finding.details["comment_count"] == 60
    assert detection.plots[0].series[-1].x
    assert "decided no flag" in detection.plots[0].caption
    assert SIGNS["spun"] in finding.summary and "motif" not in finding.summary


@pytest.mark.parametrize(
    ("strategy", "name", "link", "pitch"),
    [
        ("few_on_many", FEW_ON_MANY, False, 3),
        ("many_on_few", MANY_ON_FEW, False, 4),
        ("many_on_one", MANY_ON_ONE, False, 5),
        ("many_on_one", MANY_ON_ONE, True, 0),
    ],
)
def test_each_strategy_is_one_campaign_across_windows_in_any_script(strategy, name, link, pitch):
    attack = campaign(HONEST, strategy, 1, link=link, pitch=pitch, hours=500, disguised=True)
    flagged, detection = run(HONEST + all_fans(HONEST, 2) + attack, Settings(window_hours=24))
    assert flagged == attack.planted["CommentSpammer"]
    (finding,) = detection.findings
    assert finding.details["strategy"] == name
    assert finding.details["window_count"] > 10


def test_two_pitches_for_one_link_are_one_campaign():
    texts = [f"{LONG} prize.example"] * 3 + [f"{phrases.SHARING[1:120]} prize.example"] * 3
    flagged, detection = run(HONEST + crowd(texts, posts=6))
    assert len(flagged) == 6
    assert [finding.name for finding in detection.findings] == ["prize.example"]


@pytest.mark.parametrize(
    "texts",
    [
        [LONG] * 50,
        [f"{phrases.CHORUS[0]} https://youtu.be/invented"] * 50,
        ["https://tour.example.org/live-session"] * 50,
    ],
)
def test_a_quotation_or_a_bare_link_is_not_enough(texts):
    assert not run(HONEST + crowd(texts, posts=2))[0]


def test_a_rare_template_joins_by_the_campaigns_link_but_a_warning_and_a_copied_author_do_not():
    spam = [f"{LONG} prize.example"] * 12
    rare = ["my parcel finally came on Tuesday, many thanks to everyone at prize.example"] * 2
    honest = ["prize.example is a scam"] * 2 + [LONG]
    flagged, detection = run(HONEST + crowd(spam + rare + honest, posts=4))
    assert flagged == {f"x{i}" for i in range(14)}
    assert len(detection.findings) == 1


def test_a_rare_template_joins_by_a_name_that_runs_through_the_campaigns_templates():
    texts = (
        [LONG] * 8 + [phrases.SHARING[1:120]] * 8 + ["my uncle quit his job on Tuesday and bought a boat"] * 2
    )
    scenario = crowd([f"{text}, search for “Quillon Fast Money”" for text in texts], posts=18)
    account = pl.Series([f"x{i % 4}" for i in range(16)] + ["y0", "y1"])
    flagged, detection = run(
        HONEST + Scenario({"comments": scenario.tables["comments"].with_columns(user_id=account)})
    )
    assert flagged == set(account)
    assert len(detection.findings) == 1


def test_a_chain_message_on_many_posts_is_not_enough():
    assert not run(HONEST + crowd([LONG] * 50, posts=25))[0]


def test_by_default_motifs_are_not_counted_where_nothing_is_odd():
    assert run(HONEST)[1].details["profiles"] == 0


def test_when_asked_motifs_flag_a_campaign_that_pushes_nothing_and_say_so():
    spun = campaign(HONEST, "few_on_many", 1, link=False, named=False)
    comments = spun.tables["comments"].with_columns(pl.col("text").str.to_lowercase())  # not even a name
    attack = Scenario({"comments": comments}, spun.planted)
    assert not run(HONEST + attack)[0]
    flagged, detection = run(HONEST + attack, Settings(evidence="all"))
    assert flagged == attack.planted["CommentSpammer"]
    assert detection.findings[0].details["rules"] == ["motifs"]


def test_comments_without_times_are_judged():
    attack = campaign(HONEST, "many_on_few", 1)
    flagged, detection = run(Scenario({"comments": (HONEST + attack).tables["comments"].drop("at")}))
    assert flagged == attack.planted["CommentSpammer"]
    assert "no time" in detection.notes[0]


def test_where_everyone_uses_stock_phrases_they_are_no_evidence():
    rng = np.random.default_rng(0)
    words = np.array(["".join(word) for word in rng.choice(list("abcdefghijklmnop"), (500, 6))])
    frames = rng.choice(words, (20, 14))[rng.integers(20, size=400)]
    frames[:, [3, 7, 10]] = rng.choice(words, (400, 3))
    assert not run(crowd([" ".join(frame) for frame in frames], posts=30))[0]


def test_twenty_thousand_equal_comments_make_no_pairs():
    flagged, detection = run(
        crowd([f"{LONG} prize.example"] * 20_000, gap=0.003), Settings(motif_budget=1000)
    )
    assert len(flagged) == 20_000
    assert detection.details["similar_pairs"] == 0


def test_the_papers_settings_find_a_burst_of_spam():
    busy = honest_comments(1500, 500, 40, seed=3, days=1)
    attack = campaign(busy, "few_on_many", 1, hours=3)
    assert run(busy + attack, PAPER)[0] >= attack.planted["CommentSpammer"]


def test_other_tables_change_nothing():
    scenario = HONEST + campaign(HONEST, "many_on_few", 1)
    alone, beside = run(scenario)[1], run(scenario + follow_graph(2000, 0))[1]
    assert alone.scores.drop("user").equals(beside.scores.drop("user"))


@pytest.mark.parametrize("texts", [[], [None] * 9, ["", "k", "😂"] * 9, [LONG]])
def test_too_little_text_says_what_is_missing(texts):
    with pytest.raises(NotEnoughData, match="comments table"):
        run(crowd(pl.Series(texts, dtype=pl.String)))


ODD = ["try 𝐖𝐈𝐍𝟖𝟖 today, friends", "call 0161 496 0753 or @some_one", "x.com/a a.org/b-c-d 例子.中国 \x00"]


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(
            st.sampled_from("abcde"),
            st.sampled_from("pqr"),
            st.sampled_from([LONG, f"{LONG} a.example", "k" * 40, "www.only-a-link.example", *ODD])
            | st.text("abc 好.", min_size=15).map(lambda text: text + "x" * 15),
            st.none() | st.integers(-(10**6), 10**9),
        ),
        min_size=4,
        max_size=14,
        unique=True,
    ),
    st.sampled_from(
        [Settings(), Settings(evidence="all"), Settings(evidence="motifs", motifs=("ab-aW",), min_copies=2)]
    ),
)
def test_small_odd_data_gives_valid_scores(rows, chosen):
    schema = {"user_id": pl.String, "post_id": pl.String, "text": pl.String, "at": pl.Int64}
    detection = run(Scenario({"comments": pl.DataFrame(rows, schema, orient="row")}), chosen)[1]
    assert detection.scores.height == len({row[0] for row in rows})
