"""Statuses and accounts from Mastodon's REST API. Their ids belong to the server that was asked."""

import hashlib
import re
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from shillscope_loaders.formats.base import Collector, Format, Record, dig, has, whole
from shillscope_loaders.formats.texts import each, from_html, listed, without_tags


def _host(entity: Record) -> str | None:
    return urlsplit(entity.get("url") or "").hostname


def _handle(account: Record) -> str:
    handle, host = account["acct"], _host(account)
    return f"{handle}@{host}" if host and "@" not in handle else handle


def _home_server(record: Record) -> str | None:
    """Only the server that was asked names its own accounts without a domain."""
    statuses = [record, record.get("reblog") or {}]
    accounts: list[Any] = [
        one for status in statuses for one in (status.get("account", status), *(status.get("mentions") or ()))
    ]
    return next((_host(account) for account in accounts if "@" not in account.get("acct", "@")), None)


def _server_of_file(out: Collector) -> str:
    by_hashtag = first = None  # a hashtag's page is on the server that was asked
    for record in out.records():
        with suppress(AttributeError, TypeError, ValueError):
            if server := _home_server(record):
                return server
            account = record.get("account", record)
            first = first or (
                account.get("id"),
                account.get("acct"),
            )  # no two servers number an account alike
            by_hashtag = by_hashtag or next(map(_host, record.get("tags") or ()), None)
    if not by_hashtag:
        out.file.note(
            "Warning: nothing in this file says which Mastodon server was asked, so its ids match no "
            "other file's. A prefix such as --prefix social.example/ joins it to that server's files."
        )
    return by_hashtag or f"server-{hashlib.sha256(ascii(first).encode()).hexdigest()[:8]}"


def _scope(record: Record, out: Collector) -> str:
    if out.options.prefix:
        out.file.note("Mastodon ids belong to the server that was asked; give each server its own --prefix.")
        return ""
    server = out.memory["server"] = _home_server(record) or out.memory.get("server") or _server_of_file(out)
    out.file.note("Mastodon ids belong to the server that was asked, and are stored as SERVER/ID.")
    return f"{server}/"


def _id(scope: str, id: Any) -> str | None:
    return f"{scope}{whole(id)}" if scope and id is not None else id


def _former(scope: str, id: Any) -> Record:
    return {"former_id": id} if scope else {}


def _add_account(account: Record, scope: str, out: Collector) -> None:
    avatar = account.get("avatar")
    # A count that its owner hides is given as -1.
    counts = {key: account.get(key) for key in ("followers_count", "following_count", "statuses_count")}
    counts = {key: count for key, count in counts.items() if whole(count) != "-1"}
    out.user(
        _id(scope, account["id"]),
        **_former(scope, account["id"]),
        handle=_handle(account),
        name=account.get("display_name"),
        bio=without_tags(account.get("note")),
        created_at=account.get("created_at"),
        followers_count=counts.get("followers_count"),
        following_count=counts.get("following_count"),
        posts_count=counts.get("statuses_count"),
        has_avatar=not avatar.endswith("/missing.png") if avatar else None,
    )


def _words(status: Record, quoted: Record) -> Record:
    media = status.get("media_attachments") or ()
    no_links = {one.get(key) for one in (*media, quoted) for key in ("url", "uri", "text_url", "remote_url")}

    def is_link(address: str) -> bool:
        return address not in no_links and not (
            media and re.fullmatch(r"https://[^/]+/media/[\w-]+", address)
        )

    text, links = from_html(status.get("content") or "", is_link)
    card = dig(status, "card", "url")
    return {
        "text": "\n\n".join(filter(None, (status.get("spoiler_text"), text))),
        "former_text": without_tags(status.get("content")),
        # A card shows the first link, as its page spells it.
        "links": listed(links or ([card] if card and is_link(card) else [])),
        "hashtags": listed(each(status.get("tags"), "name")),
        "mentions": listed(map(_handle, status.get("mentions") or ())),
    }


def _add_status(status: Record, scope: str, out: Collector) -> None:
    _add_account(status["account"], scope, out)
    author, at = _id(scope, status["account"]["id"]), status.get("created_at")
    if original := status.get("reblog"):
        _add_status(original, scope, out)
        post, source = _id(scope, original["id"]), _id(scope, original["account"]["id"])
        out.retweet(author, post, at, source, post_created_at=original.get("created_at"))
        if original.get("in_reply_to_id"):  # or the retweet would date it, and its shares come from the text
            out.add("posts", id=post, created_at=original.get("created_at"))
        return
    quoted = dig(status, "quote", "quoted_status") or status.get("quote") or {}
    if has(quoted, "id", "account"):
        _add_status(quoted, scope, out)
    parent = status.get("in_reply_to_id")
    out.message(
        *(_id(scope, status["id"]), author, at, _id(scope, parent)),
        **_words(status, quoted) | _former(scope, status["id"]),
        lang=status.get("language"),
        client=dig(status, "application", "name"),
        quote_of=_id(scope, quoted.get("id") or quoted.get("quoted_status_id")),
    )
    if parent:
        parent_author = _id(scope, status.get("in_reply_to_account_id"))
        out.add("posts", id=_id(scope, parent), author_id=parent_author, **_former(scope, parent))


def _recognises(record: Record) -> bool:
    is_status = has(record, "id", "content") and has(record.get("account"), "id", "acct")
    return is_status or has(record, "id", "acct", "username", "note")


def _convert(record: Record, out: Collector) -> None:
    scope = _scope(record, out)
    if "account" in record:
        _add_status(record, scope, out)
    else:
        _add_account(record, scope, out)
        out.listed_account(_id(scope, record["id"]), scope)


FORMAT = Format("Mastodon", _recognises, _convert)
