"""Reddit comments and submissions, as in the Pushshift and Arctic Shift dumps."""

import re
from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, given, has, is_true
from shillscope_loaders.formats.texts import unescape, with_card

_MEDIA = re.compile(
    r" ?!\[\w*\]\([^()\s]*\)"
    r"| ?https?://(?:(?:i|v|preview)\.redd\.it|i\.imgur\.com|(?:www\.)?reddit\.com/gallery)/[^\s)\]]*"
)


def _recognises(record: Record) -> bool:
    is_item = has(record, "link_id", "body") or has(record, "title", "subreddit")
    return is_item and has(record, "id", "created_utc")


def _submission(id: Any) -> str | None:
    return f"t3_{str(id).removeprefix('t3_')}" if given(id) else None


def _words(text: Any) -> Any:
    """What stands in for removed text is not something that its authors wrote alike."""
    return None if text in ("[deleted]", "[removed]", "[ Removed by Reddit ]") else text


def _mended(text: Any) -> Any:
    return _MEDIA.sub("", unescape(text)) if isinstance(text, str) else text


def _role(comment: Record) -> str | None:
    if comment.get("distinguished") in ("moderator", "admin"):
        return "moderator"
    return "uploader" if is_true(comment.get("is_submitter")) else None


def _convert(record: Record, out: Collector) -> None:
    author, at = record.get("author") or "[deleted]", record["created_utc"]
    if "link_id" in record:
        written, parent = _words(record["body"]), str(record.get("parent_id"))
        out.add(
            "comments",
            id=record["id"],
            user_id=author,
            post_id=_submission(record["link_id"]),
            at=at,
            text=_mended(written),
            former_text=written,
            parent_id=parent.removeprefix("t1_") if parent.startswith("t1_") else None,
            role=_role(record),
        )
        return
    written = "\n\n".join(filter(None, (record["title"], _words(record.get("selftext")))))
    quoted, address = _submission(record.get("crosspost_parent")), _mended(given(record.get("url"))) or ""
    is_own = is_true(record.get("is_self")) or f"/comments/{record['id']}" in address
    link = address if address.startswith("http") and not is_own else None
    if quoted and f"/comments/{quoted.removeprefix('t3_')}" in address:
        link = None
    text = "\n\n".join(filter(None, (_mended(written), link)))  # a link post's address is its body
    said = {"text": text, "former_text": written, "links": with_card(text, link), "quote_of": quoted}
    out.add("posts", id=_submission(record["id"]), author_id=author, created_at=at, **said)


FORMAT = Format("Reddit dump", _recognises, _convert, flat=True)
