"""Bluesky's records, which Jetstream and the API both carry. Times are those that a server saw."""

import re
from contextlib import suppress
from datetime import datetime
from typing import Any

from shillscope_loaders.formats.base import Collector, Record, dig, unless, whole
from shillscope_loaders.formats.texts import each, listed, spliced

_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,9})?(Z|[+-]\d\d:?\d\d)?")
_GIF = re.compile(r"https://(media\d*\.tenor\.com|static\.klipy\.com|media\d*\.giphy\.com)/")


def author_of(uri: Any) -> str | None:
    return uri.split("/")[2] if isinstance(uri, str) and uri.startswith("at://did:") else None


def claimed_time(record: Record) -> str | None:
    """The sender writes `createdAt`, so nonsense there must not get a record rejected."""
    claimed = record.get("createdAt")
    with suppress(TypeError, ValueError):
        if _TIME.fullmatch(claimed or "") and 1970 < datetime.fromisoformat(str(claimed)).year < 2099:
            return claimed
    return None


def _offset(facet: Record, name: str) -> int:
    written = whole(dig(facet, "index", name))
    return int(written) if written.isdecimal() else 0


def add_post(uri: str, record: Record, seen: Any, out: Collector, **fields: Any) -> None:
    embed, parent = record.get("embed") or {}, dig(record, "reply", "parent", "uri")
    quoted = dig(embed, "record", "uri") or dig(embed, "record", "record", "uri")
    quoted = quoted if "/app.bsky.feed.post/" in str(quoted) else None  # not a list or a feed

    def target(address: Any) -> str | None:
        if not isinstance(address, str) or _GIF.match(address):
            return None
        is_quoted = quoted and address.endswith(f"/post/{quoted.rpartition('/')[2]}")
        return None if is_quoted and address.startswith("https://bsky.app/") else address

    features = [(facet, one) for facet in record.get("facets") or () for one in facet.get("features") or ()]
    links = [
        (_offset(facet, "byteStart"), _offset(facet, "byteEnd"), target(feature["uri"]))
        for facet, feature in features
        if "uri" in feature
    ]
    card = target(dig(embed, "external", "uri") or dig(embed, "media", "external", "uri"))
    tags = [*(feature.get("tag") for _, feature in features), *each(record.get("tags"), "tag")]
    root = dig(record, "reply", "root", "uri")
    out.message(
        *(uri, author_of(uri), seen, parent, author_of(parent)),
        **{"claimed_at": claimed_time(record)} | fields,
        text=spliced(record.get("text") or "", links, "utf-8"),
        former_text=record.get("text"),
        lang=next(iter(record.get("langs") or []), None),
        client=record.get("via"),
        quote_of=quoted,
        parent_id=root and unless(parent, root),
        links=listed([*(link for *_, link in links), card]),
        hashtags=listed(tags),
    )
