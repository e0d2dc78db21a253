"""What a format is: a test that knows its records, and a function that turns one into rows."""

import html
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from shillscope_loaders.files.file import File
from shillscope_loaders.files.names import video_id_in
from shillscope_loaders.records.json_records import Record
from shillscope_loaders.source import ReadOptions
from shillscope_loaders.tables.fields import MISSING


class Collector:
    """Takes rows with their fields as the file wrote them; ids, times and numbers are parsed afterwards."""

    def __init__(self, file: File, options: ReadOptions) -> None:
        self.file, self.options = file, options
        self.rows: list[tuple[str, Record]] = []  # of the record in hand
        self.passed_over: Counter[str] = Counter()
        self.memory: dict[str, Any] = {}  # for a format that needs something from an earlier record

    def add(self, kind: str, **fields: Any) -> None:
        self.rows.append((kind, fields))

    def user(self, id: Any, **fields: Any) -> None:
        """A profile that comes along with something else, which is rejected if it has no author."""
        if id not in (None, ""):
            self.add("users", id=id, **fields)

    def message(
        self,
        id: Any,
        author: Any,
        at: Any,
        text: Any,
        lang: Any,
        parent: Any,
        parent_author: Any = None,
        quote_of: Any = None,
        **fields: Any,
    ) -> None:
        """A post, or a comment where it answers a `parent`. `fields` are those that both have."""
        if not given(parent):
            fields |= {"lang": lang, "quote_of": given(quote_of)}
            self.add("posts", id=id, author_id=author, created_at=at, text=text, **fields)
            return
        self.add("comments", id=id, user_id=author, post_id=parent, at=at, text=text, **fields)
        if given(parent_author):
            self.add("posts", id=parent, author_id=parent_author)

    def listed_follow(self, account: Any) -> None:
        """A list of profiles is a list of follows once --value says whose it is."""
        values = self.options.values
        if "followee_id" in values:
            self.add("follows", follower_id=account, followee_id=values["followee_id"])
        elif "follower_id" in values:
            self.add("follows", follower_id=values["follower_id"], followee_id=account)

    @cached_property
    def video(self) -> str:
        """The video of a file whose records do not name it."""
        video = self.options.values.get("post_id") or video_id_in(self.file)
        if not video:
            raise self.file.error(
                "neither the file nor its name says which video it is; give --value post_id=ID"
            )
        return video


@dataclass(frozen=True)
class Format:
    name: str
    recognises: Callable[[Record], bool]
    convert: Callable[[Record, Collector], None]
    flat: bool = False  # whether it can also be a table, rather than only JSON


def has(record: Any, *keys: str) -> bool:
    return isinstance(record, dict) and all(key in record for key in keys)


def dig(record: Any, *keys: str) -> Any:
    for key in keys:
        if not isinstance(record, dict):
            return None
        record = record.get(key)
    return record


def given(reference: Any) -> Any:
    """A reference to another post or account, or None where a table has a blank or R's NA."""
    return None if reference is None or str(reference).strip().lower() in MISSING else reference


def html_to_text(markup: Any) -> str | None:
    if not isinstance(markup, str):
        return None
    markup = re.sub(r"(?i)<br\s*/?>|</p>\s*<p>", "\n", markup)
    return html.unescape(re.sub(r"<[^<>]*>", "", markup))


def listed(entities: Any, *keys: str) -> str | None:
    """Each entity's first value among these keys, as the field `links`, `hashtags` or `mentions`."""
    values = (next(filter(None, map(entity.get, keys)), None) for entity in entities or ())
    return " ".join(filter(None, values)) or None
