"""Each collector's format, on small records with invented accounts."""

import json
import re

import pytest

from shillscope_loaders import read
from shillscope_loaders.source import ReadOptions, Skipped
from tests.loaders.platform_records import (
    EPOCH_1,
    EPOCH_2,
    ISO_1,
    ISO_2,
    OLD_1,
    OLD_2,
    ONE,
    TWO,
    URI,
    captured,
    event,
    graphql,
    toot,
    v1,
    v2,
    youtube,
)
from tests.loaders.reading import drain, json_lines, load, refusal, write
from tests.loaders.test_streaming import shrink_blocks, zipped


def story(post="10", ann="1", bob="2", cy="3", **changes):
    """Ann posts, Bob retweets her, Cy replies."""
    rows = {
        "posts": [(post, ann, ONE, "thé & cake")],
        "retweets": [(bob, post, TWO)],
        "comments": [(cy, post, "yes", TWO, False)],
    }
    return rows | changes


FIRST = v1("10", "1", OLD_1, "thé…", extended_tweet={"full_text": "thé &amp; cake"}, is_quote_status=True)
WRAPPED = {"result": {"tweet": graphql("10", "1", OLD_1, "thé &amp; cake")}}
JSON_CASES = {
    "X API v1.1": (
        [
            v1("11", "2", OLD_2, "RT", retweeted_status=FIRST),
            {"delete": {"status": {"id_str": "9"}}},
            v1("12", "3", OLD_2, "yes", in_reply_to_status_id_str="10"),
        ],
        story(),
    ),
    "X API v2": (
        [
            {"data": [v2("11", "2", ISO_2, "RT", retweeted="10")], "meta": {"result_count": 1}},
            {"meta": {"result_count": 0}},
            {
                "data": v2("12", "3", ISO_2, "yes", replied_to="10"),
                "includes": {"tweets": [v2("10", "1", ISO_1, "thé &amp; cake", quoted="9")]},
            },
        ],
        story(),
    ),
    "Zeeschuimer (X)": (
        [
            captured(graphql("11", "2", OLD_2, "RT", retweeted_status_result=WRAPPED)),
            captured({"__typename": "TweetTombstone"}),
            captured(graphql("12", "3", OLD_2, "yes", in_reply_to_status_id_str="10")),
        ],
        story(),
    ),
    "Mastodon": (
        [
            toot("11", "2", ISO_2, "", reblog=toot("10", "1", ISO_1, "<p>thé &amp; <span>cake</span></p>")),
            toot("12", "3", ISO_2, "<p>yes</p>", in_reply_to_id="10"),
        ],
        story(*(f"social.example/{id}" for id in (10, 1, 2, 3))),
    ),
    "Bluesky Jetstream": (
        [
            event("ann", "feed.post", "p", {"text": "thé & cake", "createdAt": ISO_2}, EPOCH_1),
            event("bob", "feed.repost", "r", {"subject": {"uri": URI}, "createdAt": ISO_2}),
            event("bob", "feed.like", "l", {"subject": {"uri": URI}}),
            event("cy", "feed.post", "q", {"text": "yes", "reply": {"parent": {"uri": URI}}}),
        ],
        story(URI, "did:plc:ann", "did:plc:bob", "did:plc:cy"),
    ),
    "Reddit dump": (
        [
            {"id": "x", "author": "1", "created_utc": EPOCH_1, "title": "thé & cake", "subreddit": "tea"},
            {"id": "c", "author": "3", "created_utc": str(EPOCH_2), "body": "[removed]", "link_id": "t3_x"},
        ],
        story("t3_x", retweets=[], comments=[("3", "t3_x", "", TWO, False)]),
    ),
    "YouTube Data API": (
        [
            {
                "kind": "youtube#commentThread",
                "snippet": {
                    "videoId": "10",
                    "topLevelComment": youtube("c", "3", textDisplay="é<br>it&#39;s"),
                },
                "replies": {"comments": [youtube("c.r", "2", textOriginal="<3")]},
            }
        ],
        {"comments": [("3", "10", "é\nit's", TWO, False), ("2", "10", "<3", TWO, False)]},
    ),
    "yt-dlp": (
        [
            {
                "id": "10",
                "title": "thé & cake",
                "extractor": "youtube",
                "channel_id": "1",
                "timestamp": EPOCH_1,
                "comments": [
                    {"id": "c", "parent": "root", "author_id": "3", "text": "yes", "timestamp": EPOCH_2}
                ],
            }
        ],
        story(retweets=[], comments=[("3", "10", "yes", TWO, True)]),
    ),
    "youtube-comment-downloader": (
        [{"cid": "c", "text": "é", "time": "vor 6 Jahren", "channel": "3", "time_parsed": EPOCH_2 + 0.0}],
        {"comments": [("3", "aB3x_9Zq-1w", "é", TWO, True)]},
    ),
}
TABLE_CASES = {
    "twarc-csv": (
        "id,author_id,created_at,text,referenced_tweets.retweeted.id,referenced_tweets.replied_to.id\n"
        f"10,1,{ISO_1},thé &amp; cake,,\n11,2,{ISO_2},RT,10,\n12,3,{ISO_2},yes,,10\n",
        story(),
    ),
    "X information operations": (
        "tweetid,userid,user_screen_name,account_creation_date,tweet_time,tweet_text,is_retweet,"
        "retweet_tweetid,in_reply_to_tweetid\n10,1,1,2020-01-13,2021-03-04 05:00,thé &amp; cake,false,,\n"
        "11,2,2,2020-01-13,2021-03-04 06:00,RT,true,10.0,\n"
        "12,3,3,2020-01-13,2021-03-04 06:00,yes,false,,10\n",
        story(),
    ),
    "Coordination Network Toolkit": (
        "message_id,user_id,username,repost_id,reply_id,message,timestamp,urls\n"
        f"10,1,a,NA,NA,thé & cake,{EPOCH_1},\n11,2,b,10,,RT,{EPOCH_2},\n12,3,c,,10,yes,{EPOCH_2},\n",
        story(),
    ),
    "CooRTweet": (
        f"object_id,account_id,content_id,timestamp_share\n10,2,11,{EPOCH_2}.0\n",
        {"retweets": [("2", "10", TWO)]},
    ),
    "YouTube Data Tools comments": (
        "id,publishedAt,authorName,text,isReply\nc,2021-03-04 06:00:00,3,é,1\n",
        {"comments": [("3", "aB3x_9Zq-1w", "é", TWO, False)]},
    ),
    "YouTube Data Tools video": (
        f"id,10\npublished,x\npublished_unix,{EPOCH_1}\ntitle,thé & cake\nchannelId,1\nchannelTitle,Ann\n",
        story(retweets=[], comments=[]),
    ),
}


def upper_keys(value):
    if isinstance(value, dict):
        return {key.upper(): upper_keys(each) for key, each in value.items()}
    return list(map(upper_keys, value)) if isinstance(value, list) else value


def respelled(records):
    return json_lines(records).replace(ISO_2, "2021-03-04T15:00:00+09:00").replace(OLD_2, str(EPOCH_2))


JSON_FORMS = {
    "lines": json_lines,
    "utf-16 array": lambda records: json.dumps(records, indent=2, ensure_ascii=False).encode("utf-16"),
    "cp1252, crlf": lambda records: "\r\n".join(json.dumps(r, ensure_ascii=False) for r in records).encode(
        "cp1252"
    ),
    "pretty objects": lambda records: "\ufeff" + "\n".join(json.dumps(r, indent=1) for r in records),
    "upper-case keys": lambda records: json_lines(upper_keys(records)),
    "other dates": respelled,
}
TABLE_FORMS = {
    "plain": str,
    "utf-16 tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "upper case": lambda text: text.replace(header := text.split("\n")[0], header.upper()),
}


def check(loaded, name, expected):
    found = {
        "posts": loaded.rows("posts", "id", "author_id", "created_at", "text"),
        "retweets": loaded.rows("retweets", "user_id", "post_id", "at"),
        "comments": loaded.rows("comments", "user_id", "post_id", "text", "at", "approximate"),
    }
    found["posts"] = [post for post in found["posts"] if post[2]]  # not the stubs of posts that were answered
    assert (loaded.source.format, loaded.rejected) == (name, [])
    assert found == {"posts": [], "retweets": [], "comments": []} | expected


@pytest.mark.parametrize("form", JSON_FORMS)
@pytest.mark.parametrize("name", JSON_CASES)
def test_json_formats(tmp_path, name, form):
    records, expected = JSON_CASES[name]
    check(load(write(tmp_path, JSON_FORMS[form](records), "aB3x_9Zq-1w.json")), name, expected)


@pytest.mark.parametrize("form", TABLE_FORMS)
@pytest.mark.parametrize("name", TABLE_CASES)
def test_table_formats(tmp_path, name, form):
    content, expected = TABLE_CASES[name]
    check(load(write(tmp_path, TABLE_FORMS[form](content), "videoinfo_aB3x_9Zq-1w_2025.csv")), name, expected)


@pytest.mark.parametrize("name", ["X API v1.1", "Zeeschuimer (X)", "Mastodon"])
def test_a_retweet_names_its_original(tmp_path, name):
    loaded = load(write(tmp_path, json_lines(JSON_CASES[name][0])), prefix="x")
    assert loaded.rows("retweets", "post_id", "author_id", "post_created_at") == [("x10", "x1", ONE)]


def test_a_profile_is_dated_only_when_the_file_says_when_it_was_seen(tmp_path):
    tweets = [v1("10", "1", OLD_1, "a"), v1("11", "1", OLD_1, "b", timestamp_ms=f"{EPOCH_2}000")]
    assert load(write(tmp_path, json_lines(tweets))).column("users", "observed_at") == [None, TWO]


@pytest.mark.parametrize(("listing", "expected"), [("followers", ("2", "1")), ("following", ("1", "2"))])
def test_twarc_follower_lists(tmp_path, listing, expected):
    user = {"id": "2", "username": "bob", "public_metrics": {"followers_count": 7}}
    source = {
        "__twarc": {"url": f"https://api.example/2/users/1/{listing}?max_results=9", "retrieved_at": ISO_2}
    }
    loaded = load(write(tmp_path, json_lines([{"data": [user]} | source, user | source])))
    assert loaded.rows("follows", "follower_id", "followee_id", "at") == [(*expected, None)] * 2
    assert loaded.rows("users", "followers_count", "observed_at") == [(7, TWO)] * 2


def test_an_unfollow_cites_the_record_of_its_follow(tmp_path):
    follow = event(
        "ann", "graph.follow", "k", {"subject": "did:plc:bob", "createdAt": "2030-01-01T00:00:00Z"}, EPOCH_1
    )
    loaded = load(write(tmp_path, json_lines([follow, event("ann", "graph.follow", "k")])))
    record = "at://did:plc:ann/app.bsky.graph.follow/k"
    assert loaded.rows("follows", "followee_id", "at", "action", "record") == [
        ("did:plc:bob", ONE, "follow", record),
        (None, TWO, "unfollow", record),
    ]


def test_a_bluesky_follower_list(tmp_path):
    ann, bob = ({"did": f"did:plc:{name}", "handle": f"{name}.test"} for name in ("ann", "bob"))
    loaded = load(write(tmp_path, json.dumps({"subject": ann, "followers": [bob]})))
    assert loaded.rows("follows", "follower_id", "followee_id") == [("did:plc:bob", "did:plc:ann")]


def test_an_x_archive_takes_its_owner_from_account_js(tmp_path):
    tweet = {"id_str": "11", "retweeted": False, "created_at": OLD_2, "full_text": "RT @ann: tea"}
    parts = {
        "account": [{"account": {"accountId": "2", "username": "bob"}}],
        "follower": [{"follower": {"accountId": "3"}}],
        "following": [{"following": {"accountId": "1"}}],
        "like": [{"like": {"tweetId": "10"}}],
        "tweets": [
            {"tweet": tweet | {"entities": {"user_mentions": [{"screen_name": "Ann", "id_str": "1"}]}}}
        ],
    }
    members = {
        f"data/{name}.js": f"window.YTD.{name}.part0 = {json.dumps(rows, indent=2)}"
        for name, rows in parts.items()
    }
    path = write(tmp_path, zipped(members | {"assets/main.js": "var a, b;"}), "archive.zip")
    script, _, followers, following, likes, tweets = (
        each if isinstance(each, Skipped) else drain(each) for each in read([path], ReadOptions())
    )
    assert (type(script), likes.rows("likes", "user_id", "post_id")) == (Skipped, [("2", "10")])
    assert [part.rows("follows", "follower_id", "followee_id") for part in (followers, following)] == [
        [("3", "2")],
        [("2", "1")],
    ]
    assert tweets.rows("retweets", "user_id", "post_id", "author_id") == [("2", "original-of:11", "1")]
    assert "posts" not in tweets.tables
    assert "--value owner=ID" in refusal(write(tmp_path, members["data/tweets.js"], "tweets.js"))


def test_a_huge_info_json_is_read_in_pieces(tmp_path, monkeypatch):
    shrink_blocks(monkeypatch, 400)
    comments = [{"id": f"c{number}", "author_id": "3", "text": "yes"} for number in range(200)]
    loaded = load(
        write(tmp_path, json.dumps(JSON_CASES["yt-dlp"][0][0] | {"comments": comments, "epoch": EPOCH_2}))
    )
    assert loaded.column("comments", "id") == [comment["id"] for comment in comments]


def test_odd_records_cost_only_themselves(tmp_path):
    odd = [{"limit": {"track": 4}}, FIRST, FIRST | {"retweeted_status": "?"}, {"colour": "red"}, FIRST]
    loaded = load(write(tmp_path, json_lines(odd)))
    assert (loaded.column("posts", "id"), loaded.rejected_lines) == (["10", "10"], [1, 3, 4])
    assert "API" in loaded.notes


def test_kind_keeps_one_table_of_a_format(tmp_path):
    assert list(load(write(tmp_path, json_lines(JSON_CASES["Mastodon"][0])), kind="comments").tables) == [
        "comments"
    ]


def test_what_a_file_lacks_is_named(tmp_path):
    path = write(
        tmp_path, json.dumps({"comments": JSON_CASES["youtube-comment-downloader"][0]}), "comments.json"
    )
    assert "--value post_id=ID" in refusal(path)
    assert load(path, values={"post_id": "v"}).column("comments", "post_id") == ["v"]
    other_site = write(tmp_path, json.dumps(captured({"author": {"id": "1"}, "text": "hi"}, "gab.com")))
    assert "'gab.com'" in refusal(other_site)
    advised = dict(re.findall(r"--map (\w+)=([\w.]+)", refusal(other_site)))
    assert load(other_site, kind="posts", columns=advised).rows("posts", "author_id", "text") == [("1", "hi")]
