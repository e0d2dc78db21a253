"""Telegram's own objects, as Telethon's `to_dict` and `to_json` write them: messages, users and channels."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from shillscope_loaders.formats import telegram
from shillscope_loaders.formats.base import Collector, Format, Record, dig, first_of, has, whole
from shillscope_loaders.formats.texts import listed, spliced, tidy


def _type(item: Any) -> str:
    return str(dig(item, "_") or dig(item, "_type")).lower()


def _is_message(item: Any) -> bool:
    chat = dig(item, "peer_id") or dig(item, "to_id")
    is_placed = isinstance(chat, dict) and has(item, "id", "date") and ("message" in item or "action" in item)
    return is_placed or _type(item) == "messageempty"


def _is_profile(item: Any) -> bool:
    return _type(item).removesuffix("forbidden") in ("user", "channel", "chat") and "id" in item


def _recognises(record: Record) -> bool:
    return _is_message(record) or _is_profile(record) or _is_message(first_of(record, "messages"))


def _parts(record: Record) -> Iterator[Record]:
    """A page of history lists the accounts that its messages name."""
    lists = [record[key] for key in ("users", "chats", "messages") if isinstance(record.get(key), list)]
    for item in chain.from_iterable(lists or [[record]]):
        yield item if isinstance(item, dict) else {"item": item}  # to be rejected


def _peer(peer: Any) -> str | None:
    if not isinstance(peer, dict):
        return peer and f"user{whole(peer)}"  # a bare number, before 2020
    return next(
        (
            f"{kind}{whole(peer[f'{kind}_id'])}"
            for kind in ("channel", "user", "chat")
            if peer.get(f"{kind}_id")
        ),
        None,
    )


def _add_profile(profile: Record, out: Collector) -> None:
    if _type(profile) == "user":
        id, name = (
            f"user{whole(profile['id'])}",
            " ".join(filter(None, map(profile.get, ("first_name", "last_name")))),
        )
    elif profile.get("broadcast"):
        id, name = f"channel{whole(profile['id'])}", profile.get("title") or ""
    else:
        return  # a group is no account
    followers, verified = profile.get("participants_count"), profile.get("verified")
    out.user(id, handle=profile.get("username"), name=name, verified=verified, followers_count=followers)
    if _type(profile) == "user":
        out.listed_account(id)


def _words(message: Record) -> Record:
    text = message.get("message") or ""
    entities = [
        one | {key: int(whole(one[key])) for key in ("offset", "length")}
        for one in message.get("entities") or ()
    ]
    units = text.encode("utf-16-le", "replace")  # which offsets count

    def of_type(type: str) -> list[str]:
        spans = ((one["offset"], one["length"]) for one in entities if _type(one) == f"messageentity{type}")
        return [units[2 * start : 2 * (start + size)].decode("utf-16-le", "ignore") for start, size in spans]

    hidden = [
        (one["offset"], one["offset"] + one["length"], one["url"]) for one in entities if one.get("url")
    ]
    links = [*of_type("url"), *(url for *_, url in hidden)] or [dig(message, "media", "webpage", "url")]
    rows = dig(message, "reply_markup", "rows") or ()
    return {
        "text": tidy(spliced(text, hidden, "utf-16-le")),
        "links": listed([*links, *(button.get("url") for row in rows for button in row["buttons"])]),
        "hashtags": listed(of_type("hashtag")),
        "mentions": listed(of_type("mention")),
        "client": _peer(message.get("via_bot_id")),
    }


def _add_forward(message: Record, sender: Any, out: Collector) -> None:
    header, said = message["fwd_from"], _words(message)
    source, posted = _peer(header) or _peer(header.get("from_id")), header.get("date")
    # Each picture of an album is a message, and a forward of the album would count once for each.
    is_picture = message.get("grouped_id") and not said["text"]
    if source and header.get("channel_post") and not is_picture:
        original = f"{source}/{whole(header['channel_post'])}"
    else:
        original = telegram.id_by_text(source or header.get("from_name"), f"{posted} {said['text']}")
    if said["text"]:
        out.add("posts", id=original, author_id=source, created_at=posted, **said)
    out.retweet(sender, original, message["date"], source, post_created_at=posted)


def _convert(message: Record, out: Collector) -> None:
    if _is_profile(message):
        _add_profile(message, out)
        return
    if message.get("action") or "message" not in message:
        out.passed_over["service messages"] += 1
        return
    for profile in (message.get("_sender"), message.get("_chat")):  # which 4CAT adds
        if _is_profile(profile):
            _add_profile(profile or {}, out)
    chat, sender = _peer(message.get("peer_id") or message["to_id"]) or "", _peer(message.get("from_id"))
    is_broadcast = message.get("post", chat.startswith("channel") and not sender)
    if not sender and (chat.startswith("channel") or not message.get("out")):
        sender = chat
    out.user(sender)
    id = telegram.message_id(chat, message["id"], message["date"], out)
    if message.get("fwd_from"):
        _add_forward(message, sender, out)
    else:
        reply = message.get("reply_to") or message
        only_names_topic = reply.get("forum_topic") and not reply.get("reply_to_top_id")
        number = None if only_names_topic else reply.get("reply_to_msg_id")
        answers = telegram.cited_id(_peer(reply.get("reply_to_peer_id")) or chat, number, out)
        telegram.add_message(id, chat, is_broadcast, sender, message["date"], answers, out, **_words(message))
    for recent in dig(message, "reactions", "recent_reactions") or ():
        emoji = dig(recent, "reaction", "emoticon")
        telegram.add_reaction(_peer(recent.get("peer_id")), emoji, id, recent.get("date"), out)


FORMAT = Format("Telethon", _recognises, _convert, parts=_parts)
