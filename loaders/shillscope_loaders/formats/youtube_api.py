"""Comment threads, comments and videos from the YouTube Data API, as pages or as bare items."""

import re
from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, dig, has
from shillscope_loaders.formats.texts import from_html, without_tags

_KINDS = ("youtube#commentThread", "youtube#comment", "youtube#video")
_BARE_CHARACTER = re.compile(r"&(?!#?\w+;)|<(?!/?(?:a|b|br|i|s|del)\b)")  # HTML would have escaped it
_TIME_IN_VIDEO = re.compile(r"<a [^<>]*>(\d[\d:]*:\d\d)</a>")


def add_channel(channel: Any, shown: Any, out: Collector) -> None:
    """Since 2023 YouTube shows a commenter's @handle where it used to show the name."""
    if isinstance(shown, str) and shown.startswith("@"):
        out.user(channel, handle=shown[1:])
    else:
        out.user(channel, name=shown)


def displayed(text: Any) -> Any:
    """The words of a `textDisplay`, which is HTML or plain text as its collector asked."""
    if not isinstance(text, str) or _BARE_CHARACTER.search(re.sub(r"<a [^<>]*>", "", text)):
        return text
    return from_html(_TIME_IN_VIDEO.sub(r"\1", text), lambda target: "//plus.google.com/" not in target)[0]


def _recognises(record: Record) -> bool:
    is_known = str(record.get("kind")).removesuffix("ListResponse") in _KINDS
    return is_known or has(record.get("snippet"), "topLevelComment")


def _add_comment(comment: Record, video: Any, uploader: Any, out: Collector) -> None:
    snippet = comment["snippet"]
    channel = dig(snippet, "authorChannelId", "value")
    add_channel(channel, snippet.get("authorDisplayName"), out)
    out.add(
        "comments",
        id=comment.get("id"),
        user_id=channel,
        post_id=video,
        at=snippet.get("publishedAt"),
        text=snippet.get("textOriginal") or displayed(snippet.get("textDisplay")),
        former_text=snippet.get("textOriginal") or without_tags(snippet.get("textDisplay")),
        parent_id=snippet.get("parentId"),
        role="uploader" if channel and channel == uploader else None,
    )


def _convert(record: Record, out: Collector) -> None:
    for item in record.get("items", [record]):
        snippet = item["snippet"]
        if top := snippet.get("topLevelComment"):
            video = snippet.get("videoId") or dig(top, "snippet", "videoId") or snippet.get("postId")
            if snippet.get("totalReplyCount"):
                out.memory[top.get("id")] = video
            for comment in (top, *(dig(item, "replies", "comments") or [])):
                _add_comment(comment, video, snippet.get("channelId"), out)
        elif item.get("kind") == "youtube#video":
            channel, at = snippet.get("channelId"), snippet.get("publishedAt")
            out.user(channel, name=snippet.get("channelTitle"))
            out.add("posts", id=item["id"], author_id=channel, created_at=at, text=snippet.get("title"))
        else:
            # A reply that was fetched on its own names its thread, but not its video.
            video = snippet.get("videoId") or out.memory.get(snippet.get("parentId")) or out.video
            _add_comment(item, video, snippet.get("channelId"), out)


FORMAT = Format("YouTube Data API", _recognises, _convert)
