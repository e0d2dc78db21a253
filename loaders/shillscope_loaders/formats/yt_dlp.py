"""The info.json that yt-dlp writes for a video, with its comments."""

from shillscope_loaders.formats.base import Collector, Format, Record, has, unless
from shillscope_loaders.formats.texts import from_html, without_tags
from shillscope_loaders.formats.youtube_api import add_channel


def _recognises(info: Record) -> bool:
    return has(info, "id", "title") and any(key in info for key in ("extractor", "webpage_url", "formats"))


def _convert(info: Record, out: Collector) -> None:
    if info.get("_type") == "playlist":
        for entry in filter(None, info.get("entries") or []):
            _convert(entry, out)
        return
    channel = info.get("channel_id") or info.get("uploader_id")
    out.user(
        channel,
        name=info.get("channel") or info.get("uploader"),
        followers_count=info.get("channel_follower_count"),
        verified=info.get("channel_is_verified"),
        observed_at=info.get("epoch"),
    )
    at = info.get("timestamp") or info.get("upload_date")
    out.add(
        "posts",
        id=info["id"],
        author_id=channel,
        created_at=at,
        text=info["title"],
        lang=info.get("language"),
    )
    # YouTube shows only "2 years ago", from which yt-dlp makes a timestamp.
    estimated = str(info.get("extractor", "youtube")).lower().startswith("youtube")
    for comment in info.get("comments") or []:
        add_channel(comment.get("author_id"), comment.get("author"), out)
        out.add(
            "comments",
            id=comment.get("id"),
            user_id=comment.get("author_id"),
            post_id=info["id"],
            text=comment.get("text") or from_html(comment.get("html") or "")[0],
            former_text=comment.get("text") or without_tags(comment.get("html")),
            parent_id=unless(comment.get("parent"), "root"),
            role="uploader" if comment.get("author_is_uploader") else None,
            at=comment.get("timestamp"),
            approximate=estimated,
        )


FORMAT = Format("yt-dlp", _recognises, _convert)
