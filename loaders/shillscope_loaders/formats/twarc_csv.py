"""Tweets and users as twarc-csv lays them out, in its present and its early form."""

import json
from contextlib import suppress
from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, given, has, unless
from shillscope_loaders.formats.x_texts import paired, quoted_by_address, words
from shillscope_loaders.formats.x_v2 import add_listed, add_user


def _recognises(row: Record) -> bool:
    # Names match in any punctuation, and other tools write author_id and referenced_tweets too.
    is_early = "referenced_tweets" in row and any(name.lower() == "author.id" for name in row)
    return has(row, "id", "author_id", "text") and (is_early or "referenced_tweets.retweeted.id" in row)


def _text(cell: Any, is_early: bool) -> Any:
    """Early versions wrote text as a JSON string; later ones escape only its line breaks."""
    if not isinstance(cell, str):
        return cell
    if is_early and cell.startswith('"'):
        with suppress(ValueError):
            return json.loads(cell)
    return cell.replace("\\n", "\n")


def _list(cell: Any) -> list[Any]:
    """A spreadsheet may have cut a long cell short."""
    with suppress(ValueError):
        return json.loads(given(cell) or "[]")
    return []


def _add_profile(row: Record, path: str, id: Any, is_early: bool, out: Collector) -> None:
    fields = ("username", "name", "created_at", "verified", "profile_image_url")
    counts = ("followers_count", "following_count", "tweet_count", "listed_count", "like_count")
    user = {name: row.get(path + name) for name in fields} | {
        "id": id,
        "description": _text(row.get(f"{path}description"), is_early),
        "public_metrics": {name: row.get(f"{path}public_metrics.{name}") for name in counts},
    }
    add_user(user, row.get("__twarc.retrieved_at"), out)


def _convert_user(row: Record, out: Collector) -> None:
    _add_profile(row, "", row["id"], False, out)
    add_listed(row, row["__twarc.url"] or "", out)


def _convert(row: Record, out: Collector) -> None:
    is_early = "referenced_tweets.retweeted.id" not in row
    if is_early:
        cited = {each["type"]: each["id"] for each in json.loads(given(row["referenced_tweets"]) or "[]")}
    else:
        kinds = ("retweeted", "replied_to", "quoted")
        cited = {kind: given(row.get(f"referenced_tweets.{kind}.id")) for kind in kinds}
    author, at = row["author_id"], row.get("created_at")
    _add_profile(row, "author.", author, is_early, out)
    add_listed({"id": row["id"]}, row.get("__twarc.url") or "", out)
    text = _text(row["text"], is_early)
    entities = {kind: _list(row.get(f"entities.{kind}")) for kind in ("urls", "hashtags", "mentions")}
    if entities["urls"] and isinstance(entities["urls"][0], str):
        entities |= paired(text, entities["urls"])
    if original := cited.get("retweeted"):
        source = given(row.get("retweeted_user_id"))
        out.user(source, handle=row.get("retweeted_username"))
        out.retweet(author, original, at, source)
        if source and text and not str(text).startswith("RT @"):  # the row has the original's whole text
            said = words(text, [entities], original, quoted_by_address(entities, original))
            out.add("posts", id=original, author_id=source, **said)
        return
    parent, thread = cited.get("replied_to"), given(row.get("conversation_id"))
    out.message(
        *(row["id"], author, at, parent, row.get("in_reply_to_user_id")),
        **words(text, [entities], row["id"], cited.get("quoted")),
        lang=row.get("lang"),
        client=given(row.get("source")),
        parent_id=thread and unless(parent, thread),
    )


FORMAT = Format("twarc-csv", _recognises, _convert, flat=True)
USERS = Format(
    "twarc-csv users",
    lambda row: has(row, "id", "username", "public_metrics.followers_count", "__twarc.url"),
    _convert_user,
    flat=True,
)
