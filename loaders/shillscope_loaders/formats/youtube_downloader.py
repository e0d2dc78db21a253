"""youtube-comment-downloader, which estimates each time from words such as "7 months ago"."""

from shillscope_loaders.formats.base import Collector, Format, Record, has
from shillscope_loaders.formats.youtube_api import add_channel


def _convert(comment: Record, out: Collector) -> None:
    add_channel(comment["channel"], comment.get("author"), out)
    out.add(
        "comments",
        id=comment["cid"],
        user_id=comment["channel"],
        post_id=comment.get("video_id") or comment.get("post_id") or out.video,
        text=comment["text"],
        at=comment.get("time_parsed"),
        approximate=True,
        parent_id=str(comment["cid"]).rpartition(".")[0] or None,  # a reply's id is THREAD.REPLY
    )


FORMAT = Format(
    "youtube-comment-downloader",
    lambda comment: has(comment, "cid", "text", "time", "channel"),
    _convert,
    flat=True,
)
