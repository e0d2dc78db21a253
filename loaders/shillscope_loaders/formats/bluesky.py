"""Bluesky: Jetstream events, and profiles and follower lists from its API."""

from contextlib import suppress
from datetime import datetime
from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, dig, has, listed


def _author(uri: Any) -> str | None:
    return uri.split("/")[2] if isinstance(uri, str) and uri.startswith("at://did:") else None


def _follow_time(claimed: Any, received: Any) -> Any:
    """An unfollow has only the server's time, so a fast clock must not put its follow after it."""
    with suppress(TypeError, ValueError):
        time = datetime.fromisoformat(claimed)
        if time.tzinfo and time.timestamp() * 1e6 <= int(received):
            return claimed
    return received


def _convert_event(event: Record, out: Collector) -> None:
    account, received, commit = event["did"], event["time_us"], event.get("commit")
    if not commit:
        if handle := dig(event, "identity", "handle"):
            out.user(account, handle=handle)
        else:
            out.passed_over["account events"] += 1
        return
    collection, record = commit["collection"], commit.get("record") or {}
    uri = f"at://{account}/{collection}/{commit['rkey']}"
    at = record.get("createdAt") or received
    if collection == "app.bsky.graph.follow" and commit["operation"] == "delete":
        out.add("follows", follower_id=account, at=received, action="unfollow", record=uri)
    elif commit["operation"] == "delete":
        out.passed_over["deletions"] += 1
    elif collection == "app.bsky.graph.follow":
        at = _follow_time(at, received)
        out.add("follows", follower_id=account, followee_id=record["subject"], at=at, record=uri)
    elif collection == "app.bsky.feed.repost":
        original = record["subject"]["uri"]
        out.add("retweets", user_id=account, post_id=original, at=at, author_id=_author(original))
    elif collection == "app.bsky.feed.like":
        out.add("likes", user_id=account, post_id=record["subject"]["uri"], at=at)
    elif collection == "app.bsky.feed.post":
        parent, lang = dig(record, "reply", "parent", "uri"), next(iter(record.get("langs") or []), None)
        targets = [each for facet in record.get("facets") or () for each in facet["features"]]
        links = listed([*targets, dig(record, "embed", "external") or {}], "uri")
        out.message(uri, account, at, record.get("text"), lang, parent, _author(parent), links=links)
    elif collection == "app.bsky.actor.profile":
        name, bio = record.get("displayName"), record.get("description")
        out.user(account, name=name, bio=bio, has_avatar="avatar" in record, observed_at=received)
    else:
        out.passed_over["other records"] += 1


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
        out.listed_follow(record["did"])
        return
    for follower in record.get("followers") or []:
        _add_profile(follower, out)
        out.add("follows", follower_id=follower["did"], followee_id=subject["did"])
    for followee in record.get("follows") or []:
        _add_profile(followee, out)
        out.add("follows", follower_id=subject["did"], followee_id=followee["did"])


JETSTREAM = Format("Bluesky Jetstream", lambda event: has(event, "did", "time_us", "kind"), _convert_event)
PROFILES = Format("Bluesky profiles", _is_profiles, _convert_profiles)
