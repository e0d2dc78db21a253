"""Events from Bluesky's Jetstream, in its first and its second version."""

from typing import Any

from shillscope_loaders.formats.base import Collector, Format, Record, dig, has
from shillscope_loaders.formats.bluesky import add_post, author_of, claimed_time


def _recognises(event: Record) -> bool:
    if has(event, "did", "time_us", "kind"):
        return True
    return str(dig(event, "payload", "$type") or event.get("$type")).startswith("network.bsky.jetstream.")


def _convert(event: Record, out: Collector) -> None:
    event = event.get("payload") or event
    commit = event if "collection" in event else event.get("commit")  # the second version is flat
    if commit:
        seen = event.get("time_us") or event.get("witnessedAt") or event["time"]
        _add_commit(event["did"], commit, seen, out)
    elif handle := dig(event, "identity", "handle"):
        out.user(event["did"], handle=handle)
    else:
        out.passed_over["account events"] += 1


def _add_commit(account: str, commit: Record, seen: Any, out: Collector) -> None:
    collection, record = commit["collection"], commit.get("record") or {}
    uri = f"at://{account}/{collection}/{commit['rkey']}"
    if collection == "app.bsky.graph.follow" and commit["operation"] == "delete":
        out.add("follows", follower_id=account, at=seen, action="unfollow", record=uri)
    elif commit["operation"] == "delete":
        out.passed_over["deletions"] += 1
    elif collection == "app.bsky.graph.follow":
        out.add("follows", follower_id=account, followee_id=record["subject"], at=seen, record=uri)
    elif collection == "app.bsky.feed.repost":
        original = record["subject"]["uri"]
        out.retweet(account, original, seen, author_of(original), claimed_at=claimed_time(record))
    elif collection == "app.bsky.feed.like":
        out.add(
            "likes",
            user_id=account,
            post_id=record["subject"]["uri"],
            at=seen,
            claimed_at=claimed_time(record),
        )
    elif collection == "app.bsky.feed.post" and commit["operation"] == "update":
        add_post(uri, record, seen, out, approximate=True, claimed_at=None)  # it was posted before this
    elif collection == "app.bsky.feed.post":
        add_post(uri, record, seen, out)
    elif collection == "app.bsky.actor.profile":
        name, bio = record.get("displayName"), record.get("description")
        out.user(account, name=name, bio=bio, has_avatar="avatar" in record, observed_at=seen)
    else:
        out.passed_over["other records"] += 1


FORMAT = Format("Bluesky Jetstream", _recognises, _convert)
