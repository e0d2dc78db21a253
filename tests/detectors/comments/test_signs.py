"""Single measures of the card, each with the honest case that must not trip it."""

import re
import tomllib
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import shillscope
from benchmarks.accuracy.comments import fit
from shillscope.detectors.comments import Settings, card
from shillscope.detectors.comments.corpus import read_corpus
from shillscope.detectors.comments.measuring import measure
from shillscope.detectors.comments.things import read_mentions
from shillscope.detectors.comments.vocabulary import PASSAGE, Words
from shillscope.detectors.network import Network
from shillscope.simulate.comments import Crowd
from shillscope.simulate.repeaters import repeaters
from shillscope.simulate.scenario import Scenario
from tests.detectors.comments.running import HONEST, crowd, run


def measured(scenario):
    """Each of its messages' measures among honest comments, beside the writer's `id`."""
    network = Network.from_tables(**(HONEST + scenario).tables)
    corpus = read_corpus(network, Settings())
    own = measure(corpus, read_mentions(corpus.messages, network), network, 3).own
    rows = own.with_columns(id=network.user_ids.gather(corpus.messages["user"]))
    return rows.filter(pl.col("id").is_in(list(scenario.accounts())))


@pytest.mark.parametrize(
    ("text", "hidden"),
    [
        ("write to him +4 4 7 7 0 0 9 0 0 4 6 1 today", True),
        ("+①②⓪②⑤⑤⑤⓪①④⑦ is where she answers", True),
        ("call two zero two five five five zero one four seven now", True),
        ("llama al seis uno dos cinco cinco cinco cero uno cuatro ya", True),
        ("звони девять один шесть пять пять пять ноль один четыре семь", True),
        ("the office is on 020 7946 0321 until five", False),
        ("one two three four five six seven eight nine, I can count", False),
        ("best parts 1:05 2:17 3:44 4:58 5:09", False),
        ("they scored 3, 1, 4, 1, 5, 9, 2, 6, 5 and 3 this season", False),
    ],
)
def test_a_number_is_hidden_when_it_is_in_pieces_or_in_words(text, hidden):
    assert measured(crowd([text]))["hidden"].to_list() == [hidden]


@pytest.mark.parametrize(("first", "hidden"), [("reach her on +1202", True), ("my guess is 1202", False)])
def test_a_number_split_over_replies_is_told_from_strangers_guesses(first, hidden):
    replies = crowd([first, "555", "0147"], gap=-30, parent_id=pl.lit("question"))
    assert measured(replies)["hidden"].to_list() == [hidden] * 3


def test_neighbours_who_answer_a_handle_with_digits_give_no_number():
    answers = [
        "the bins go out on Monday",
        "ask at the town hall",
        "same on our street",
        "it was moved to May",
    ]
    thread = crowd([f"@resident20255501 {answer}, as far as I know" for answer in answers] * 3)
    assert measured(thread)["hidden"].sum() == 0
    assert not run(HONEST + thread)[0]


def test_one_person_who_begs_officials_is_at_most_a_lead_and_not_named_by_their_number():
    person = repeaters(HONEST, "one person who begs officials for help", seed=1)
    flagged, detection = run(HONEST + person)
    assert not flagged and detection.leads
    assert not any(re.search(r"(?:\d\D?){7}", lead.name) for lead in detection.leads)


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [("Harb0ur Cooking", 1, 1), ("Text HarbourCooking", 0.8, 0.99), ("Harbour Fishing", 0, 0)],
)
def test_a_name_that_imitates_the_posts_author(name, least, most):
    users = pl.DataFrame({"id": ["host", "x0"], "name": ["Harbour Cooking", name]})
    comments = crowd(["thank you for watching", "thank you all"], user_id=pl.Series(["x0", "host"]))
    posts = pl.DataFrame({"id": ["v0"], "author_id": ["host"]})
    rows = measured(comments + Scenario({"users": users, "posts": posts}))
    assert least <= rows.filter(id="x0")["imitation"].item() <= most
    assert rows.filter(id="host")["imitation"].item() == 0


def test_strewn_accents_are_told_from_another_language():
    made_up = Crowd(HONEST, 1, "h")
    plain = [
        f"{made_up.word()} {word} {made_up.word()} {made_up.word()}"
        for word in ["video", "money", "profit"] * 20
    ]
    texts = ["más información sobre el vídeo está aquí", "great mõney and pröfit for all"]
    rows = measured(crowd(texts + plain)).filter(pl.col("id").is_in(["x0", "x1"])).sort("id")
    assert rows["mangled"].to_list() == [0, 1]


def test_an_outlet_links_to_its_own_pages_each_in_other_words():
    stories = [
        "Storm closes every school up north",
        "Minister resigns over tax",
        "A new frog found in a cave",
    ]
    paper = [f"{story} https://herald.example/a{n}" for n, story in enumerate(stories)]
    plug = [f"{stories[0]} https://herald.example/a{n}" for n in range(3)]
    for texts, outlet in ((paper, 1), (plug, 0)):
        assert measured(crowd(texts, posts=3, user_id=pl.lit("x")))["outlet"].to_list() == [outlet] * 3


def test_other_remarks_are_a_life_of_ones_own_and_other_pitches_are_not():
    link = "my favourite recipe for this is at soup.example"
    remarks = ["the second verse always makes me cry", "we saw them live in the rain once"]
    pitches = ["cheap watches for everyone at tick.example", "meet lonely singles at heart.example"]
    for others, life in ((remarks, 2 / 3), (pitches, 0)):
        rows = measured(crowd([link, *others], posts=3, user_id=pl.lit("x")))
        assert rows["own_life"].to_list() == pytest.approx([life] * 3, abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_echoes_are_those_that_brute_force_finds(seed):
    rng = np.random.default_rng(seed)
    texts = [list(rng.choice(["harbourside", "lantern", "overnight"], rng.integers(1, 9))) for _ in range(40)]
    writer, thread = rng.integers(4, size=(2, 40))

    def passages(words):
        for start in range(len(words)):
            ends = [end for end in range(start, len(words) + 1) if len("".join(words[start:end])) >= PASSAGE]
            if ends:
                yield tuple(words[start : ends[0]]), range(start, ends[0])

    def is_shared(passage):
        having = [n for n, words in enumerate(texts) if passage in dict(passages(words))]
        return len(set(writer[having])) > 1 and len(set(thread[having])) > 1

    covered = [{at for each, span in passages(words) if is_shared(each) for at in span} for words in texts]
    expected = [sum(len(words[at]) for at in places) for words, places in zip(texts, covered, strict=True)]
    messages = pl.DataFrame({"words": map(" ".join, texts)}).with_row_index("message")
    assert Words.of(messages).echoed(writer, thread).tolist() == expected
    assert 0 < np.count_nonzero(expected) < len(texts)


def test_the_manual_shows_the_card_as_it_is():
    page = (Path(shillscope.__file__).parents[2] / "docs/detectors/comments.md").read_text()
    shown = {name: float(points) for name, points in re.findall(r"(?m)^\| `(\w+)` \| (-?[\d.]+) \|", page)}
    weights = tomllib.loads(fit.FILE.read_text())
    assert {name: shown.get(name) for name in weights} == weights
    assert set(weights) == {*card.SIGNS, *card.INNOCENCE, "finding", "lead"}


@pytest.mark.slow
def test_the_fit_gives_the_shipped_weights(real_data):
    assert fit.fit() == pytest.approx(fit.shipped(), abs=0.11)
