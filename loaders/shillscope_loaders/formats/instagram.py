"""Instagram's posts, comments and profiles: as its website sends them, and from Apify. A post is its code."""

import re
from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, dig, first_of, has
from shillscope_loaders.formats.texts import listed

_CODE = re.compile(r"/(?:p|reels?|tv)/([\w-]+)")
_EPOCH_MS, _SERIAL_BITS = 1_314_220_021_721, 23  # a post's number begins with the time of its upload


def _website_account(user: Record, seen: Any, out: Collector) -> Any:
    handle = user.get("username") or user.get("unique_id")
    id = user.get("pk") or user.get("id") or handle
    followers = user.get("follower_count", dig(user, "edge_followed_by", "count"))
    out.user(
        id,
        handle=handle,
        name=user.get("full_name") or user.get("nickname"),
        verified=user.get("is_verified"),
        followers_count=followers,
        observed_at=None if followers is None else seen,
    )
    return id


def add_from_website(item: Record, seen: Any, out: Collector) -> None:
    if "post_shortcode" in item:
        _add_website_comment(item, item["post_shortcode"] or item["post_id"], None, out)
        return
    code, (number, _, owner) = item.get("code") or item["shortcode"], str(item.get("id")).partition("_")
    known = {
        key: value for part in ("owner", "user") for key, value in (item.get(part) or {}).items() if value
    }
    profile = item.get("user") or item.get("owner") or {}
    author = _website_account(profile | {"id": owner if owner.isdecimal() else None} | known, seen, out)
    at, number = item.get("taken_at") or item.get("taken_at_timestamp"), str(item.get("pk") or number)
    estimate = (
        (int(number) >> _SERIAL_BITS) + _EPOCH_MS if number.isdecimal() else None
    )  # a grid shows no time
    caption = item.get("caption") or dig(first_of(item, "edge_media_to_caption", "edges"), "node")
    out.message(
        *(code, author, at or estimate, None),
        text=caption.get("text") if isinstance(caption, dict) else caption,
        approximate=not at and bool(estimate),
    )
    edges = dig(item, "edge_media_to_parent_comment", "edges") or dig(item, "edge_media_to_comment", "edges")
    for comment in item.get("comments") or item.get("preview_comments") or [e["node"] for e in edges or ()]:
        _add_website_comment(comment, code, author, out)


def _add_website_comment(comment: Record, code: str, uploader: Any, out: Collector) -> None:
    author = _website_account(comment.get("user") or comment.get("owner") or {}, None, out)
    out.add(
        "comments",
        id=comment.get("pk") or comment.get("id"),
        user_id=author,
        post_id=code,
        at=comment.get("created_at"),
        text=comment.get("text"),
        parent_id=comment.get("parent_comment_id"),
        role="uploader" if author and str(author) == str(uploader) else None,
    )


def _is_from_apify(item: Record) -> bool:
    is_post = has(item, "shortCode") and ("ownerUsername" in item or "ownerId" in item)
    is_profile = has(item, "username", "followersCount", "followsCount", "biography")
    is_comment = has(item, "ownerUsername", "text") and ("postUrl" in item or "postId" in item)
    return is_post or is_profile or is_comment


def _apify_owner(item: Record, out: Collector) -> Any:
    """Some comments have only a username, whose number an earlier item may have given."""
    handle = item.get("ownerUsername") or dig(item, "owner", "username")
    id = item.get("ownerId") or dig(item, "owner", "id") or out.memory.get(f"@{handle}") or handle
    if handle:
        out.memory[f"@{handle}"] = id
    out.user(id, handle=handle, name=item.get("ownerFullName"), verified=dig(item, "owner", "is_verified"))
    return id


def _add_apify_comment(comment: Record, code: str, parent: Any, uploader: Any, out: Collector) -> None:
    author = _apify_owner(comment, out)
    out.add(
        "comments",
        id=comment.get("id"),
        user_id=author,
        post_id=code,
        at=comment.get("timestamp"),
        text=comment.get("text"),
        parent_id=parent,
        role="uploader" if author and author == uploader else None,
    )
    for reply in comment.get("replies") or ():
        _add_apify_comment(reply, code, comment.get("id"), uploader, out)


def _convert_apify(item: Record, out: Collector) -> None:
    if "shortCode" in item:
        author = _apify_owner(item, out)
        out.message(
            *(item["shortCode"], author, item.get("timestamp"), None),
            text=item.get("caption"),
            hashtags=listed(item.get("hashtags")),
            mentions=listed(item.get("mentions")),
        )
        for comment in item.get("latestComments") or ():
            _add_apify_comment(comment, item["shortCode"], None, author, out)
    elif "ownerUsername" in item:
        post = out.options.values.get("post_id") or item.get("postUrl") or item["postId"]
        code = _CODE.search(post)
        _add_apify_comment(item, code[1] if code else post, None, None, out)
    else:
        id = item.get("id") or item["username"]
        out.user(
            id,
            handle=item["username"],
            name=item.get("fullName"),
            bio=item["biography"],
            verified=item.get("verified"),
            followers_count=item["followersCount"],
            following_count=item["followsCount"],
            posts_count=item.get("postsCount"),
        )
        out.listed_account(id)
        for post in item.get("latestPosts") or ():
            _convert_apify(post, out)


APIFY = Format("Apify (Instagram)", _is_from_apify, _convert_apify)
