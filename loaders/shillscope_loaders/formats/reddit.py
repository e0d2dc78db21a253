"""Reddit comments and submissions, as in the Pushshift and Arctic Shift dumps."""

from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, given, has


def _recognises(record: Record) -> bool:
    is_item = has(record, "link_id", "body") or has(record, "title", "subreddit")
    return is_item and has(record, "id", "created_utc")


def _submission(id: Any) -> str | None:
    return f"t3_{str(id).removeprefix('t3_')}" if given(id) else None


def _words(text: Any) -> Any:
    """What stands in for removed text is not something that its authors wrote alike."""
    return None if text in ("[deleted]", "[removed]", "[ Removed by Reddit ]") else text


def _convert(record: Record, out: Collector) -> None:
    author, at = record.get("author") or "[deleted]", record["created_utc"]
    if "link_id" in record:
        post = _submission(record["link_id"])
        out.add("comments", id=record["id"], user_id=author, post_id=post, at=at, text=_words(record["body"]))
    else:
        text = "\n\n".join(filter(None, (record["title"], _words(record.get("selftext")))))
        out.add("posts", id=_submission(record["id"]), author_id=author, created_at=at, text=text)


FORMAT = Format("Reddit dump", _recognises, _convert, flat=True)
