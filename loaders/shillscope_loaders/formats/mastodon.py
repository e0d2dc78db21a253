"""Statuses and accounts from Mastodon's REST API."""

from urllib.parse import urlsplit

from shillscope_loaders.formats.base import Collector, Format, Record, has, html_to_text


def _add_account(account: Record, out: Collector) -> None:
    handle, host = account["acct"], urlsplit(account.get("url") or "").hostname
    avatar = account.get("avatar")
    # A count that its owner hides is given as -1.
    counts = {key: account.get(key) for key in ("followers_count", "following_count", "statuses_count")}
    counts = {key: count for key, count in counts.items() if count != -1}
    out.user(
        account["id"],
        handle=f"{handle}@{host}" if host and "@" not in handle else handle,
        name=account.get("display_name"),
        bio=html_to_text(account.get("note")),
        created_at=account.get("created_at"),
        followers_count=counts.get("followers_count"),
        following_count=counts.get("following_count"),
        posts_count=counts.get("statuses_count"),
        has_avatar=not avatar.endswith("/missing.png") if avatar else None,
    )


def _add_status(status: Record, out: Collector) -> None:
    _add_account(status["account"], out)
    author, at = status["account"]["id"], status.get("created_at")
    if original := status.get("reblog"):
        _add_status(original, out)
        out.add(
            "retweets",
            user_id=author,
            post_id=original["id"],
            at=at,
            author_id=original["account"]["id"],
            post_created_at=original.get("created_at"),
        )
    else:
        text, lang = html_to_text(status.get("content")), status.get("language")
        parent, parent_author = status.get("in_reply_to_id"), status.get("in_reply_to_account_id")
        out.message(status["id"], author, at, text, lang, parent, parent_author)


def _recognises(record: Record) -> bool:
    is_status = has(record, "id", "content") and has(record.get("account"), "id", "acct")
    return is_status or has(record, "id", "acct", "username", "note")


def _convert(record: Record, out: Collector) -> None:
    out.file.note(
        "Mastodon ids belong to the server that was asked; give each server's files its own --prefix."
    )
    if "account" in record:
        _add_status(record, out)
    else:
        _add_account(record, out)
        out.listed_follow(record["id"])


FORMAT = Format("Mastodon", _recognises, _convert)
