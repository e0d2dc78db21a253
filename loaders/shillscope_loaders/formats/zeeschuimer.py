"""Zeeschuimer's captures of X: the website's GraphQL objects, which wrap the fields of API v1.1."""

from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, dig, has
from shillscope_loaders.formats.x_v1 import add_tweet


def _as_v1(result: Any) -> Record | None:
    result = dig(result, "tweet") or result  # a tweet with limited actions has one more wrapper
    legacy = dig(result, "legacy")
    if not legacy:
        return None  # deleted or withheld
    account = dig(result, "core", "user_results", "result") or {}
    user = result.get("user") or {}  # captures from before GraphQL
    for part in ("legacy", "core", "verification"):
        user = user | (account.get(part) or {})
    original = legacy.get("retweeted_status_result") or result.get("retweeted_status_result")
    original_id = legacy.get("retweeted_status_id_str") or dig(original, "result", "rest_id")
    unavailable = {"id_str": original_id} if original or original_id else None
    return legacy | {
        "id_str": result.get("rest_id") or legacy.get("id_str"),
        "full_text": dig(result, "note_tweet", "note_tweet_results", "result", "text")
        or legacy.get("full_text"),
        "user": user | {"id_str": account.get("rest_id") or legacy.get("user_id_str")},
        "retweeted_status": _as_v1(dig(original, "result")) or unavailable,
        "quoted_status": _as_v1(dig(result, "quoted_status_result", "result")),
    }


def _convert(item: Record, out: Collector) -> None:
    if item["source_platform"] not in ("twitter.com", "x.com"):
        platform = str(item["source_platform"])[:40]
        raise out.file.error(
            f"this is a Zeeschuimer capture of {platform!r}, and only those of X can be read"
        )
    if tweet := _as_v1(item["data"]):
        add_tweet(tweet, item.get("timestamp_collected"), out)
    else:
        out.passed_over["unavailable tweets"] += 1


FORMAT = Format("Zeeschuimer (X)", lambda item: has(item, "source_platform", "item_id", "data"), _convert)
