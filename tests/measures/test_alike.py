from itertools import combinations

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shillscope.detectors.comments.spinning import spinning, swaps
from shillscope.measures.alike import jaccard, similar_pairs, trigram_sets
from shillscope.measures.groups import components
from shillscope.measures.text import normalise
from shillscope.simulate.comments import all_fans, honest_comments


def plain_jaccard(first, second):
    return len(first & second) / max(len(first | second), 1)


def grams(text):
    return {text[i : i + 3] for i in range(len(text) - 2)}


def normal(text, **options):
    return normalise(pl.Series([text]), **options).row(0, named=True)


@given(st.text("ab好😂", max_size=12), st.text("ab好😂", max_size=12))
def test_jaccard_equals_that_of_plain_sets(first, second):
    sets, rows = trigram_sets(pl.Series([first, second])), np.arange(2, dtype=np.int32)
    assert jaccard(sets, rows[:1], rows[1:])[0] == plain_jaccard(grams(first), grams(second))


@pytest.mark.parametrize("distance", [0.3, 0.6, 0.7])
def test_the_index_finds_nearly_every_pair_once_and_no_false_one(distance):
    honest = honest_comments(250, 100, 10, seed=1)
    keys = normalise((honest + all_fans(honest, 1)).tables["comments"]["text"])["key"].unique().sort()
    sets = [grams(key) for key in keys]
    expected = {
        (i, j)
        for i, j in combinations(range(len(sets)), 2)
        if plain_jaccard(sets[i], sets[j]) > 1 - distance + 1e-9
    }
    pairs = similar_pairs(trigram_sets(keys), distance, seed=0)
    found = set(zip(pairs.first.tolist(), pairs.second.tolist(), strict=True))
    assert found <= expected
    assert len(pairs.first) == len(found) >= 0.99 * len(expected) > 100


def test_a_crowd_of_near_copies_stays_connected_without_all_its_pairs():
    texts = pl.Series([f"the same long sentence from every one of them {i}" for i in range(3000)])
    pairs = similar_pairs(trigram_sets(texts), 0.6, seed=0)
    assert len(pairs.first) <= 401 * 3000
    assert components(3000, pairs.first, pairs.second).max() == 0


@pytest.mark.parametrize(
    "text",
    [
        "FREE phones at prizes.ｃom!",
        "fr\u00adee pho\u200bnes\ufeff at prizes.com",
        "frее рhоnеs at prizes.com",
        "𝐟𝐫𝐞𝐞 phönés at prizes (dot) com",
        "@someone free <b>phones</b><br />at prizes . com",
        "free phones at PrizesCom",
        "🅵🆁🅴🅴 ᴘʜᴏɴᴇꜱ :fire: at prizes.com https://t.co/aB3dE5",
    ],
)
def test_disguises_are_undone(text):
    assert normal(text)["key"] == "freephonesatprizescom"
    assert normal(text)["words"] == "free phones at"


def test_other_scripts_are_kept_unless_the_paper_is_followed():
    assert normal("the 好听 song")["key"] == "the好听song"
    assert normal("the 好听 song", english_only=True)["key"] == "song"


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ("i earned a lot of cash from home today", 2),
        ("i made a lot of monye from hooome today", 0),
        ("omg made a lot of money from home lol", 0),
        ("i made a lot from home today", 0),
    ],
)
def test_only_other_words_in_mid_sentence_are_swaps(other, expected):
    stock = {*other.split(), "made", "money"}
    assert swaps("i made a lot of money from home today", other, stock) == expected


def test_a_template_draws_from_a_few_words_and_a_meme_does_not():
    frame = "when my {} finds out about the {} that we hid last summer"
    template = [frame.format(who, what) for who, what in [("dad", "boat"), ("sister", "money")] * 3]
    blanks = zip(
        ["dad", "sister", "cat", "boss", "gran"], ["boat", "money", "key", "violin", "sock"], strict=True
    )
    assert spinning(template) == 2
    assert spinning([frame.format(*words) for words in blanks]) == 0
