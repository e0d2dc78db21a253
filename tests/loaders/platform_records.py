"""Records in the platforms' own shapes, with invented accounts."""

from tests.loaders.reading import utc

ONE, TWO = utc(2021, 3, 4, 5), utc(2021, 3, 4, 6)
ISO_1, ISO_2 = "2021-03-04T05:00:00.000Z", "2021-03-04T06:00:00.000Z"
OLD_1, OLD_2 = "Thu Mar 04 05:00:00 +0000 2021", "Thu Mar 04 06:00:00 +0000 2021"
EPOCH_1, EPOCH_2 = int(ONE.timestamp()), int(TWO.timestamp())
URI = "at://did:plc:ann/app.bsky.feed.post/p"


def v1(id, user, at, text, **more):
    profile = {"id": 0, "id_str": user, "screen_name": f"user{user}", "followers_count": 5}
    return {"id": 0, "id_str": id, "user": profile, "created_at": at, "text": text, **more}


def v2(id, author, at, text, **references):
    listed = [{"type": kind, "id": target} for kind, target in references.items()]
    return {"id": id, "author_id": author, "created_at": at, "text": text, "referenced_tweets": listed}


def graphql(id, user, at, text, **more):
    account = {"rest_id": user, "core": {"screen_name": f"user{user}"}, "legacy": {"followers_count": 5}}
    legacy = {"created_at": at, "full_text": text, **more}
    return {"rest_id": id, "core": {"user_results": {"result": account}}, "legacy": legacy}


def captured(data, platform="twitter.com"):
    return {"item_id": "x", "source_platform": platform, "timestamp_collected": EPOCH_2 * 1000, "data": data}


def toot(id, account, at, content, **more):
    profile = {
        "id": account,
        "acct": f"user{account}",
        "url": "https://social.example/@u",
        "followers_count": -1,
    }
    return {"id": id, "account": profile, "created_at": at, "content": content, **more}


def event(who, collection, rkey, record=None, received=EPOCH_2):
    commit = {
        "operation": "create" if record else "delete",
        "collection": f"app.bsky.{collection}",
        "rkey": rkey,
    }
    commit |= {"record": record} if record else {}
    return {"did": f"did:plc:{who}", "time_us": received * 10**6, "kind": "commit", "commit": commit}


def youtube(id, channel, **text):
    snippet = {"authorChannelId": {"value": channel}, "authorDisplayName": "Same Name", "publishedAt": ISO_2}
    return {"id": id, "snippet": snippet | text}
