"""The archive that X gives an account's owner: tweets, likes, followers, followees and the account."""

import re
from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, dig, has
from shillscope_loaders.formats.x_v1 import add_tweet, exact

_OWNER_VALUES = ("owner", "user_id", "author_id", "followee_id", "follower_id")


def _recognises(record: Record) -> bool:
    names_account = any(has(record.get(key), "accountId") for key in ("follower", "following", "account"))
    return (
        names_account
        or has(record.get("like"), "tweetId")
        or has(record.get("tweet", record), "id_str", "full_text", "retweeted", "entities")
    )


def _owner(out: Collector) -> str:
    if "owner" not in out.memory:
        owner = next((out.options.values[name] for name in _OWNER_VALUES if name in out.options.values), None)
        for name in ("account.js", "manifest.js"):
            if not owner and (neighbour := out.file.neighbour(name)):
                found = re.search(rb'"accountId"\s*:\s*"(\d+)"', neighbour.head().replace(b"\0", b""))
                owner = found[1].decode() if found else None
        if not owner:
            raise out.file.error(
                "an X archive names its owner only in account.js, which is not beside this file; "
                "give the owner's account id with --value owner=ID"
            )
        out.memory["owner"] = owner
    return out.memory["owner"]


def _convert(record: Record, out: Collector) -> None:
    if account := record.get("account"):
        out.user(
            account["accountId"],
            handle=account.get("username"),
            name=account.get("accountDisplayName"),
            created_at=account.get("createdAt"),
        )
    elif "like" in record:
        out.add("likes", user_id=_owner(out), post_id=record["like"]["tweetId"])
    elif "follower" in record:
        out.add("follows", follower_id=record["follower"]["accountId"], followee_id=_owner(out))
    elif "following" in record:
        out.add("follows", follower_id=_owner(out), followee_id=record["following"]["accountId"])
    else:
        _add_tweet(record.get("tweet", record), _owner(out), out)


def _add_tweet(tweet: Record, owner: str, out: Collector) -> None:
    retweet = re.match(r"RT @(\w+):", tweet["full_text"])
    if not retweet:
        add_tweet(tweet | {"user": {"id": owner}}, None, out)
        return
    author: Any = None
    for mention in dig(tweet, "entities", "user_mentions") or []:
        # The id is -1 where the account is gone.
        if mention["screen_name"].lower() == retweet[1].lower() and str(exact(mention, "id")) != "-1":
            author = exact(mention, "id")
            out.user(author, handle=mention["screen_name"], name=mention.get("name"))
            break
    out.file.note(
        "An archive does not say which tweet was retweeted; each is stored as original-of:RETWEET_ID."
    )
    original = f"original-of:{exact(tweet, 'id')}"
    out.add("retweets", user_id=owner, post_id=original, at=tweet.get("created_at"), author_id=author)


FORMAT = Format("X archive", _recognises, _convert)
