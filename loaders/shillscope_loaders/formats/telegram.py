"""
What Telegram's messages become, whichever tool saved them.

Users, groups and channels are numbered apart, so an account is `user7` or `channel7`. Each chat numbers its
own messages, so a message is `channel7/15`.
"""

import hashlib
from typing import Any

from shillscope_loaders.formats.base import Collector, whole

_HOSTILE_REACTIONS = frozenset("👎💩🤮🤡🤬😡🖕")


def message_id(chat: str, number: Any, sent: Any, out: Collector) -> str:
    """Outside channels and supergroups each member counts differently, so the time is part of the id."""
    id = f"{chat}/{int(whole(number))}"  # raises without a number, since such messages would merge
    if chat.startswith("channel"):
        return id
    out.memory[id] = f"{id}@{whole(sent)}"
    return out.memory[id]


def cited_id(chat: str, number: Any, out: Collector) -> str | None:
    id = f"{chat}/{whole(number)}"
    return out.memory.get(id, id) if number else None


def id_by_text(source: Any, text: str) -> str:
    """For an original whose number is unknown, so that its forwards in different chats still meet."""
    return f"{source}/text-{hashlib.sha256(text.encode(errors='replace')).hexdigest()[:16]}"


def add_message(
    id: str, chat: str, is_broadcast: bool, sender: Any, at: Any, answers: Any, out: Collector, **said: Any
) -> None:
    """A channel's message is a post. A message in any other chat is a comment on that chat."""
    if is_broadcast or (answers and not answers.startswith(f"{chat}/")):
        said["quote_of"], answers = answers, None
    role = "moderator" if sender == chat and chat.startswith("channel") else None  # in the group's own name
    out.message(id, sender, at, None if is_broadcast else chat, parent_id=answers, role=role, **said)


def add_reaction(account: Any, emoji: Any, message: str, at: Any, out: Collector) -> None:
    if account and emoji not in _HOSTILE_REACTIONS:
        out.add("likes", user_id=account, post_id=message, at=at)
