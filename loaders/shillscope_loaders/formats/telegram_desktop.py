"""The result.json that Telegram Desktop exports, of one chat or of a whole account."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

from shillscope_loaders.formats import telegram
from shillscope_loaders.formats.base import Collector, Format, Record, dig, first_of, has, whole
from shillscope_loaders.formats.texts import linked, listed, tidy

_PEERS = {"channel": "channel", "supergroup": "channel", "group": "chat", "chat": "user", "messages": "user"}
_LISTS = ("chats", "left_chats")


def _peer_kind(chat: Any) -> str | None:
    """From types such as public_channel, private_supergroup, personal_chat and saved_messages."""
    kind, _, ending = str(dig(chat, "type")).rpartition("_")
    return _PEERS.get(ending) if kind else None


def _is_chat(chat: Any) -> bool:
    return has(chat, "id") and bool(_peer_kind(chat)) and isinstance(chat.get("messages"), list)


def _recognises(record: Record) -> bool:
    is_account = any(
        has(record.get(key), "about", "list") or _is_chat(first_of(record, key, "list")) for key in _LISTS
    )
    return is_account or _is_chat(record) or has(record, "telegram_chat", "message")


def _parts(record: Record) -> Iterator[Record]:
    lists = (dig(record, key, "list") for key in _LISTS)
    chats = [chat for each in lists if isinstance(each, list) for chat in each]
    for chat in chats or [record]:
        if isinstance(dig(chat, "messages"), list):
            head = {
                "id": f"{_peer_kind(chat) or 'user'}{whole(chat.get('id'))}",
                "name": chat.get("name"),
                "is_broadcast": str(chat.get("type")).endswith("_channel"),
                "has_neighbours": bool(chats),
            }
            yield from ({"telegram_chat": head, "message": message} for message in chat["messages"])
        elif chats:
            yield {"chat": chat}  # to be rejected


def _account(id: Any) -> str | None:
    return f"user{whole(id)}" if whole(id).isdecimal() else id  # early exports give only a number


def _words(message: Record) -> Record:
    text = message.get("text") or ""
    pieces = [
        {"text": piece} if isinstance(piece, str) else piece
        for piece in ([text] if isinstance(text, str) else text)
    ]
    shown = (linked(piece["text"], piece["href"]) if piece.get("href") else piece["text"] for piece in pieces)
    buttons = (button for row in message.get("inline_bot_buttons") or () for button in row)

    def of_type(type: str) -> list[str]:
        return [piece["text"] for piece in pieces if piece.get("type") == type]

    hidden = [piece.get("href") for piece in pieces] + [
        b.get("data") for b in buttons if b.get("type") == "url"
    ]
    return {
        "text": tidy("".join(shown)) or dig(message, "poll", "question"),
        "links": listed([*of_type("link"), *hidden]),
        "hashtags": listed(of_type("hashtag")),
        "mentions": listed(of_type("mention")),
        "client": message.get("via_bot"),
    }


def _originals(out: Collector) -> dict[str, str | None]:
    """The posts of the export's own channels by their text, where only one has it."""
    if "originals" not in out.memory:
        found = out.memory["originals"] = {}
        for part in out.records():
            with suppress(AttributeError, LookupError, TypeError):
                chat, message = part["telegram_chat"], part["message"]
                if (
                    chat["is_broadcast"]
                    and "forwarded_from" not in message
                    and (text := _words(message)["text"])
                ):
                    key = telegram.id_by_text(chat["id"], text)
                    found[key] = None if key in found else f"{chat['id']}/{whole(message['id'])}"
    return out.memory["originals"]


def _add_forward(id: str, chat: Record, message: Record, sender: Any, at: Any, out: Collector) -> None:
    source, name, said = (
        _account(message.get("forwarded_from_id")),
        message["forwarded_from"],
        _words(message),
    )
    out.user(source, name=name)
    out.file.note(
        "An export does not say which message was forwarded, so forwards are matched by their text."
    )
    if not source:
        out.file.note("Some forwards give only the name of their source; their originals have no author.")
    original = telegram.id_by_text(source or name, said["text"]) if said["text"] else f"original-of:{id}"
    if known := chat["has_neighbours"] and _originals(out).get(original):
        original = known
    elif said["text"]:
        out.add("posts", id=original, author_id=source, **said)
    out.retweet(sender, original, at, source)


def _reaction_time(reaction: Record, message: Record) -> Any:
    """It is written only in the exporter's zone, which the message's two times give away."""
    if not message.get("date_unixtime") or not reaction.get("date"):
        return reaction.get("date")
    delay = datetime.fromisoformat(reaction["date"]) - datetime.fromisoformat(message["date"])
    return int(whole(message["date_unixtime"])) + int(delay.total_seconds())


def _convert(part: Record, out: Collector) -> None:
    chat, message = part["telegram_chat"], part["message"]
    if message.get("type") == "service":
        out.passed_over["service messages"] += 1
        return
    at, sender = message.get("date_unixtime") or message["date"], message.get("from_id")
    sender = chat["id"] if chat["is_broadcast"] and not str(sender).startswith("user") else _account(sender)
    out.user(sender, name=message.get("from") or (chat["name"] if sender == chat["id"] else None))
    id = telegram.message_id(chat["id"], message["id"], at, out)
    if "forwarded_from" in message:
        _add_forward(id, chat, message, sender, at, out)
    else:
        answers = telegram.cited_id(
            message.get("reply_to_peer_id") or chat["id"], message.get("reply_to_message_id"), out
        )
        telegram.add_message(
            id, chat["id"], chat["is_broadcast"], sender, at, answers, out, **_words(message)
        )
    for reaction in message.get("reactions") or ():
        for recent in reaction.get("recent") or ():
            telegram.add_reaction(
                recent.get("from_id"), reaction.get("emoji"), id, _reaction_time(recent, message), out
            )


FORMAT = Format("Telegram Desktop", _recognises, _convert, parts=_parts)
