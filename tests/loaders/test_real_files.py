"""Real files, against counts taken with the standard library alone."""

import bz2
import csv
import gzip
import json
import re
from contextlib import suppress

import pytest

from shillscope_loaders import read, read_labels
from shillscope_loaders.source import ReadOptions, Skipped
from tests.loaders.reading import load, utc


def text_of(path):
    opener = {".gz": gzip.open, ".bz2": bz2.open}.get(path.suffix, open)
    with opener(path, "rt", encoding="utf-8-sig", newline="") as stream:
        return stream.read()


def table(path):
    return list(csv.DictReader(re.findall(r"[^\n]*\n|[^\n]+", text_of(path))))


def objects(path):
    """Every JSON object in the file, at any depth."""
    found, text = [], re.sub(r"^window\S+ = ", "", text_of(path))

    def keep(record):
        found.append(record)
        return record

    with suppress(ValueError):
        json.loads(text, object_hook=keep)
        return found
    found.clear()
    for line in text.split("\n"):
        with suppress(ValueError):
            json.loads(line)
            json.loads(line, object_hook=keep)
    return found


def tally(messages, users):
    """`messages` are (id, author, what it retweets, what it answers)."""
    return {
        "posts": len({id for id, _, retweeted, answered in messages if not retweeted and not answered}),
        "retweets": len({(author, retweeted) for _, author, retweeted, _ in messages if retweeted}),
        "comments": len({id for id, _, retweeted, answered in messages if answered and not retweeted}),
        "users": len(set(users)),
    }


def twarc_v1(path):
    found = objects(path)
    tweets = [
        (
            t["id_str"],
            t["user"]["id_str"],
            t.get("retweeted_status", {}).get("id_str"),
            t["in_reply_to_status_id"],
        )
        for t in found
        if "retweet_count" in t
    ]
    return tally(tweets, (user["id_str"] for user in found if "followers_count" in user))


def twarc_v2(path):
    found, tweets = objects(path), []
    for tweet in (each for each in found if "author_id" in each):
        references = {each["type"]: each["id"] for each in tweet.get("referenced_tweets", [])}
        tweets.append(
            (tweet["id"], tweet["author_id"], references.get("retweeted"), references.get("replied_to"))
        )
    return tally(tweets, (user["id"] for user in found if "username" in user and "public_metrics" in user))


def twarc_csv(path):
    rows, column = table(path), "referenced_tweets.{}.id".format
    tweets = [
        (r["id"], r["author_id"], r.get(column("retweeted")), r.get(column("replied_to"))) for r in rows
    ]
    return tally(tweets, (r[key] for r in rows for key in ("author_id", "retweeted_user_id") if r.get(key)))


def zeeschuimer(path):
    found = [each for each in objects(path) if "conversation_id_str" in each]
    tweets = [(t["id_str"], t["user_id_str"], None, t.get("in_reply_to_status_id_str")) for t in found]
    return tally(tweets, (tweet["user_id_str"] for tweet in found))


def x_archive(path):
    found = objects(path)
    if path.name != "tweets.js":
        return {"follows": sum("accountId" in each for each in found)}
    tweets = [t for t in found if "full_text" in t]
    retweets = [t for t in tweets if t["full_text"].startswith("RT @")]
    messages = [(t["id"], "", t in retweets and t["id"], t.get("in_reply_to_status_id")) for t in tweets]
    return tally(messages, {t["entities"]["user_mentions"][0]["id"] for t in retweets} - {"-1"})


def info_ops(path):
    rows = table(path)
    tweets = [(r["tweetid"], r["userid"], r["retweet_tweetid"], r["in_reply_to_tweetid"]) for r in rows]
    return tally(tweets, (row["userid"] for row in rows))


def bluesky(path):
    found = objects(path)
    commits = [(each["collection"].split(".")[-1], each.get("record")) for each in found if "rkey" in each]
    posts = [record for name, record in commits if name == "post" and record]
    return {
        "users": sum("postsCount" in each for each in found),
        "posts": sum("reply" not in post for post in posts),
        "comments": sum("reply" in post for post in posts),
        "retweets": sum(name == "repost" and bool(record) for name, record in commits),
        "follows": sum(name == "follow" for name, _ in commits),
    }


def mastodon(path):
    toots = [(t["id"], t["account"]["id"], None, t["in_reply_to_id"]) for t in json.loads(text_of(path))]
    return tally(toots, (toot[1] for toot in toots))


def reddit(path):
    authors = [each["author"] for each in objects(path)]
    return {"comments": len(authors) - authors.count("[deleted]"), "rejected": authors.count("[deleted]")}


def youtube_api(path):
    channels = [each["authorChannelId"]["value"] for each in objects(path) if "textDisplay" in each]
    return {"comments": len(channels), "users": len(set(channels))}


def downloader(path):
    found = objects(path)
    return {
        "comments": len({each["cid"] for each in found}),
        "users": len({each["channel"] for each in found}),
    }


def data_tools(path):
    return (
        {"posts": 1, "users": 1}
        if "basicinfo" in path.name
        else {"comments": len({r["id"] for r in table(path)})}
    )


def toolkit(path):
    rows = table(path)
    return tally([(0, r["user_id"], r["repost_id"], None) for r in rows], (r["user_id"] for r in rows))


def coortweet(path):
    return {"retweets": len({(row["account_id"], row["object_id"]) for row in table(path)})}


def edges(path):
    return {"follows": len(re.findall(r"(?m)^\d", text_of(path)))}


COUNTERS = {
    "bluesky": bluesky,
    "coordination-network-toolkit": toolkit,
    "coortweet": coortweet,
    "konect": edges,
    "mastodon": mastodon,
    "reddit": reddit,
    "twarc-csv": twarc_csv,
    "twarc-v1": twarc_v1,
    "twarc2": twarc_v2,
    "x-archive": x_archive,
    "x-info-ops": info_ops,
    "youtube-api": youtube_api,
    "youtube-comment-downloader": downloader,
    "youtube-data-tools": data_tools,
    "zeeschuimer": zeeschuimer,
}
LACKS = {"comments.json": {"post_id": "video"}} | {
    name: {"owner": "1"} for name in ("follower.js", "following.js", "tweets.js")
}


def counts(loaded):
    return {
        "users": len(set(loaded.column("users", "id"))),
        "posts": len({id for id, at in loaded.rows("posts", "id", "created_at") if at}),
        "retweets": len(set(loaded.rows("retweets", "user_id", "post_id"))),
        "comments": len(set(loaded.column("comments", "id"))),
        "follows": len(loaded.column("follows", "follower_id")),
        "rejected": len(loaded.rejected),
    }


def test_every_export_has_a_count(real_data):
    assert {path.name for path in (real_data / "exports").iterdir()} == set(COUNTERS)


@pytest.mark.parametrize("folder", COUNTERS)
def test_exports(real_data, folder):
    paths = sorted(path for path in (real_data / "exports" / folder).rglob("*") if path.is_file())
    assert paths
    for path in paths:
        if path.parent.name == "empty":
            assert [type(result) for result in read([path], ReadOptions())] == [Skipped]
            continue
        found = counts(load(path, values=LACKS.get(path.name, {})))
        expected = (
            dict.fromkeys(found, 0) | {"rejected": int("with_error" in path.name)} | COUNTERS[folder](path)
        )
        assert found == expected, path.name


def test_twarc_pages_flattened_lines_and_csv_hold_the_same_retweets(real_data):
    names = ("twarc2/noflat.jsonl", "twarc2/flat.jsonl", "twarc-csv/generated_from_noflat.csv")
    pages, flat, as_csv = (
        set(load(real_data / "exports" / name).rows("retweets", "user_id", "post_id", "at", "author_id"))
        for name in names
    )
    assert pages == flat == as_csv != set()


def test_research_sets(real_data):
    for path in (real_data / "follow-graphs").iterdir():
        assert len(load(path).tables["follows"]) == edges(path)["follows"]
    for path in (real_data / "linking-graphs").glob("*.tsv"):
        assert len(load(path).tables["follows"]) == len(text_of(path).splitlines()) - 1
    for pattern, kind in (
        ("profiles/*", "users"),
        ("youtube-*/[0c]*", "comments"),
        ("weibo/posts.csv", "posts"),
    ):
        for path in real_data.glob(pattern):
            assert len(load(path).tables[kind]) == len(table(path)), path.name
    ratings = [int(line.split(",")[2]) for line in text_of(real_data / "bitcoin-otc/otc_network.csv").split()]
    assert load(real_data / "bitcoin-otc/otc_network.csv").column("follows", "weight") == [
        r for r in ratings if r > 0
    ]
    labels = real_data / "youtube-2013/labels.csv"
    assert read_labels(labels, ReadOptions())["label"].sum() == sum(
        r["label"] == "spam" for r in table(labels)
    )


def test_weibo_reposts_without_a_year_are_rejected(real_data):
    loaded = load(real_data / "weibo/reposts.csv.gz", timezone="Asia/Shanghai")
    assert (len(loaded.tables["retweets"]), len(loaded.rejected)) == (1_275_180 - 74, 74)
    assert loaded.tables["retweets"]["at"][0] == utc(2012, 9, 16, 7, 5, 11)
