"""The input tables of two coordination tools: Coordination Network Toolkit and CooRTweet."""

from shillscope_loaders.formats.base import Collector, Format, Record, given, has
from shillscope_loaders.formats.x_texts import paired, quoted_by_address, words


def _convert_message(row: Record, out: Collector) -> None:
    author, at = row["user_id"], row["timestamp"]
    out.user(author, handle=row.get("username"))
    if original := given(row["repost_id"]):
        out.retweet(author, original, at)
        return
    id, text, urls = row["message_id"], row.get("message"), (given(row.get("urls")) or "").split()
    entities = paired(text, urls) if urls else {}
    said = words(text, [entities], id, quoted_by_address(entities, id)) | {"former_text": text}
    out.message(id, author, at, row.get("reply_id"), **said)


def _convert_share(row: Record, out: Collector) -> None:
    account = row.get("account_id", row.get("id_user"))  # id_user before version 2
    out.add("retweets", user_id=account, post_id=given(row["object_id"]), at=row["timestamp_share"])


TOOLKIT = Format(
    "Coordination Network Toolkit",
    lambda row: has(row, "message_id", "user_id", "repost_id", "timestamp"),
    _convert_message,
    flat=True,
)
COORTWEET = Format(
    "CooRTweet", lambda row: has(row, "object_id", "timestamp_share"), _convert_share, flat=True
)
