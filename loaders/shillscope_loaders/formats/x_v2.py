"""The X API v2: pages, stream items and twarc2's flattened lines, of tweets or of users."""

import re
from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, dig, has, unless
from shillscope_loaders.formats.texts import unescape
from shillscope_loaders.formats.x_texts import WRAPPER, words
from shillscope_loaders.formats.x_v1 import has_avatar

# Newer responses say "post" wherever older ones say "tweet".
_MARKS = (
    *("__twarc", "public_metrics", "edit_history_tweet_ids", "referenced_tweets"),
    *("edit_history_post_ids", "referenced_posts", "note_post"),
)
_LIST = re.compile(r"/2/\w+/(\d+)/(followers|following|re(?:tweet|post)ed_by|liking_users|liked_\w+)\b")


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
    included = dig(record, "includes", "tweets") or dig(record, "includes", "posts") or []
    known = {tweet.get("id"): tweet for tweet in included}
    request = dig(record, "__twarc", "url") or ""
    for user in dig(record, "includes", "users") or []:
        add_user(user, seen, out)
    for tweet in included:
        _add_tweet(tweet, known, seen, out)
    for item in items:
        if "username" in item:
            add_user(item, seen, out)
            if has(pinned := item.get("pinned_tweet") or item.get("pinned_post"), "text"):
                _add_tweet(pinned or {}, known, seen, out)
        else:
            _add_tweet(item, known, seen, out)
        add_listed(item, request, out)


def add_listed(item: Record, request: str, out: Collector) -> None:
    """The request that twarc2 records says what it means to be in its list."""
    listing = _LIST.search(request)
    subject, name = listing.groups() if listing else (None, "")
    if "username" not in item:
        if name.startswith("liked_"):
            out.add("likes", user_id=subject, post_id=item["id"])
    elif not name:
        out.listed_account(item["id"])
    elif name == "followers":
        out.add("follows", follower_id=item["id"], followee_id=subject)
    elif name == "following":
        out.add("follows", follower_id=subject, followee_id=item["id"])
    else:
        out.add("likes" if name == "liking_users" else "retweets", user_id=item["id"], post_id=subject)


def add_user(user: Record, seen: Any, out: Collector) -> None:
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
            add_user(user, seen, out)
    cited = tweet.get("referenced_tweets") or tweet.get("referenced_posts") or []
    references = {each["type"]: each for each in cited}
    for reference in references.values():
        if "text" in reference:
            _add_tweet(reference, known, seen, out)
    id, author, at = (
        tweet.get("id"),
        tweet.get("author_id") or dig(tweet, "author", "id"),
        tweet.get("created_at"),
    )
    former = {"former_post_id": id} if "referenced_posts" in tweet else {}
    if original := references.get("retweeted") or references.get("reposted"):
        original = known.get(original["id"], original)
        named = next((mention.get("id") for mention in mentions if mention.get("start") == len("RT ")), None)
        source, posted = original.get("author_id") or named, original.get("created_at")
        out.retweet(author, original["id"], at, source, post_created_at=posted, **former)
        return
    note = tweet.get("note_tweet") or tweet.get("note_post") or {}
    text, entities = note.get("text") or tweet.get("text"), [tweet.get("entities"), note.get("entities")]
    if not any(entities) and dig(tweet, "attachments", "media_keys"):  # the last wrapper is theirs
        entities = [{"media": [{"url": wrapper} for wrapper in WRAPPER.findall(text or "")[-1:]]}]
    if tweet.get("note_post"):
        former["former_text"] = unescape(tweet.get("text"))
    parent, thread = dig(references, "replied_to", "id"), tweet.get("conversation_id")
    out.message(
        *(id, author, at, parent, tweet.get("in_reply_to_user_id")),
        **words(text, entities, id, dig(references, "quoted", "id")) | former,
        lang=tweet.get("lang"),
        client=tweet.get("source"),
        parent_id=thread and unless(parent, thread),
    )


FORMAT = Format("X API v2", _recognises, _convert)
