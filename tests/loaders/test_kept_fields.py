"""What an investigation needs is kept: real links, whole texts, parents, quotes, clients and marks."""

import json

import polars as pl
import pytest

from shillscope_tables import derived, items
from tests.loaders import rich_files
from tests.loaders.platform_records import EPOCH_1, ISO_1, ISO_2, ONE, TWO, URI, event, toot, v1, v2
from tests.loaders.reading import json_lines, load, utc, write
from tests.loaders.rich_files import COINS, LINK


@pytest.fixture(scope="module")
def rich(tmp_path_factory):
    folder = rich_files.written(tmp_path_factory.mktemp("rich"))
    return lambda name: load(folder / name)


def said(loaded, *columns):
    return [row for row in loaded.rows("posts", "text", *columns) if row[0]]


def shared(loaded):
    makers = {"posts": derived.from_posts, "comments": derived.from_comments}
    tables = [make(loaded.tables[kind]) for kind, make in makers.items() if kind in loaded.tables]
    return set(items.identified(pl.concat(tables))["item"])


def test_x_v1_keeps_the_link_and_drops_the_photo_and_the_quoted_address(rich):
    loaded = rich("x_v1.jsonl")
    assert said(loaded, "id", "quote_of", "client") == [
        (f"so true {COINS}", "111", "110", "Panel"),
        (f"@ann see {COINS}", "113", None, None),  # a reply, which is retweeted
    ]
    assert loaded.rows("comments", "id", "post_id") == [("113", "110")]
    assert shared(loaded) == {f"link:{COINS}", "mention:ann"}


def test_x_v2_in_its_newer_names(rich):
    loaded = rich("x_v2.jsonl")
    assert said(loaded, "id", "author_id") == [("first", "200", "1"), ("cut #short no longer", "203", "3")]
    assert loaded.rows("retweets", "user_id", "post_id", "author_id") == [("2", "200", "1")]
    assert loaded.rows("comments", "post_id", "text", "parent_id", "client") == [
        ("200", f"#tea {COINS}", "200", "Panel"),
        ("200", "", None, None),
    ]


def test_x_v2_prefers_the_end_of_a_chain_of_redirects(tmp_path):
    url = {"url": LINK["url"], "expanded_url": "https://short.example/a", "unwound_url": COINS}
    post = v2("1", "2", ISO_1, LINK["url"]) | {"entities": {"urls": [url]}}
    assert load(write(tmp_path, json.dumps(post))).rows("posts", "text", "links") == [(COINS, COINS)]


def test_zeeschuimer_has_notes_cards_and_the_newer_profile(rich):
    loaded = rich("zeeschuimer.jsonl")
    assert said(loaded, "client", "links") == [
        (f"long, and {COINS}", "Panel", f"{COINS} https://shop.example/ad")
    ]
    counts = (f"{name}_count" for name in ("followers", "following", "posts", "likes"))
    assert loaded.rows("users", *counts, "bio", "has_avatar") == [(12, 3, 5, 7, "a bio", False)]


def test_an_archive_takes_long_texts_from_their_notes(rich):
    assert said(rich("archive/tweets.js"), "quote_of") == [
        (f"First & long {COINS}", None),
        ("Second of a thread", None),
        ("so true", "110"),
    ]
    assert "tweets.js" in rich("archive/note-tweet.js").notes


@pytest.mark.parametrize("name", ["twarc.csv", "info_ops.csv"])
def test_tables_of_x_list_only_the_targets(rich, name):
    assert said(rich(name), "links", "quote_of", "client") == [(f"see {COINS}", COINS, "110", "Panel")]


def test_a_retweet_in_twarc_csv_has_the_text_of_its_original(tmp_path):
    header = "id,author_id,created_at,text,referenced_tweets.retweeted.id,retweeted_user_id"
    loaded = load(write(tmp_path, f"{header}\n2,7,{ISO_2},whole,10,1\n3,7,{ISO_2},RT @a: cu…,11,1\n"))
    assert loaded.rows("posts", "id", "author_id", "text") == [("10", "1", "whole")]


def test_the_toolkit_lists_only_the_targets(rich):
    assert rich("toolkit.csv").rows("comments", "text", "links") == [(f"see {COINS}", COINS)]


@pytest.mark.parametrize("urls", ["['https://twitter.com/a/status/1351000000000000419']", "[]"])
def test_a_rounded_quote_costs_no_post(tmp_path, urls):
    header = "tweetid,userid,user_screen_name,account_creation_date,tweet_text,quoted_tweet_tweetid,urls"
    loaded = load(
        write(tmp_path, f"{header}\n1,2,2,{ISO_1},so https://t.co/a,1.3510000000000005e+18,{urls}\n")
    )
    assert said(loaded, "quote_of") == [("so", "1351000000000000419" if "status" in urls else None)]


def test_twarc_csv_users_are_followers_by_their_request(rich):
    loaded = rich("twarc_users.csv")
    assert loaded.rows("users", "id", "followers_count", "observed_at") == [("8", 10, TWO)]
    assert loaded.rows("follows", "follower_id", "followee_id") == [("8", "1")]


def test_a_table_from_r_is_not_twarc_csv(tmp_path):
    quoted = '"list(type = ""quoted"", id = ""10"")"'
    rows = ",id,author_id,created_at,text,referenced_tweets\n"
    rows += f"1,10,7,{ISO_1},soup,NULL\n2,11,7,{ISO_2},more,{quoted}\n"
    loaded = load(write(tmp_path, rows))
    assert (said(loaded, "id", "author_id"), loaded.rejected) == (
        [("soup", "10", "7"), ("more", "11", "7")],
        [],
    )
    assert loaded.source.format != "twarc-csv"


def test_lists_of_likes(tmp_path):
    liked = {
        "data": [v2("10", "1", ISO_1, "a")],
        "__twarc": {"url": "https://api.example/2/users/2/liked_tweets"},
    }
    assert load(write(tmp_path, json.dumps(liked))).rows("likes", "user_id", "post_id") == [("2", "10")]
    likers = write(tmp_path, json.dumps(v1("0", "3", None, "")["user"]))
    assert load(likers, kind="likes", values={"post_id": "10"}).rows("likes", "user_id", "post_id") == [
        ("3", "10")
    ]


def test_bluesky_links_are_in_facets_and_cards(rich):
    loaded = rich("jetstream.jsonl")
    assert said(loaded, "links", "client") == [
        (f"thé: {COINS} or here https://b.example/x !", f"{COINS} https://b.example/x", "Panel"),
        ("ha", None, None),
    ]
    assert loaded.rows("comments", "text", "links", "quote_of", "parent_id") == [
        ("#tea", "https://card.example/a", URI, f"{URI}2")
    ]


def test_bluesky_times_are_the_servers(rich):
    loaded = rich("jetstream.jsonl")
    assert loaded.rows("retweets", "at", "claimed_at") == [(TWO, utc(2019, 1, 1)), (TWO, None)]
    assert loaded.column("follows", "at") == [TWO, ONE, TWO]
    assert loaded.column("likes", "at") == loaded.column("comments", "at") == [TWO]
    assert (loaded.column("posts", "created_at")[0], loaded.rejected) == (ONE, [])


def test_a_facet_that_points_nowhere_still_gives_its_link(tmp_path):
    facets = [{"index": {"byteStart": 1, "byteEnd": end}, "features": [{"uri": COINS}]} for end in (0, 99)]
    post = event("ann", "feed.post", "p", {"text": "é", "facets": facets}, EPOCH_1)
    assert said(load(write(tmp_path, json.dumps(post))), "links") == [("é", COINS)]


def test_mastodon_keeps_anchors_warnings_and_the_gaps_between_words(rich):
    loaded = rich("mastodon.jsonl")
    assert loaded.rows("comments", "text", "client") == [
        (f"FREE\n\n@ivy claim it here {COINS}\none\ntwo", "Panel")
    ]
    assert shared(loaded) == {f"link:{COINS}", "mention:ivy@far.example", "hashtag:tea"}


def account(id, acct, host):
    return {"id": id, "acct": acct, "username": "u", "note": "", "url": f"https://{host}/@u"}


@pytest.mark.parametrize(
    ("accounts", "options", "expected"),
    [
        ([account("7", "ann", "a.example")], {}, ["a.example/7"]),
        ([account("7", "zed", "b.example")], {}, ["b.example/7"]),
        (
            [account("7", "x@far.example", "far.example"), account("8", "ann", "a.example")],
            {},
            ["a.example/7", "a.example/8"],
        ),
        (
            [account("7", "ann", "a.example"), account("7", "zed", "b.example")],
            {},
            ["a.example/7", "b.example/7"],
        ),
        ([account("7", "ann", "a.example")], {"prefix": "a:"}, ["a:7"]),
    ],
)
def test_mastodon_ids_carry_the_server_that_was_asked(tmp_path, accounts, options, expected):
    assert load(write(tmp_path, json.dumps(accounts)), **options).column("users", "id") == expected


def test_mastodon_files_that_do_not_name_their_server_never_merge(tmp_path):
    one, other = (
        load(write(tmp_path, json.dumps([account("7", f"{name}@far.example", "far.example")])))
        for name in "ab"
    )
    assert one.column("users", "id") != other.column("users", "id")
    assert "--prefix" in one.notes
    tagged = toot("1", "7", ISO_1, "#a", tags=[{"name": "a", "url": "https://a.example/tags/a"}])
    tagged["account"] = account("7", "x@far.example", "far.example")
    assert load(write(tmp_path, json.dumps(tagged))).column("users", "id") == ["a.example/7"]


@pytest.mark.parametrize("followee", ["1", "a.example/1"])
def test_a_mastodon_follower_list(tmp_path, followee):
    loaded = load(
        write(tmp_path, json.dumps([account("7", "ann", "a.example")])), values={"followee_id": followee}
    )
    assert loaded.rows("follows", "follower_id", "followee_id") == [("a.example/7", "a.example/1")]


def test_reddit_link_posts_escapes_and_marks(rich):
    loaded = rich("reddit.jsonl")
    assert loaded.column("posts", "text") == [f"Look\n\n{COINS}", "Look", "Look"]
    assert loaded.rows("comments", "text", "parent_id", "role") == [
        ("Read the rules", None, "moderator"),
        ("> b.example/?a=1&b=2", "mod", "uploader"),
    ]


def test_youtube_texts_are_html_only_where_they_look_it(rich):
    assert rich("youtube_api.jsonl").rows("comments", "text", "parent_id", "role") == [
        (f"1:00 {COINS}", None, None),
        ("<3 & thanks >", "c", "uploader"),
    ]
    assert rich("videoinfo_aB3x_9Zq-1w_comments.csv").rows("comments", "text", "parent_id") == [
        ("love it <3 b.example/?a=1&copy=2 >>> now", None),
        ("it's\nold", "d"),
    ]


def test_youtube_data_tools_leaves_a_quote_after_a_backslash_unescaped(tmp_path):
    rows = (
        f'id,publishedAt,authorName,text,isReply\na,{ISO_1},x,"he said \\"no, never",0\nb,{ISO_1},y,"two",0\n'
    )
    loaded = load(write(tmp_path, rows), values={"post_id": "v"})
    assert loaded.column("comments", "text") == ['he said \\"no, never', "two"]


def test_replies_and_the_uploader_in_downloaded_comments(tmp_path):
    comments = [
        {"id": "c", "parent": "root", "author_id": "3", "text": "a"},
        {"id": "c.r", "parent": "c", "author_id": "1", "text": "b", "author_is_uploader": True},
    ]
    info = write(
        tmp_path, json.dumps({"id": "v", "title": "t", "extractor": "youtube", "comments": comments})
    )
    assert load(info).rows("comments", "parent_id", "role") == [(None, None), ("c", "uploader")]
    lines = [{"cid": id, "text": "a", "time": "now", "channel": "3", "video_id": "v"} for id in ("c", "c.r")]
    assert load(write(tmp_path, json_lines(lines))).column("comments", "parent_id") == [None, "c"]
