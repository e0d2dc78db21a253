"""Small versions of the accuracy benchmark's rows."""

import polars as pl
import pytest

import shillscope
from benchmarks.accuracy.comments import data
from benchmarks.common import precision_recall_f1
from shillscope.detectors.comments.card import SIGNS
from shillscope.simulate.comments import Crowd, styled
from shillscope.simulate.repeaters import REPEATERS, repeaters, warners
from shillscope.simulate.scams import SCAMS, scam
from shillscope.simulate.scenario import Scenario
from tests.detectors.comments.running import HONEST, run

pytestmark = pytest.mark.filterwarnings("error")

SHOWN_BY = {
    "five accounts that plug one video everywhere": "repeated",
    "a disguised name, reworded": "filtered",
    "a raid on a chat, with a plain name": "raid",
    "no address, letters swapped for their twins": "disguised",
    "a scripted thread": "script",
    "a pitch stored backwards": "hidden",
    "referral bots with serial handles": "serial",
}
STAGED = "staged threads, with a number in pieces"


@pytest.mark.parametrize("kind", [kind for kind in SCAMS if kind != STAGED])
def test_a_scam_is_one_campaign_for_each_pitch_and_its_reason_names_the_sign(kind):
    attack = scam(HONEST, kind, seed=5)
    flagged, detection = run(HONEST + attack)
    assert flagged == attack.planted["CommentSpammer"]
    assert len(detection.findings) == 1 + ("referral" in kind)
    sign = SHOWN_BY.get(kind, "templates" if "templates" in kind else "pasted")
    for finding in detection.findings:
        assert sign in finding.details["rules"] and SIGNS[sign] in finding.summary
        assert finding.name not in finding.summary


def test_a_staged_thread_is_flagged_as_a_whole_or_is_a_lead():
    attack = scam(HONEST, STAGED, seed=5)
    result = shillscope.detect("comments", **(HONEST + attack).tables)
    planted, flagged = attack.planted["CommentSpammer"], set(result.flagged)
    assert flagged <= planted and len(flagged) >= 0.75 * len(planted)
    assert planted - flagged <= {user for lead in result.leads for user in lead["members"]["spammer"]}
    assert all("vouched" in finding["details"]["rules"] for finding in result.findings)


def test_no_honest_repeater_is_flagged_even_amid_scams_in_the_same_language():
    parts = [repeaters(HONEST, kind, seed, f"h{seed}-") for seed, kind in enumerate(REPEATERS)]
    assert not run(sum(parts, HONEST))[0]
    scams = [scam(HONEST, kind, seed, f"s{seed}-") for seed, kind in enumerate(SCAMS)]
    assert {user[0] for user in run(sum(parts + scams, HONEST))[0]} == {"s"}


@pytest.mark.parametrize("kind", ["a wallet", "three templates with one link"])
def test_those_who_warn_of_a_scam_are_not_part_of_it(kind):
    attack = scam(HONEST, kind, seed=5)
    name = run(HONEST + attack)[1].findings[0].name
    assert run(HONEST + attack + warners(HONEST, name, seed=5))[0] == attack.planted["CommentSpammer"]


def test_a_script_is_found_by_its_threads_where_times_are_missing():
    attack = scam(HONEST, "a scripted thread", seed=5)
    replies = attack.tables["comments"].with_columns(parent_id=pl.col("post_id") + "-first")
    untimed = (HONEST + Scenario({"comments": replies})).tables["comments"].drop("at")
    assert run(Scenario({"comments": untimed}))[0] == attack.planted["CommentSpammer"]


def test_the_same_lines_scattered_over_posts_and_days_are_no_script():
    lines = scam(HONEST, "a scripted thread", seed=5).tables["comments"]["text"].to_list()
    assert not run(HONEST + Crowd(HONEST, 5, "h").comments(lines, hours=500))[0]


@pytest.mark.parametrize(
    "texts",
    [
        [f"{story} https://t.co/aB3dE5 via @dailycourier" for story in ("{0}", "{1}", "{2}")] * 5,
        [f"{story} - Courier.example https://t.co/aB3dE5" for story in ("{0}", "{1}", "{2}")] * 5,
        [f"{story} https://cour.example/3xKp9Qz" for story in ("{0}", "{1}", "{2}")] * 5,
        [f"NewsWire24: {story} https://t.co/aB3dE5" for story in ("{0}", "{1}", "{2}")] * 5,
        ["{0}, sign here: https://petition.example/bridge"] * 40,
        ["{1}. Ring the council on 020 7946 0321 #SaveOurSchool"] * 40,
    ],
)
def test_sharing_the_news_on_ones_own_timeline_is_no_campaign(texts):
    stories = (
        "The harbour bridge reopens on Monday after two years of repairs",
        "Council votes tonight on closing the last village school in the valley",
        "Scientists explain why our river turned bright green this summer",
    )
    assert not run(HONEST + Crowd(HONEST, 5, "h").own_posts([text.format(*stories) for text in texts]))[0]


def test_pages_that_each_come_with_their_own_headline_are_articles():
    headlines = (
        "Storm closes every school in the north",
        "Minister resigns over tax",
        "New frog found in a cave",
    )
    texts = [
        f"{headline}, full story in the Herald https://herald.example/a{n}"
        for n, headline in enumerate(headlines)
    ]
    assert not run(HONEST + Crowd(HONEST, 5, "h").comments(texts * 8))[0]


def test_a_chanted_name_is_no_flag_and_a_lead_only_if_nobody_varies_the_lines():
    crowd = Crowd(HONEST, 5, "h")
    lines = "{LETS GO OKAFOR|OKAFOR IS THE BEST|COME ON NOW OKAFOR|WHAT A SAVE BY OKAFOR}"
    for ending, is_raid in (("{|!|!!| 🔥}", False), ("", True)):
        flagged, detection = run(HONEST + crowd.comments(crowd.spin(lines + ending, 120), posts=1, hours=2))
        assert not flagged
        assert any(SIGNS["raid"] in lead.summary for lead in detection.leads) == is_raid


def test_a_styled_name_without_digits_counts_unless_people_also_just_type_it():
    pitch = "{Paid off my scooter|Bought a new fridge} after one lucky evening at NAME, no joke"
    crowd = Crowd(HONEST, 5, "h")
    texts = [text.replace("NAME", styled("GOLDFERN", 0)) for text in crowd.spin(pitch, 12)]
    (finding,) = run(HONEST + crowd.comments(texts))[1].findings
    assert (finding.name, finding.details["rules"]) == ("goldfern", ["pasted", "set_off"])
    typed = [f"{crowd.word()} Goldfern {crowd.word()} {crowd.word()}" for _ in range(12)]
    assert not run(HONEST + crowd.comments(texts + typed))[0]


def test_a_plain_code_counts_in_the_jargon_of_other_campaigns():
    crowd = Crowd(HONEST, 5, "h")

    jargon = ["jackpot", "payout", "deposit", "bonus", "spins", "wager", "cashback", "vip", "odds", "stake"]

    def pitches(name):
        return [" ".join([*crowd.rng.choice(jargon, 4, replace=False), crowd.word(), name]) for _ in range(8)]

    plain = pitches("MOSS55")
    disguised = [text for name in ("FERN77", "REED88", "PINE99") for text in pitches(styled(name, 0))]
    assert not run(HONEST + crowd.comments(plain))[0]
    found = run(HONEST + crowd.comments(plain + disguised))[1].findings
    assert "jargon" in {finding.name: finding for finding in found}["moss55"].details["rules"]


def test_a_line_with_a_brand_is_a_quotation_under_one_post_and_a_pitch_under_many():
    texts = ["nobody in this town fixes a radio faster than LampDoctor does"] * 12
    for posts, flags in ((1, 0), (12, 12)):
        assert len(run(HONEST + Crowd(HONEST, 5, "h").comments(texts, posts=posts))[0]) == flags


def test_viewers_who_repeat_the_uploaders_link_are_invited_to():
    texts = ["Tickets for the whole spring tour are on sale now at ourband.example"] * 12
    viewers = Crowd(HONEST, 5, "h").comments(texts, posts=1).tables["comments"]
    assert len(run(HONEST + Scenario({"comments": viewers}))[0]) == 12
    with_host = viewers.with_columns(role=pl.when(user_id="h0").then(pl.lit("uploader")))
    assert not run(HONEST + Scenario({"comments": with_host}))[0]


def test_real_gambling_comments_on_held_out_campaigns(real_data):
    scenario, spam = data.gambling("gambling-comments")
    tuning = set(data.campaigns(scenario, spam).filter("in_tuning")["user_id"])
    precision, recall, _ = precision_recall_f1(run(scenario)[0] - tuning, spam - tuning)
    assert precision >= 0.95 and recall >= 0.85


def test_a_real_raid_on_a_live_chat(real_data):
    scenario, spam = data.gambling("gambling-livechat")
    precision, recall, _ = precision_recall_f1(run(scenario)[0], spam)
    assert precision >= 0.9 and recall >= 0.9


def test_real_campaigns_are_found_and_real_fans_are_not(real_data):
    flagged, _ = run(data.youtube_2013())
    spam, lookalikes = data.youtube_2013_labels()
    assert data.share(flagged, spam) >= 0.9
    assert data.share(flagged, lookalikes) <= 0.03
    assert data.share(flagged, data.youtube_2013().accounts()) <= 0.05
