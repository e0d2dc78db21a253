"""Comment threads, comments and videos from the YouTube Data API, as pages or as bare items."""

from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, dig, has, html_to_text

_KINDS = ("youtube#commentThread", "youtube#comment", "youtube#video")


def add_channel(channel: Any, shown: Any, out: Collector) -> None:
    """Since 2023 YouTube shows a commenter's @handle where it used to show the name."""
    if isinstance(shown, str) and shown.startswith("@"):
        out.user(channel, handle=shown[1:])
    else:
        out.user(channel, name=shown)


def _recognises(record: Record) -> bool:
    is_known = str(record.get("kind")).removesuffix("ListResponse") in _KINDS
    return is_known or has(record.get("snippet"), "topLevelComment")


def _add_comment(comment: Record, video: Any, out: Collector) -> None:
    snippet = comment["snippet"]
    channel = dig(snippet, "authorChannelId", "value")
    add_channel(channel, snippet.get("authorDisplayName"), out)
    out.add(
        "comments",
        id=comment.get("id"),
        user_id=channel,
        post_id=video,
        at=snippet.get("publishedAt"),
        text=snippet.get("textOriginal") or html_to_text(snippet.get("textDisplay")),
    )


def _convert(record: Record, out: Collector) -> None:
    for item in record.get("items", [record]):
        snippet = item["snippet"]
        if top := snippet.get("topLevelComment"):
            video = snippet.get("videoId") or dig(top, "snippet", "videoId") or snippet.get("postId")
            if snippet.get("totalReplyCount"):
                out.memory[top.get("id")] = video
            for comment in (top, *(dig(item, "replies", "comments") or [])):
                _add_comment(comment, video, out)
        elif item.get("kind") == "youtube#video":
            channel, at = snippet.get("channelId"), snippet.get("publishedAt")
            out.user(channel, name=snippet.get("channelTitle"))
            out.add("posts", id=item["id"], author_id=channel, created_at=at, text=snippet.get("title"))
        else:
            # A reply that was fetched on its own names its thread, but not its video.
            _add_comment(
                item, snippet.get("videoId") or out.memory.get(snippet.get("parentId")) or out.video, out
            )


FORMAT = Format("YouTube Data API", _recognises, _convert)
