"""The tweet and account files of Twitter's information-operations releases."""

import re
from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, given, has, is_true
from shillscope_loaders.formats.x_texts import paired, words


def _members(cell: Any) -> list[str]:
    """Of `['a', 'b']`, or of `[a, b]` in the first releases."""
    members = (member.strip("'\" ") for member in re.split(r", ", str(given(cell) or "").strip("[] ")))
    return list(filter(None, members))


def _convert(row: Record, out: Collector) -> None:
    author, at = given(row["userid"]), row.get("tweet_time")
    # A small account's names are replaced by the hash that is also its id.
    handle, name = (row.get(key) for key in ("user_screen_name", "user_display_name"))
    out.user(
        author,
        handle=None if handle == author else handle,
        name=None if name == author else name,
        bio=row.get("user_profile_description"),
        lang=row.get("account_language"),
        created_at=row["account_creation_date"],
        followers_count=row.get("follower_count"),
        following_count=row.get("following_count"),
    )
    if "tweetid" not in row:
        return
    original = given(row.get("retweet_tweetid"))
    if original or is_true(row.get("is_retweet")):
        out.retweet(author, original, at, given(row.get("retweet_userid")))
        return
    text = row.get("tweet_text")
    entities = paired(text, _members(row["urls"])) if given(row.get("urls")) else {}
    entities["hashtags"] = _members(row.get("hashtags"))  # mentions are listed by id, so the text gives them
    out.message(
        *(row["tweetid"], author, at, row.get("in_reply_to_tweetid"), row.get("in_reply_to_userid")),
        **words(text, [entities], row["tweetid"], given(row.get("quoted_tweet_tweetid"))),
        lang=row.get("tweet_language"),
        client=given(row.get("tweet_client_name")),
    )


FORMAT = Format(
    "X information operations",
    lambda row: has(row, "userid", "user_screen_name", "account_creation_date"),
    _convert,
    flat=True,
)
