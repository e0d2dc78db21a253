"""Tweets and users of the X API v1.1, as twarc and most older collectors wrote them."""

from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, dig, has, html_to_text, listed

_NOTICES = ("delete", "scrub_geo", "status_withheld", "user_withheld")


def exact(record: Record, key: str) -> Any:
    """`id` is often rounded where `id_str` is right."""
    return record.get(f"{key}_str") or record.get(key)


def unescape(text: Any) -> Any:
    """X escapes these three characters, and no others."""
    if not isinstance(text, str):
        return text
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")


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


def add_tweet(tweet: Record, seen: Any, out: Collector) -> None:
    user = tweet.get("user") or {}
    if len(user) > 1:  # more than an id
        add_user(user, seen, out)
    if original := tweet.get("retweeted_status"):
        add_tweet(original, seen, out)
        out.add(
            "retweets",
            user_id=exact(user, "id"),
            post_id=exact(original, "id"),
            at=tweet.get("created_at"),
            author_id=exact(original.get("user") or {}, "id"),
            post_created_at=original.get("created_at"),
        )
        return
    text = dig(tweet, "extended_tweet", "full_text") or tweet.get("full_text") or tweet.get("text")
    out.message(
        exact(tweet, "id"),
        exact(user, "id"),
        tweet.get("created_at"),
        unescape(text),
        tweet.get("lang"),
        exact(tweet, "in_reply_to_status_id"),
        exact(tweet, "in_reply_to_user_id"),
        exact(tweet, "quoted_status_id"),
        client=html_to_text(tweet.get("source")),
        links=listed(dig(tweet.get("extended_tweet") or tweet, "entities", "urls"), "expanded_url"),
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
        out.listed_follow(exact(record, "id"))
        if status := record.get("status"):
            add_tweet(status | {"user": {"id": exact(record, "id")}}, None, out)


FORMAT = Format("X API v1.1", _recognises, _convert)
