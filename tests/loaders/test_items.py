import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shillscope_tables import derived, items, links
from shillscope_tables.kinds import conform


def shared(text, **entities):
    post = {"id": "p", "author_id": "a", "text": text, **entities}
    return sorted(items.identified(derived.from_posts(conform("posts", pl.DataFrame([post]))))["item"])


@pytest.mark.parametrize(
    ("spellings", "link", "domain"),
    [
        (
            [
                "http://WWW.Example.org:80/a/?utm_source=x&fbclid=1#top",
                "example.org/a",
                "https://example.org./b/../a",
            ],
            "https://example.org/a",
            "example.org",
        ),
        (
            ["https://пример.рф/", "xn--e1afmkfd.xn--p1ai"],
            "https://xn--e1afmkfd.xn--p1ai",
            "xn--e1afmkfd.xn--p1ai",
        ),
        (["https://news.shop.co.uk/?b=2&a=1"], "https://news.shop.co.uk?a=1&b=2", "shop.co.uk"),
        (
            ["https://ash.blogspot.com/é", "ash.blogspot.com/%C3%A9"],
            "https://ash.blogspot.com/%C3%A9",
            "ash.blogspot.com",
        ),
        (
            ["https://youtu.be/aB3?si=z", "https://m.youtube.com/watch?v=aB3"],
            "https://youtube.com/watch?v=aB3",
            "youtube.com",
        ),
        (
            ["https://bank.example@coins.example/?ref=7&s=x"],
            "https://coins.example?ref=7&s=x",
            "coins.example",
        ),
        (["http://192.0.2.1:8080/x"], "https://192.0.2.1:8080/x", "192.0.2.1"),
    ],
)
def test_a_link_has_one_spelling_and_a_registered_domain(spellings, link, domain):
    assert {links.canonical(spelling) for spelling in spellings} == {link}
    assert links.domain_of(link) == domain


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("See (https://a.example/x_(y)), then #Vote!", ["hashtag:vote", "link:https://a.example/x_(y)"]),
        (
            "join coins.example/go or www.b.example.",
            ["link:https://b.example", "link:https://coins.example/go"],
        ),
        ("@Ash, ask @birch.bsky.social.", ["mention:ash", "mention:birch.bsky.social"]),
        ("看https://a.example/x，好 #选举#", ["hashtag:选举", "link:https://a.example/x"]),
        ("[here](https://a.example/#part) #हिन्दी", ["hashtag:हिन्दी", "link:https://a.example"]),
        ("write to ash@mail.example.com, we are #1 &#39; ok.so it.is and/or 1.5/2", []),
        (
            "win at prize4u.info or sl\u200bi\u00adm.com/go",
            ["link:https://prize4u.info", "link:https://slim.com/go"],
        ),
        (
            "https://w.example/wiki/投票 和https://a.example/x看看",
            ["link:https://a.example/x", "link:https://w.example/wiki/%E6%8A%95%E7%A5%A8"],
        ),
        ("a photo https://t.co/abc and a stump https://a.example/lo…", []),
    ],
)
def test_what_a_text_shares(text, expected):
    assert shared(text) == expected


def test_listed_entities_replace_those_of_the_text():
    listed = shared(
        "see a.example/x #old", links="['https://b.example/1,2', 'https://c.example']", hashtags="New|Äu"
    )
    assert listed == ["hashtag:new", "hashtag:äu", "link:https://b.example/1,2", "link:https://c.example"]


@given(st.lists(st.sampled_from([*"aB.:/#@?&=%)(é \n", "https://", "www.", ".com", "utm_x=1"]), max_size=14))
def test_an_item_is_spelled_the_same_when_read_again(pieces):
    found = items.described(pl.Series(shared("".join(pieces)), dtype=pl.String))
    assert items.identified(found.select("kind", item="value"))["item"].to_list() == found["id"].to_list()
