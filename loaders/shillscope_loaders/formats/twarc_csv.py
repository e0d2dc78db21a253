"""Tweets as twarc-csv lays them out, in its present and its early form."""

import json
from contextlib import suppress
from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, given, has
from shillscope_loaders.formats.x_v1 import has_avatar, unescape


def _recognises(row: Record) -> bool:
    has_references = "referenced_tweets.retweeted.id" in row or has(row, "referenced_tweets", "author.id")
    return has(row, "id", "author_id", "text") and has_references


def _text(cell: Any, is_early: bool) -> Any:
    """Early versions wrote text as a JSON string; later ones escape only its line breaks."""
    if not isinstance(cell, str):
        return cell
    if is_early and cell.startswith('"'):
        with suppress(ValueError):
            return json.loads(cell)
    return cell.replace("\\n", "\n")


def _convert(row: Record, out: Collector) -> None:
    is_early = "referenced_tweets.retweeted.id" not in row
    if is_early:
        references = {
            each["type"]: each["id"] for each in json.loads(given(row["referenced_tweets"]) or "[]")
        }
    else:
        references = {kind: row.get(f"referenced_tweets.{kind}.id") for kind in ("retweeted", "replied_to")}
    author, at = row["author_id"], row.get("created_at")
    out.user(
        author,
        handle=row.get("author.username"),
        name=row.get("author.name"),
        bio=_text(row.get("author.description"), is_early),
        created_at=row.get("author.created_at"),
        observed_at=row.get("__twarc.retrieved_at"),
        followers_count=row.get("author.public_metrics.followers_count"),
        following_count=row.get("author.public_metrics.following_count"),
        posts_count=row.get("author.public_metrics.tweet_count"),
        listed_count=row.get("author.public_metrics.listed_count"),
        verified=row.get("author.verified"),
        has_avatar=has_avatar(row.get("author.profile_image_url")),
    )
    if original := given(references.get("retweeted")):
        original_author = given(row.get("retweeted_user_id"))
        out.user(original_author, handle=row.get("retweeted_username"))
        out.add("retweets", user_id=author, post_id=original, at=at, author_id=original_author)
    else:
        text, parent = unescape(_text(row["text"], is_early)), references.get("replied_to")
        out.message(row["id"], author, at, text, row.get("lang"), parent, row.get("in_reply_to_user_id"))


FORMAT = Format("twarc-csv", _recognises, _convert, flat=True)
