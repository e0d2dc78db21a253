"""What is mutated: a sound file of each format, of each plain table and of each tool's table of posts."""

import csv
import io
from dataclasses import dataclass, field
from typing import Any

from tests.loaders import rich_files as rich
from tests.loaders import test_formats, test_guessing, test_platforms, test_post_tables, test_tables
from tests.loaders import test_telegram as telegram
from tests.loaders.platform_records import EPOCH_1, EPOCH_2, ISO_1, ISO_2, OLD_1, URI, captured


@dataclass(frozen=True)
class Fixture:
    name: str
    content: list[Any]  # JSON records, or rows of cells
    options: dict[str, Any] = field(default_factory=dict)
    has_header: bool = True

    @property
    def is_table(self) -> bool:
        return isinstance(self.content[0], list)


def _tables() -> dict[str, str]:
    return {
        **{kind: test_tables.as_csv(kind) for kind in test_tables.TABLES},
        "dated comments": test_tables.as_csv("comments", "american"),
        "likes": f"user_id,post_id,liked_at\na,p,{EPOCH_1}\nb,p,{EPOCH_2}\n",
        "shares": f"user_id,item,kind,at\na,{rich.COINS},,{ISO_1}\nb,#tea,,{ISO_2}\nb,7f,image,{ISO_2}\n",
        "unfollows": f"source,target,action,record,at\na,b,follow,k,{ISO_1}\na,,unfollow,k,{ISO_2}\n",
        **{name: text for name, (text, _) in test_formats.TABLE_CASES.items()},
        **{name: text for name, text in rich.FILES.items() if name.endswith(".csv")},
        **test_post_tables.STORIES,
        "NodeXL": test_post_tables.STORIES["NodeXL"].partition("\n")[
            2
        ],  # the header is a fixture's first row
        "CrowdTangle's CSV": test_post_tables.CROWDTANGLE,
        "R's lists": 'id,author_id,text,referenced_tweets,urls\n1,71,Owls,NULL,"c(""https://a.example"")"\n'
        '2,72,Yes,"list(type = ""replied_to"", id = ""1"")",NA\n',
        "objects in cells": "id,content,user\n"
        + "".join(f"{n},Owls nest here,\"{{'id': 7{n}, 'username': 'oak{n}'}}\"\n" for n in (1, 2)),
    }


def _platforms() -> dict[str, list[Any]]:
    ann, bob = map(test_platforms.actor, ("ann", "bob"))
    video = {"id": "70", "desc": "Boat", "createTime": EPOCH_1, "author": {"id": "1", "uniqueId": "ann"}}
    said = {"cid": "5", "aweme_id": "70", "text": "Paper?", "create_time": EPOCH_2, "user": {"uid": "3"}}
    said["reply_comment"] = [said | {"cid": "6", "reply_id": "5"}]
    photo = {"code": "A", "pk": "9", "taken_at": EPOCH_1, "caption": {"text": "Tea"}, "user": {"pk": "1"}}
    photo["comments"] = [{"pk": "5", "text": "Thanks", "created_at": EPOCH_2, "user": {"pk": 1}}]
    praise = {"id": "5", "text": "Nice", "timestamp": ISO_2, "ownerUsername": "bob", "owner": {"id": "2"}}
    reel = {"shortCode": "A", "caption": "Tea", "timestamp": ISO_1, "ownerId": "1", "ownerUsername": "ann"}
    studied = {"id": 72, "username": "ann", "create_time": EPOCH_1, "video_description": "Boat"}
    tangled = {"platformId": "1_2", "date": "2021-03-04 05:00:00", "account": {"id": 9, "platformId": "1"}}
    tangled |= {"message": "news", "expandedLinks": [{"original": rich.COINS, "expanded": rich.COINS}]}
    shared = {"id": "10", "creation_time": ISO_1, "post_owner": {"type": "page", "id": "1"}, "text": "Tea"}
    reactions = [{"emoji": "👍", "recent": [{"from_id": "user3", "date": "2021-03-04T09:00:00"}]}]
    group = telegram.chat(
        *(5, "public_supergroup", {"id": 1, "type": "service"}),
        telegram.exported(2, "user1", ["Map: ", {"type": "link", "text": rich.COINS}], reactions=reactions),
        telegram.exported(3, "user2", "Choir", reply_to_message_id=2),
        telegram.exported(4, "user2", "News", forwarded_from="Chat", forwarded_from_id="channel6"),
    )
    channel = telegram.chat(6, "public_channel", telegram.exported(1, "channel6", "News"))
    forward = {"from_id": {"channel_id": 6}, "channel_post": 1, "date": ISO_1}
    messages = [
        telegram.message(1, 6, "see here", entities=[{"offset": 4, "length": 4, "url": rich.COINS}]),
        telegram.message(2, 5, "see here", user=1, fwd_from=forward),
        telegram.message(3, 5, "Yes", user=2, reply_to={"reply_to_msg_id": 2}),
    ]
    return {
        "Bluesky profiles": [{"subject": ann, "followers": [bob]}, {"subject": bob, "follows": [ann]}],
        "Bluesky feed": [
            {"feed": [test_platforms.REPOST, {"post": test_platforms.REPLY}]},
            {"posts": [test_platforms.SNOW]},
            {"uri": URI, "likes": [{"actor": bob, "indexedAt": ISO_2}]},
        ],
        "TikTok": [video, said],
        "captured TikTok": [captured(video, "tiktok.com"), captured(said, "tiktok-comments")],
        "captured Instagram": [captured(photo, "instagram.com")],
        "Apify TikTok": [
            {"id": "70", "text": "Boat", "createTimeISO": ISO_1, "authorMeta": {"id": "1", "name": "ann"}}
        ],
        "Apify Instagram": [reel | {"latestComments": [praise]}],
        "TikTok Research": [{"data": {"videos": [studied, studied | {"id": 73}]}, "error": {"code": "ok"}}],
        "CrowdTangle": [{"status": 200, "result": {"posts": [tangled, tangled | {"platformId": "1_3"}]}}],
        "Content Library": [{"data": [shared, shared | {"id": "11", "shared_post_id": "10"}]}],
        "Telegram chat": [group],
        "Telegram account": [telegram.whole_account(group, channel)],
        "Telethon": messages,
        "Telethon page": [{"messages": messages, "users": [{"_": "User", "id": 1, "first_name": "Ann"}]}],
    }


def _records() -> dict[str, list[Any]]:
    comment, scraped = test_guessing.comment, test_post_tables.scraped
    first = scraped("1", 71, "oak", test_post_tables.NOON, "Owls nest", links=[{"url": rich.COINS}])
    again = scraped("2", 72, "elm", test_post_tables.LATER, "RT @oak: Owls", retweetedTweet=first)
    threads = [comment("1", "oak", comment("2", "elm")), comment("3", "yew")]
    richer = (rich.x_v1, rich.x_v2, rich.zeeschuimer, rich.jetstream, rich.mastodon, rich.reddit)
    return {
        **{name: records for name, (records, _) in test_formats.JSON_CASES.items()},
        **{records.__name__: records() for records in (*richer, rich.youtube_api)},
        **_platforms(),
        **{f"{kind} as JSON": test_tables.records(kind) for kind in test_tables.TABLES},
        "pages of follows": [{"count": 2, "rows": test_tables.records("follows")} for _ in range(2)],
        "snscrape": [first, again],
        "nested comments": [{"video_id": id, "comments": threads} for id in "vw"],
    }


def fixtures() -> list[Fixture]:
    tweet = {"id_str": "5", "retweeted": False, "created_at": OLD_1, "full_text": "Tea", "entities": {}}
    archive = [{"tweet": tweet}, {"like": {"tweetId": "10"}}, {"follower": {"accountId": "3"}}]
    edges = [["1", "2", "3", str(EPOCH_1)], ["2", "3", "1", str(EPOCH_2)], ["3", "1", "1", str(EPOCH_2)]]
    return [
        *(Fixture(name, list(csv.reader(io.StringIO(text)))) for name, text in _tables().items()),
        *(Fixture(name, records) for name, records in _records().items()),
        Fixture("X archive", archive, {"values": {"owner": "6"}}),
        Fixture("edge list", edges, has_header=False),
    ]
