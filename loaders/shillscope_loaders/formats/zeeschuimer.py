"""Zeeschuimer's captures: the objects that a website sent. Those of X wrap the fields of API v1.1."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from shillscope_loaders.formats import instagram, tiktok
from shillscope_loaders.formats.base import Collector, Format, Record, dig, has
from shillscope_loaders.formats.x_v1 import add_tweet, has_avatar

# Where the fields of a user's `legacy` have moved to.
_MOVED = {
    "description": ("profile_bio", "description"),
    "followers_count": ("relationship_counts", "followers"),
    "friends_count": ("relationship_counts", "following"),
    "statuses_count": ("tweet_counts", "tweets"),
    "favourites_count": ("action_counts", "favorites_count"),
}


def _user(result: Record) -> Record:
    account = dig(result, "core", "user_results", "result") or {}
    user = result.get("user") or {}  # captures from before GraphQL
    for part in ("legacy", "core", "verification"):
        user = user | (account.get(part) or {})
    moved = {name: dig(account, *path) for name, path in _MOVED.items()}
    if (avatar := has_avatar(dig(account, "avatar", "image_url"))) is not None:
        moved["default_profile_image"] = not avatar
    user = user | {name: value for name, value in moved.items() if value is not None}
    return user | {"id_str": account.get("rest_id") or result["legacy"].get("user_id_str")}


def _card_links(result: Record) -> list[Record]:
    """An advertisement's link is only in its card, as JSON within the JSON."""
    with suppress(AttributeError, LookupError, TypeError, ValueError):
        values = {each["key"]: each["value"] for each in result["card"]["legacy"]["binding_values"]}
        places = json.loads(values["unified_card"]["string_value"])["destination_objects"].values()
        return [{"url": dig(place, "data", "url_data", "url")} for place in places]
    return []


def _as_v1(result: Any) -> Record | None:
    result = dig(result, "tweet") or result  # a tweet with limited actions has one more wrapper
    legacy = dig(result, "legacy")
    if not legacy:
        return None  # deleted or withheld
    original = legacy.get("retweeted_status_result") or result.get("retweeted_status_result")
    original_id = legacy.get("retweeted_status_id_str") or dig(original, "result", "rest_id")
    unavailable = {"id_str": original_id} if original or original_id else None
    note = dig(result, "note_tweet", "note_tweet_results", "result") or {}
    return legacy | {
        "id_str": result.get("rest_id") or legacy.get("id_str"),
        "source": result.get("source") or legacy.get("source"),
        "extended_tweet": {
            "full_text": note.get("text"),
            "entities": note.get("entity_set"),
            "extended_entities": {"urls": _card_links(result)},
        },
        "user": _user(result),
        "retweeted_status": _as_v1(dig(original, "result")) or unavailable,
        "quoted_status": _as_v1(dig(result, "quoted_status_result", "result")),
    }


def _add_tweet(data: Record, seen: Any, out: Collector) -> None:
    if tweet := _as_v1(data):
        add_tweet(tweet, seen, out)
    else:
        out.passed_over["unavailable tweets"] += 1


def _is_capture(item: Record) -> bool:
    return has(item, "source_platform", "item_id", "data")


def _capture(name: str, sites: tuple[str, ...], add: Callable[[Record, Any, Collector], None]) -> Format:
    def convert(item: Record, out: Collector) -> None:
        out.memory["has_known_site"] = True
        add(item["data"], item.get("timestamp_collected"), out)

    return Format(
        f"Zeeschuimer ({name})", lambda item: _is_capture(item) and item["source_platform"] in sites, convert
    )


def _refuse(item: Record, out: Collector) -> None:
    if out.memory.get("has_known_site"):
        out.passed_over["captures of other sites"] += 1
        return
    raise out.file.error(
        f"this is a Zeeschuimer capture of {str(item['source_platform'])[:40]!r}, and only those of X, "
        "TikTok and Instagram are known; --map reads others, as in --kind posts --map id=item_id "
        "--map author_id=data.author.id --map text=data.text"
    )


FORMATS = (
    _capture("X", ("twitter.com", "x.com"), _add_tweet),
    _capture("TikTok", ("tiktok.com", "tiktok-comments"), tiktok.add_from_website),
    _capture("Instagram", ("instagram.com", "instagram-comments"), instagram.add_from_website),
    Format("Zeeschuimer", _is_capture, _refuse),
)
