"""The Video Comments module of YouTube Data Tools: its comments file and its basicinfo file."""

import re

from shillscope_loaders.formats.base import Collector, Format, Record, given, has
from shillscope_loaders.formats.texts import without_tags
from shillscope_loaders.formats.youtube_api import add_channel, displayed

_HTML = re.compile(r'<br ?/?>|<a href="|&#39;|&quot;')  # early versions asked for HTML; now it is plain text


def _convert_comment(row: Record, out: Collector) -> None:
    if "authorChannelId" in row:
        author = row["authorChannelId"]
        add_channel(author, row["authorName"], out)
    else:
        author = row["authorName"]
        out.file.note("The file has no channel ids, so authors are told apart by name.")
    video = row.get("videoId") or out.video
    out.add(
        "comments",
        id=row["id"],
        user_id=author,
        post_id=video,
        at=row["publishedAt"],
        text=displayed(row["text"]) if _HTML.search(str(row["text"])) else row["text"],
        former_text=without_tags(row["text"]),
        parent_id=given(row.get("isReplyTo")),
    )


def _is_video(row: Record) -> bool:
    """basicinfo has a fact a row, so its first row (`id` and the video's id) passes for the header."""
    return len(row) == 2 and row.get("id") == "published_unix"


def _convert_fact(row: Record, out: Collector) -> None:
    (_, name), (video, value) = row.items()
    facts = out.memory
    facts[name] = value
    if name == "channelTitle":
        channel, at = facts.get("channelId"), facts.get("published_unix")
        out.user(channel, name=value)
        out.add("posts", id=video, author_id=channel, created_at=at, text=facts.get("title"))


COMMENTS = Format(
    "YouTube Data Tools comments",
    lambda row: has(row, "id", "isReply", "authorName", "publishedAt", "text"),
    _convert_comment,
    flat=True,
)
VIDEO = Format("YouTube Data Tools video", _is_video, _convert_fact, flat=True)
