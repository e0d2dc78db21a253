"""Who is flagged in files as the platforms write them."""

import json

import pytest

from shillscope.simulate.comments import Crowd
from shillscope.simulate.scenario import END, Scenario
from shillscope_loaders import read
from shillscope_loaders.source import ReadOptions, Source
from tests.detectors.comments.running import HONEST, run

LINK = "https://tokens.example/start"
PITCHES = (
    "My evening shifts are over for good since I began copying these trades",
    "Ask anyone in our street how we could afford the new roof this winter",
    "Two taps a day and the balance keeps climbing, I still cannot believe it",
)


def tables_in(*paths):
    sources = (source for source in read(paths, ReadOptions()) if isinstance(source, Source))
    return sum((Scenario(batch.tables) for source in sources for batch in source.batches()), Scenario())


def run_on(tmp_path, records):
    path = tmp_path / "records.jsonl"
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return run(HONEST + tables_in(path))


def x_reply(n, text, **url):
    return {
        "id": str(900 + n),
        "author_id": f"7{n}",
        "text": f"@team {text}",
        "created_at": f"2026-03-{1 + n % 28:02}T09:{n:02}:07.000Z",
        "edit_history_tweet_ids": [str(900 + n)],
        "referenced_tweets": [{"type": "replied_to", "id": str(n % 5 + 1)}],
        **({"entities": {"urls": [{"url": f"https://t.co/Zq{n}x", **url}]}} if url else {}),
    }


def bluesky_reply(n, text, **more):
    parent = {"uri": f"at://did:plc:host/app.bsky.feed.post/p{n % 2}"}
    record = {
        "text": text,
        "createdAt": "2026-03-02T09:00:07.000Z",
        "reply": {"parent": parent, "root": parent},
    }
    commit = {"operation": "create", "collection": "app.bsky.feed.post", "rkey": "k", "record": record | more}
    return {"did": f"did:plc:n{n}", "time_us": (END + 999 * n) * 10**6, "kind": "commit", "commit": commit}


CARD = {"$type": "app.bsky.embed.external", "external": {"uri": LINK, "title": "Start", "description": ""}}
SPAM = {
    "X, link in the text": lambda n, pitch: x_reply(n, f"{pitch} {LINK}", expanded_url=LINK),
    "X, link behind t.co": lambda n, pitch: x_reply(n, f"{pitch} https://t.co/Zq{n}x", expanded_url=LINK),
    "Bluesky, link in the text": lambda n, pitch: bluesky_reply(n, f"{pitch} tokens.example/start"),
    "Bluesky, link only in a card": lambda n, pitch: bluesky_reply(n, pitch, embed=CARD),
}


@pytest.mark.parametrize("record", SPAM.values(), ids=SPAM)
def test_three_templates_are_one_campaign_named_after_the_real_site(tmp_path, record):
    flagged, detection = run_on(tmp_path, [record(n, PITCHES[n % 3]) for n in range(30)])
    (finding,) = detection.findings
    assert (len(flagged), finding.name, len(finding.items), len(finding.texts)) == (
        30,
        "tokens.example",
        1,
        3,
    )


@pytest.mark.parametrize("listed", [True, False])
def test_an_attached_photo_is_not_a_link(tmp_path, listed):
    def wish(n):
        photo = {"expanded_url": f"https://x.com/fan{n}/status/{900 + n}/photo/1", "media_key": f"3_{n}"}
        text = f"Many happy returns, skipper, and enjoy every minute of it https://t.co/Zq{n}x"
        return x_reply(n, text, **(photo if listed else {}))

    assert not run_on(tmp_path, map(wish, range(30)))[0]


@pytest.mark.parametrize(("mark", "expected"), [("moderator", 0), (None, 1)])
def test_a_marked_moderator_may_repeat_itself(tmp_path, mark, expected):
    notice = "Remember to be civil, and read the house rules at rules.example before you reply"
    records = [
        {"id": f"c{n}", "link_id": f"t3_p{n}", "parent_id": f"t3_p{n}", "author": "Janitor", "body": notice,
         "distinguished": mark, "created_utc": END + 999 * n, "subreddit": "town"}
        for n in range(12)
    ]  # fmt: skip
    assert len(run_on(tmp_path, records)[0]) == expected


def test_a_campaign_of_posts_is_stored_and_drawn(workspace, tmp_path):
    texts = [f"{PITCHES[n % 3]} {LINK}" for n in range(12)]
    posts = Crowd(HONEST, 1, "p").own_posts(texts).tables["posts"]
    posts.write_parquet(tmp_path / "posts.parquet")
    workspace.load(tmp_path / "posts.parquet")
    workspace.run("comments")
    assert [finding["name"] for finding in workspace.findings()] == ["tokens.example"]
    assert sorted(row["text"] for row in workspace.query("campaign")) == sorted(texts)
    assert [row["text"] for row in workspace.query("comments", {"account": "p0"})] == texts[:1]


def test_ordinary_collections_flag_nobody(real_data):
    folders = ("bluesky", "mastodon", "reddit", "twarc2", "youtube-data-tools", "zeeschuimer")
    flagged, detection = run(tables_in(*(real_data / "exports" / name for name in folders)))
    assert detection.scores.height > 2000
    assert not flagged
