"""Telegram, from its desktop app and from Telethon."""

import json

import pytest

from tests.loaders.platform_records import EPOCH_1, EPOCH_2, ISO_1, ISO_2, ONE, TWO
from tests.loaders.reading import json_lines, load, write
from tests.loaders.rich_files import COINS
from tests.loaders.test_streaming import shrink_blocks


def exported(id, sender, text, at=EPOCH_1, **more):
    times = {"date": "2021-03-04T08:00:00", "date_unixtime": str(at)}
    return {"id": id, "type": "message", **times, "from": "Name", "from_id": sender, "text": text, **more}


def chat(id, type, *messages):
    return {"name": "Chat", "type": type, "id": id, "messages": list(messages)}


def whole_account(*chats):
    return {
        "about": "",
        "contacts": {"about": "", "list": [{"first_name": "A"}]},
        "chats": {"about": "", "list": chats},
    }


def message(id, channel, text, user=None, **more):
    sender = user and {"_": "PeerUser", "user_id": user}
    place = {"peer_id": {"_": "PeerChannel", "channel_id": channel}, "post": not user, "from_id": sender}
    return {"_": "Message", "id": id, "date": ISO_2, "message": text, **place, **more}


def test_a_group_is_comments_on_the_chat(tmp_path):
    recent = [{"from_id": "user3", "date": "2021-03-04T09:00:00"}]
    reactions = [{"emoji": emoji, "recent": recent} for emoji in "👍👎"]
    pieces = [
        "Map: ",
        {"type": "link", "text": "b.example/map"},
        " or ",
        {"type": "text_link", "text": "here", "href": COINS},
    ]
    group = chat(
        *(5, "public_supergroup", {"id": 1, "type": "service", "actor_id": "user1"}),
        exported(2, "user1", "Choir", reactions=reactions, via_bot="@panel"),
        exported(3, "user2", pieces, reply_to_message_id=2),
        exported(4, "channel5", "Rules"),
        "no message",
    )
    loaded = load(write(tmp_path, json.dumps(group, indent=1)))
    assert loaded.rows("comments", "user_id", "id", "text", "parent_id", "role", "client") == [
        ("user1", "channel5/2", "Choir", None, None, "@panel"),
        ("user2", "channel5/3", f"Map: b.example/map or here {COINS}", "channel5/2", None, None),
        ("channel5", "channel5/4", "Rules", None, "moderator", None),
    ]
    assert set(loaded.rows("comments", "post_id", "at")) == {("channel5", ONE)}
    assert loaded.column("comments", "links")[1] == f"b.example/map {COINS}"
    assert loaded.rows("likes", "user_id", "post_id", "at") == [("user3", "channel5/2", TWO)]
    assert (len(loaded.rejected), "1 service messages" in loaded.notes) == (1, True)


def test_options_read_an_export_as_a_plain_table(tmp_path):
    group = chat(
        5, "public_supergroup", exported(1, "user1", "a"), exported(2, "user2", ["b", {"text": "c"}])
    )
    options = {"kind": "comments", "columns": {"user_id": "from_id"}, "values": {"post_id": "chat"}}
    loaded = load(write(tmp_path, json.dumps(group)), **options)
    assert loaded.rows("comments", "user_id", "post_id", "text") == [
        ("user1", "chat", "a"),
        ("user2", "chat", "bc"),
    ]


def test_forwards_of_one_text_meet_across_exports(tmp_path):
    def forwards(channel):
        sent = [
            exported(number, f"channel{channel}", text, forwarded_from="News", forwarded_from_id="channel9")
            for number, text in enumerate(["Vote", "Other", ""])
        ]
        loaded = load(write(tmp_path, json.dumps(chat(channel, "public_channel", *sent))))
        assert set(loaded.rows("retweets", "user_id", "author_id")) == {(f"channel{channel}", "channel9")}
        assert loaded.rows("posts", "author_id", "text") == [("channel9", "Vote"), ("channel9", "Other")]
        return loaded.column("retweets", "post_id")

    first, second = forwards(1), forwards(2)
    assert [one == other for one, other in zip(first, second, strict=True)] == [True, True, False]
    assert len(set(first)) == 3


def test_a_name_alone_makes_no_account(tmp_path):
    loaded = load(
        write(tmp_path, json.dumps(chat(1, "private_channel", exported(1, None, "a", forwarded_from="Al"))))
    )
    assert (loaded.rows("retweets", "user_id", "author_id"), loaded.column("users", "id")) == (
        [("channel1", None)],
        ["channel1"],
    )


def test_a_whole_account(tmp_path):
    forward = exported(1, "channel2", "Vote", EPOCH_2, forwarded_from="News", forwarded_from_id="channel1")
    export = whole_account(
        chat(2, "public_channel", forward, exported(2, "channel2", "Own")),
        chat(1, "public_channel", exported(2, "channel1", "Vote")),
        chat(
            1, "personal_chat", exported(2, "user1", "Hi"), exported(3, "user7", "Ho", reply_to_message_id=2)
        ),
    )
    loaded = load(write(tmp_path, json.dumps(export, indent=1)))
    assert loaded.rows("posts", "id", "text") == [("channel2/2", "Own"), ("channel1/2", "Vote")]
    assert loaded.rows("retweets", "user_id", "post_id", "at") == [("channel2", "channel1/2", TWO)]
    (first, _), (_, parent) = loaded.rows("comments", "id", "parent_id")
    assert first == parent == f"user1/2@{EPOCH_1}"  # another member's export counts differently


@pytest.mark.parametrize("wrap", [lambda chat: chat, whole_account], ids=["chat", "account"])
def test_a_huge_export_is_read_in_pieces(tmp_path, monkeypatch, wrap):
    shrink_blocks(monkeypatch, 400)
    monkeypatch.setattr("shillscope_loaders.files.limits.LINE_BYTES", 5000)
    export = wrap(chat(1, "public_channel", *(exported(n, "channel1", "a") for n in range(200))))
    loaded = load(write(tmp_path, json.dumps(export, indent=1)))
    assert loaded.column("posts", "id") == [f"channel1/{n}" for n in range(200)]


@pytest.mark.parametrize("number", [int, float])
def test_telethon_keeps_channels_apart(tmp_path, number):
    sent = [message(number(id), number(channel), "a") for channel in (7, 8) for id in (1, 2)]
    loaded = load(write(tmp_path, json.dumps(sent)))
    assert loaded.rows("posts", "id", "author_id") == [
        (f"channel{c}/{id}", f"channel{c}") for c in (7, 8) for id in (1, 2)
    ]


def test_telethon_forwards(tmp_path):
    def forward(id, text, post, **more):
        header = {"date": ISO_1, "from_id": {"_": "PeerChannel", "channel_id": 9}, "channel_post": post}
        return message(id, 7, text, fwd_from=header, **more)

    album = [forward(id, "", id, grouped_id=1) for id in (2, 3)]
    loaded = load(write(tmp_path, json_lines([forward(1, "Vote", 44), *album])))
    first, *pictures = loaded.rows("retweets", "user_id", "post_id", "at", "author_id", "post_created_at")
    assert (first, len(set(pictures))) == (("channel7", "channel9/44", TWO, "channel9", ONE), 1)
    assert loaded.rows("posts", "id", "text") == [("channel9/44", "Vote")]


def test_a_telethon_page_with_links_replies_and_reactions(tmp_path):
    entities = [
        {"_": "MessageEntityHashtag", "offset": 3, "length": 4},
        {"_": "MessageEntityTextUrl", "offset": 8, "length": 4, "url": COINS},
    ]
    reaction = {"peer_id": {"user_id": 2}, "date": ISO_2, "reaction": {"emoticon": "🔥"}}
    sent = [
        message(5, 7, "🙂 #tea here", 1, entities=entities, reactions={"recent_reactions": [reaction]}),
        message(
            6, 7, "see", 2, reply_to={"reply_to_msg_id": 5}, media={"webpage": {"url": "https://b.example"}}
        ),
        message(7, 7, "topic", 2, reply_to={"reply_to_msg_id": 1, "forum_topic": True}),
        {"_": "MessageService", "id": 8, "date": ISO_2, "peer_id": {"channel_id": 7}, "action": {"_": "Pin"}},
    ]
    users = [{"_": "User", "id": 1, "first_name": "Ann", "last_name": None, "username": "ann"}]
    chats = [{"_": "Channel", "id": 7, "title": "Group", "broadcast": False}]
    loaded = load(write(tmp_path, json.dumps({"messages": sent, "users": users, "chats": chats})))
    assert loaded.rows("comments", "text", "links", "hashtags", "parent_id") == [
        (f"🙂 #tea here {COINS}", COINS, "#tea", None),
        ("see", "https://b.example", None, "channel7/5"),
        ("topic", None, None, None),
    ]
    assert loaded.rows("likes", "user_id", "post_id") == [("user2", "channel7/5")]
    assert set(loaded.rows("users", "id", "handle")) == {("user1", "ann"), ("user1", None), ("user2", None)}
    assert loaded.rejected == []
