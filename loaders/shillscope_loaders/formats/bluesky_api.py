"""Bluesky's API: profiles and their lists, and posts alone or in feeds, searches and threads."""

from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, dig, first_of, has
from shillscope_loaders.formats.bluesky import add_post, author_of, claimed_time


def _add_profile(profile: Record, out: Collector) -> None:
    created = profile.get("createdAt")
    out.user(
        profile["did"],
        handle=None if profile["handle"] == "handle.invalid" else profile["handle"],
        name=profile.get("displayName"),
        bio=profile.get("description"),
        created_at=None if str(created).startswith("0001") else created,
        followers_count=profile.get("followersCount"),
        following_count=profile.get("followsCount"),
        posts_count=profile.get("postsCount"),
        has_avatar=bool(profile.get("avatar")),
    )


def _is_profiles(record: Record) -> bool:
    is_profile = has(record, "did", "handle") and ("labels" in record or "indexedAt" in record)
    return is_profile or has(record.get("subject"), "did", "handle")


def _convert_profiles(record: Record, out: Collector) -> None:
    subject = record.get("subject", record)
    _add_profile(subject, out)
    if subject is record:
        out.listed_account(record["did"])
        return
    for follower in record.get("followers") or []:
        _add_profile(follower, out)
        out.add("follows", follower_id=follower["did"], followee_id=subject["did"])
    for followee in record.get("follows") or []:
        _add_profile(followee, out)
        out.add("follows", follower_id=subject["did"], followee_id=followee["did"])


def _is_view(view: Any) -> bool:
    """Not one that is blocked or gone. A quoted post has its record under `value`."""
    is_post = has(view, "uri", "indexedAt") and "/app.bsky.feed.post/" in str(view["uri"])
    return is_post and has(view.get("author"), "did") and ("record" in view or "value" in view)


def _is_posts(record: Record) -> bool:
    views = (record, record.get("post"), dig(record, "thread", "post"), first_of(record, "posts"))
    if any(map(_is_view, (*views, dig(first_of(record, "feed"), "post")))):
        return True
    is_list = any(isinstance(record.get(key), list) for key in ("repostedBy", "likes"))
    is_last_page = record.get("feed") == [] and len(record) <= 2
    return (is_list and str(record.get("uri")).startswith("at://")) or is_last_page


def _add_view(view: Any, out: Collector) -> None:
    if not _is_view(view):
        return
    _add_profile(view["author"], out)
    add_post(view["uri"], view.get("record") or view["value"], view["indexedAt"], out)
    quoted = dig(view, "embed", "record")
    _add_view(dig(quoted, "record") or quoted, out)


def _add_item(item: Record, out: Collector) -> None:
    """An item of a feed, or a place in a thread."""
    if not _is_view(item.get("post", item)):
        out.passed_over["unavailable posts"] += 1
    views = [dig(item, "reply", "root"), dig(item, "reply", "parent"), item.get("post", item)]
    for view in {dig(view, "uri"): view for view in views}.values():
        _add_view(view, out)
    if by := dig(item, "reason", "by"):
        _add_profile(by, out)
        post, at = item["post"], item["reason"]["indexedAt"]
        out.retweet(by["did"], post["uri"], at, author_of(post["uri"]), post_created_at=post["indexedAt"])
    for neighbour in filter(None, (item.get("parent"), *(item.get("replies") or ()))):
        _add_item(neighbour, out)


def _convert_posts(record: Record, out: Collector) -> None:
    is_page = any(isinstance(record.get(key), list) for key in ("feed", "repostedBy", "likes"))
    alone = [] if is_page and not _is_view(record) else [record.get("thread") or record]
    for item in record.get("feed") or record.get("posts") or alone:
        _add_item(item, out)
    for account in record.get("repostedBy") or ():
        _add_profile(account, out)
        out.add("retweets", user_id=account["did"], post_id=record["uri"], author_id=author_of(record["uri"]))
    for like in record.get("likes") or ():
        _add_profile(like["actor"], out)
        times = {"at": like.get("indexedAt"), "claimed_at": claimed_time(like)}
        out.add("likes", user_id=like["actor"]["did"], post_id=record["uri"], **times)


PROFILES = Format("Bluesky profiles", _is_profiles, _convert_profiles)
POSTS = Format("Bluesky posts", _is_posts, _convert_posts)
