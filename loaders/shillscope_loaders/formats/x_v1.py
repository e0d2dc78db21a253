"""Tweets and users of the X API v1.1, as twarc and most older collectors wrote them."""

from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, has, unless
from shillscope_loaders.formats.texts import without_tags
from shillscope_loaders.formats.x_texts import words

_NOTICES = ("delete", "scrub_geo", "status_withheld", "user_withheld")


def exact(record: Record, key: str) -> Any:
    """`id` is often rounded where `id_str` is right."""
    return record.get(f"{key}_str") or record.get(key)


def has_avatar(url: Any) -> bool | None:
    return "default_profile_images" not in url if url else None


def add_user(user: Record, seen: Any, out: Collector) -> None:
    default = user.get("default_profile_image")
    out.user(
        exact(user, "id"),
        handle=user.get("screen_name"),
        name=user.get("name"),
        bio=user.get("description"),
        lang=user.get("lang"),
        created_at=user.get("created_at"),
        observed_at=seen,
        followers_count=user.get("followers_count"),
        following_count=user.get("friends_count"),
        posts_count=user.get("statuses_count"),
        likes_count=user.get("favourites_count"),
        listed_count=user.get("listed_count"),
        verified=user.get("verified"),
        has_avatar=not default if isinstance(default, bool) else None,
    )


def add_tweet(tweet: Record, seen: Any, out: Collector, **fields: Any) -> None:
    user = tweet.get("user") or {}
    if len(user) > 1:  # more than an id
        add_user(user, seen, out)
    if original := tweet.get("retweeted_status"):
        add_tweet(original, seen, out)
        out.retweet(
            exact(user, "id"),
            exact(original, "id"),
            tweet.get("created_at"),
            exact(original.get("user") or {}, "id"),
            post_created_at=original.get("created_at"),
        )
        return
    id, whole = exact(tweet, "id"), tweet.get("extended_tweet") or {}
    text = whole.get("full_text") or tweet.get("full_text") or tweet.get("text")
    entities = [part.get(key) for part in (tweet, whole) for key in ("entities", "extended_entities")]
    quoted_id = exact(tweet, "quoted_status_id") or exact(tweet.get("quoted_status") or {}, "id")
    parent, thread = exact(tweet, "in_reply_to_status_id"), exact(tweet, "conversation_id")
    out.message(
        *(id, exact(user, "id"), tweet.get("created_at"), parent, exact(tweet, "in_reply_to_user_id")),
        **words(text, entities, id, quoted_id) | fields,
        lang=tweet.get("lang"),
        client=without_tags(tweet.get("source")),
        parent_id=thread and unless(parent, thread),
    )
    if quoted := tweet.get("quoted_status"):
        add_tweet(quoted, seen, out)


def _is_tweet(record: Record) -> bool:
    user = record.get("user")
    is_v1 = has(user, "id_str") or has(user, "screen_name")
    return is_v1 and ("id_str" in record or "id" in record) and ("text" in record or "full_text" in record)


def _is_notice(record: Record) -> bool:
    return len(record) == 1 and any(isinstance(record.get(key), dict) for key in _NOTICES)


def _recognises(record: Record) -> bool:
    return _is_tweet(record) or has(record, "id_str", "screen_name", "followers_count") or _is_notice(record)


def _convert(record: Record, out: Collector) -> None:
    if _is_tweet(record):
        # Only a streamed tweet has timestamp_ms, and only then is the profile as it was at that moment.
        add_tweet(record, record.get("timestamp_ms"), out)
    elif _is_notice(record):
        out.passed_over["compliance notices"] += 1
    else:
        add_user(record, record.get("observed_at"), out)
        out.listed_account(exact(record, "id"))
        if status := record.get("status"):
            add_tweet(status | {"user": {"id": exact(record, "id")}}, None, out)


FORMAT = Format("X API v1.1", _recognises, _convert)
