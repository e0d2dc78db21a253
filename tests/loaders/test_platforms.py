"""Bluesky's API, TikTok, Instagram and Facebook."""

import json
import re

import pytest

from tests.loaders.platform_records import EPOCH_1, EPOCH_2, ISO_1, ISO_2, ONE, TWO, URI, captured
from tests.loaders.reading import json_lines, load, refusal, write
from tests.loaders.rich_files import COINS, FORGED

POST, COMMENT = (
    ("id", "author_id", "created_at", "text"),
    ("user_id", "post_id", "at", "text", "parent_id", "role"),
)


@pytest.fixture
def read(tmp_path):
    def loaded(*records, **options):
        found = load(write(tmp_path, json_lines(records)), **options)
        assert found.rejected == []
        return found

    return loaded


def test_jetstream_v2(read):
    def frame(kind, **payload):
        payload |= {"$type": f"network.bsky.jetstream.subscribeEvents#{kind}", "time": ISO_2}
        return {"$type": "message", "payload": payload}

    def commit(who, collection, **record):
        place = {"did": f"did:plc:{who}", "collection": f"app.bsky.{collection}", "rkey": "p"}
        return frame("commit", **place, operation="create", record=record | {"createdAt": FORGED})

    loaded = read(
        frame("info", name="OutdatedCursor"),
        commit("ann", "feed.post", text="Snow"),
        commit("bob", "feed.repost", subject={"uri": URI}),
        commit("cy", "graph.follow", subject="did:plc:ann"),
        commit("di", "feed.like", subject={"uri": URI})["payload"],
        frame("identity", did="did:plc:ann", identity={"handle": "ann.test"}),
    )
    assert loaded.rows("posts", *POST) == [(URI, "did:plc:ann", TWO, "Snow")]
    assert [loaded.column(kind, "at") for kind in ("retweets", "follows", "likes")] == [[TWO]] * 3
    assert loaded.column("users", "handle") == ["ann.test"]


def actor(name):
    return {"did": f"did:plc:{name}", "handle": f"{name}.test"}


def view(name, text, **record):
    record |= {"text": text, "createdAt": FORGED}
    return {"uri": URI.replace("ann", name), "author": actor(name), "record": record, "indexedAt": ISO_1}


SNOW, REPLY = view("ann", "Snow"), view("cy", "Chains?", reply={"parent": {"uri": URI}, "root": {"uri": URI}})
REPOST = {"post": SNOW, "reason": {"by": actor("bob"), "indexedAt": ISO_2}}


def in_snake_case(value):
    return json.loads(re.sub(r'At":', '_at":', json.dumps(value)))


@pytest.mark.parametrize(
    "records",
    [
        [
            {"feed": [REPOST, {"post": REPLY, "reply": {"parent": SNOW, "root": {"notFound": True}}}]},
            {"feed": []},
        ],
        [SNOW, REPLY, REPOST],
        [{"posts": [REPLY]}, REPOST],
        [{"thread": {"post": SNOW, "replies": [{"post": REPLY}, {"blocked": True}]}}, REPOST],
        in_snake_case([REPLY, REPOST]),
    ],
)
def test_bluesky_post_views(read, records):
    loaded = read(*records)
    assert {post for post in loaded.rows("posts", *POST) if post[2]} == {(URI, "did:plc:ann", ONE, "Snow")}
    assert loaded.rows("comments", *COMMENT) == [("did:plc:cy", URI, ONE, "Chains?", None, None)]
    assert loaded.rows("retweets", "user_id", "post_id", "at") == [("did:plc:bob", URI, TWO)]
    assert set(loaded.column("users", "handle")) == {"ann.test", "bob.test", "cy.test"}


def test_a_bluesky_quote_brings_the_quoted_post(read):
    inner = {key.replace("record", "value"): value for key, value in SNOW.items()}
    quote = view("bob", "So true", embed={"record": {"uri": URI}}) | {"embed": {"record": inner}}
    assert read(quote).rows("posts", "text", "quote_of") == [("So true", URI), ("Snow", None)]


def test_who_reposted_and_liked_on_bluesky(read):
    like = {"actor": actor("di"), "createdAt": FORGED, "indexedAt": ISO_2}
    loaded = read({"uri": URI, "repostedBy": [actor("bob"), actor("cy")]}, {"uri": URI, "likes": [like]})
    assert loaded.rows("retweets", "user_id", "post_id") == [("did:plc:bob", URI), ("did:plc:cy", URI)]
    assert (loaded.rows("likes", "user_id", "at"), len(loaded.tables["users"])) == ([("did:plc:di", TWO)], 3)


def test_zeeschuimer_tiktok(read):
    video = {"id": "70", "desc": "Boat", "createTime": EPOCH_1, "authorStats": {"followerCount": 10}}
    duet = video | {"id": "71", "author": "bob", "authorId": "2", "duetInfo": {"duetFromId": "70"}}
    video |= {"author": {"id": "1", "uniqueId": "ann"}, "duetInfo": {"duetFromId": "0"}}
    reply = {
        "cid": "6",
        "text": "Waxed",
        "create_time": EPOCH_2,
        "user": {"uid": "1"},
        "reply_id": "5",
        "label_type": 1,
    }
    comment = {"cid": "5", "aweme_id": "70", "text": "Paper?", "create_time": EPOCH_2, "user": {"uid": "3"}}
    comment |= {"reply_id": "0", "reply_comment": [reply]}
    loaded = read(
        captured(video, "tiktok.com"), captured(duet, "tiktok.com"), captured(comment, "tiktok-comments")
    )
    assert loaded.rows("posts", *POST, "quote_of") == [
        ("70", "1", ONE, "Boat", None),
        ("71", "2", ONE, "Boat", "70"),
    ]
    assert loaded.rows("users", "handle", "followers_count", "observed_at")[:2] == [
        ("ann", 10, TWO),
        ("bob", 10, TWO),
    ]
    expected = [("3", "70", TWO, "Paper?", None, None), ("1", "70", TWO, "Waxed", "5", "uploader")]
    assert loaded.rows("comments", *COMMENT) == read(comment).rows("comments", *COMMENT) == expected


def test_a_capture_of_another_site_costs_only_itself(read):
    loaded = read(captured({"code": "A", "taken_at": EPOCH_1}, "instagram.com"), captured({}, "gab.com"))
    assert (loaded.column("posts", "id"), "1 captures of other sites" in loaded.notes) == (["A"], True)


def test_apify_tiktok(read):
    video = {"id": "70", "text": "Boat", "createTimeISO": ISO_1, "hashtags": [{"name": "paper"}]}
    video["authorMeta"] = {"id": "1", "name": "ann", "fans": 10}
    comment = {
        "cid": "6",
        "text": "Waxed",
        "createTimeISO": ISO_2,
        "uid": "1",
        "uniqueId": "ann",
        "repliesToId": "5",
    }
    loaded = read(video, comment | {"videoWebUrl": "https://www.tiktok.com/@ann/video/70?lang=en"})
    assert loaded.rows("posts", *POST, "hashtags") == [("70", "1", ONE, "Boat", "paper")]
    assert loaded.rows("comments", *COMMENT) == [("1", "70", TWO, "Waxed", "5", "uploader")]
    assert loaded.column("users", "followers_count")[0] == 10
    assert read(comment | {"videoWebUrl": ""}, values={"post_id": "v"}).column("comments", "post_id") == ["v"]


def test_the_tiktok_research_api(read, tmp_path):
    def page(**data):
        return {"data": data, "error": {"code": "ok", "message": "", "log_id": "1"}}

    video = {
        "id": 7200000000000000001,
        "username": "ann",
        "create_time": EPOCH_1,
        "video_description": "Boat",
    }
    expected = [("7200000000000000001", "ann", ONE, "Boat")]
    assert read(page(videos=[video])).rows("posts", *POST) == read(video).rows("posts", *POST) == expected
    for name, kind in (("user_liked_videos", "likes"), ("reposted_videos", "retweets")):
        assert read(page(**{name: [video]}), values={"user_id": "bob"}).column(kind, "user_id") == ["bob"]
        assert "--value user_id=" in read(page(**{name: [video]})).notes
    followers = read(page(user_followers=[{"username": "bob"}]), values={"followee_id": "ann"})
    assert followers.rows("follows", "follower_id", "followee_id") == [("bob", "ann")]
    assert read(page(follower_count=3), values={"id": "ann"}).rows("users", "id", "followers_count") == [
        ("ann", 3)
    ]
    assert "--value id=" in refusal(write(tmp_path, json.dumps(page(follower_count=3))))


def test_zeeschuimer_instagram(read):
    listed = {"code": "A", "pk": "9", "taken_at": EPOCH_1, "caption": {"text": "Tea"}, "owner": {"id": "1"}}
    listed |= {"user": {"pk": "1", "username": "ann"}}
    listed["comments"] = [{"pk": "5", "text": "Thanks", "created_at": EPOCH_2, "user": {"pk": 1}}]
    graph = {"shortcode": "B", "id": "8", "taken_at_timestamp": EPOCH_1, "owner": {"id": "2"}}
    graph["edge_media_to_caption"] = {"edges": [{"node": {"text": "Cake"}}]}
    number = (EPOCH_1 * 1000 - 1_314_220_021_721) << 23
    grid = {"code": "C", "pk": str(number), "id": f"{number}_3", "caption": None, "user": None}
    loaded = read(*(captured(post, "instagram.com") for post in (listed, graph, grid)))
    assert loaded.rows("posts", *POST, "approximate") == [
        ("A", "1", ONE, "Tea", False),
        ("B", "2", ONE, "Cake", False),
        ("C", "3", ONE, None, True),
    ]
    assert loaded.rows("comments", *COMMENT) == [("1", "A", TWO, "Thanks", None, "uploader")]


def test_apify_instagram(read):
    reply = {"id": "6", "text": "Thanks", "timestamp": ISO_2, "ownerUsername": "ann"}
    comment = {"id": "5", "text": "Nice", "timestamp": ISO_2, "ownerUsername": "bob", "owner": {"id": "2"}}
    post = {"shortCode": "A", "caption": "Tea", "timestamp": ISO_1, "ownerId": "1", "ownerUsername": "ann"}
    profile = {"id": "1", "username": "ann", "biography": "", "followersCount": 10, "followsCount": 2}
    profile["latestPosts"] = [post | {"latestComments": [comment | {"replies": [reply]}]}]
    loaded = read(profile, comment | {"postUrl": "https://www.instagram.com/reel/B-1/?hl=en"})
    assert (loaded.rows("posts", *POST), loaded.column("users", "followers_count")[0]) == (
        [("A", "1", ONE, "Tea")],
        10,
    )
    assert loaded.rows("comments", *COMMENT) == [
        ("2", "A", TWO, "Nice", None, None),
        ("1", "A", TWO, "Thanks", "5", "uploader"),
        ("2", "B-1", TWO, "Nice", None, None),
    ]


def test_crowdtangle(read):
    def post(id, link, *pairs, **more):
        expanded = [
            {"original": shown, "expanded": target} for shown, target in (*pairs, (link, link)) if shown
        ]
        account = {"id": 99, "platformId": "1", "subscriberCount": 10}
        return {
            "platformId": id,
            "date": "2021-03-04 05:00:00",
            "account": account,
            "link": link,
            "expandedLinks": expanded,
            **more,
        }

    posts = [
        post(
            "1_2",
            "https://www.facebook.com/a/photos/3",
            ("https://s.example/a", COINS),
            message="see https://s.example/a",
        ),
        post("1_3", "https://b.example/x", message="news", description="of the link"),
        post("4_1", None, platform="Instagram", description="Tea"),
    ]
    loaded = read({"status": 200, "result": {"posts": posts}}, timezone="Asia/Tokyo")
    assert loaded.rows("posts", *POST, "links") == [
        ("1_2", "1", ONE, f"see {COINS}", COINS),
        ("1_3", "1", ONE, "news", "https://b.example/x"),
        ("4_1", "1", ONE, "Tea", None),
    ]


def test_the_meta_content_library(read):
    def item(id, owner, **more):
        return {
            "id": id,
            "creation_time": ISO_1,
            "owner" if "post_id" in more else "post_owner": owner,
            **more,
        }

    items = [
        item(
            "10",
            {"type": "page", "id": "1"},
            text="see https://b.example/x.",
            link_attachment={"link": COINS},
        ),
        item("11", {"type": "page", "data": {"id": "2"}}, shared_post_id="10"),
        item("12", {"id": "2"}, shared_post_id="10", text="So true"),
        item("13", {"id": "3"}, post_id="10", parent_comment_id="9", text="Yes"),
    ]
    loaded = read({"data": items})
    assert loaded.rows("posts", "id", "links", "quote_of") == [
        ("10", f"{COINS} https://b.example/x", None),
        ("12", None, "10"),
    ]
    assert loaded.rows("retweets", "user_id", "post_id", "at") == [("2", "10", ONE)]
    assert loaded.rows("comments", *COMMENT) == [("3", "10", ONE, "Yes", "9", None)]
