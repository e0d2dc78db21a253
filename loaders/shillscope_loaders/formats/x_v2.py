"""The X API v2 as twarc2 writes it: pages, stream items and flattened lines, of tweets or of users."""

import re
from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, dig, has, listed
from shillscope_loaders.formats.x_v1 import has_avatar, unescape

_MARKS = ("__twarc", "public_metrics", "edit_history_tweet_ids", "referenced_tweets")
_LIST = re.compile(r"/2/(?:users|tweets)/(\d+)/(followers|following|retweeted_by|liking_users)\b")


def _items(page: Record) -> list[Any]:
    data = page.get("data") or []
    return data if isinstance(data, list) else [data]


def _is_item(item: Any) -> bool:
    return has(item, "id", "text") or has(item, "id", "username")


def _recognises(record: Record) -> bool:
    if "data" not in record and "meta" in record:
        return dig(record, "meta", "result_count") == 0
    if "data" not in record:
        return _is_item(record) and any(mark in record for mark in _MARKS)
    first = next(iter(_items(record)), None)
    is_page = "__twarc" in record or "includes" in record or has(record.get("meta"), "result_count")
    return _is_item(first) and (is_page or _recognises(first or {}))


def _convert(record: Record, out: Collector) -> None:
    seen = dig(record, "__twarc", "retrieved_at")
    items = [record] if "id" in record else _items(record)
    included = dig(record, "includes", "tweets") or []
    known = {tweet.get("id"): tweet for tweet in included}
    listing = _LIST.search(dig(record, "__twarc", "url") or "")
    for user in dig(record, "includes", "users") or []:
        _add_user(user, seen, out)
    for tweet in included:
        _add_tweet(tweet, known, seen, out)
    for item in items:
        if "username" not in item:
            _add_tweet(item, known, seen, out)
            continue
        _add_user(item, seen, out)
        if has(item.get("pinned_tweet"), "text"):
            _add_tweet(item["pinned_tweet"], known, seen, out)
        if not listing:
            out.listed_follow(item["id"])
        elif listing[2] == "followers":
            out.add("follows", follower_id=item["id"], followee_id=listing[1])
        elif listing[2] == "following":
            out.add("follows", follower_id=listing[1], followee_id=item["id"])
        else:
            out.add(
                "likes" if listing[2] == "liking_users" else "retweets",
                user_id=item["id"],
                post_id=listing[1],
            )


def _add_user(user: Record, seen: Any, out: Collector) -> None:
    counts = user.get("public_metrics") or {}
    out.user(
        user.get("id"),
        handle=user.get("username"),
        name=user.get("name"),
        bio=user.get("description"),
        created_at=user.get("created_at"),
        observed_at=seen,
        followers_count=counts.get("followers_count"),
        following_count=counts.get("following_count"),
        posts_count=counts.get("tweet_count", counts.get("post_count")),
        likes_count=counts.get("like_count"),
        listed_count=counts.get("listed_count"),
        verified=user.get("verified"),
        has_avatar=has_avatar(user.get("profile_image_url")),
    )


def _add_tweet(tweet: Record, known: dict[Any, Record], seen: Any, out: Collector) -> None:
    mentions = dig(tweet, "entities", "mentions") or []
    # Flattening moves what a page lists under `includes` into each tweet.
    for user in (tweet.get("author"), tweet.get("in_reply_to_user"), *mentions):
        if user and has(user, "id", "name"):
            _add_user(user, seen, out)
    references = {each["type"]: each for each in tweet.get("referenced_tweets") or []}
    for reference in references.values():
        if "text" in reference:
            _add_tweet(reference, known, seen, out)
    author = tweet.get("author_id") or dig(tweet, "author", "id")
    if original := references.get("retweeted"):
        original = known.get(original["id"], original)
        named = next((mention.get("id") for mention in mentions if mention.get("start") == len("RT ")), None)
        out.add(
            "retweets",
            user_id=author,
            post_id=original["id"],
            at=tweet.get("created_at"),
            author_id=original.get("author_id") or named,
            post_created_at=original.get("created_at"),
        )
        return
    text = unescape(dig(tweet, "note_tweet", "text") or tweet.get("text"))
    parent = dig(references, "replied_to", "id")
    at, lang = tweet.get("created_at"), tweet.get("lang")
    urls = [url for url in dig(tweet, "entities", "urls") or () if "media_key" not in url]
    out.message(
        *(tweet.get("id"), author, at, text, lang, parent, tweet.get("in_reply_to_user_id")),
        quote_of=dig(references, "quoted", "id"),
        client=tweet.get("source"),
        links=listed(urls, "unwound_url", "expanded_url"),
    )


FORMAT = Format("X API v2", _recognises, _convert)
