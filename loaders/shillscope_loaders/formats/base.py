"""What a format is: a test that knows its records, and a function that turns one into rows."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from shillscope_loaders.files.file import File
from shillscope_loaders.files.names import video_id_in
from shillscope_loaders.records.json_records import Record
from shillscope_loaders.source import ReadOptions
from shillscope_loaders.tables.fields import MISSING
from shillscope_tables.kinds import SCHEMAS


class Collector:
    """Takes rows with their fields as the file wrote them; ids, times and numbers are parsed afterwards."""

    def __init__(self, file: File, options: ReadOptions, records: Callable[[], Iterator[Record]]) -> None:
        self.file, self.options = file, options
        self.records = records  # all of the file's, for a format that must look ahead
        self.rows: list[tuple[str, Record]] = []  # of the record in hand
        self.passed_over: Counter[str] = Counter()
        self.memory: dict[str, Any] = {}  # for a format that needs something from an earlier record
        self._replies: dict[Any, Record] = {}  # of the record in hand, as posts

    def next_record(self) -> None:
        self.rows.clear()
        self._replies.clear()

    def add(self, kind: str, **fields: Any) -> None:
        if "former_text" in fields and fields["former_text"] == fields.get("text"):
            del fields["former_text"]
        self.rows.append((kind, fields))

    def user(self, id: Any, **fields: Any) -> None:
        """A profile that comes along with something else, which is rejected if it has no author."""
        if id not in (None, ""):
            self.add("users", id=id, **fields)

    def message(
        self, id: Any, author: Any, at: Any, parent: Any, parent_author: Any = None, **fields: Any
    ) -> None:
        """A post, or a comment where it answers a `parent`. Each takes the `fields` that it has."""
        if isinstance(fields.get("client"), str):
            fields["client"] = fields["client"].strip()
        post = {name: value for name, value in fields.items() if name in SCHEMAS["posts"]}
        if not given(parent):
            self.add("posts", id=id, author_id=author, created_at=at, **post)
            return
        self._replies[id] = post | {"id": id, "author_id": author}
        comment = {name: value for name, value in fields.items() if name in SCHEMAS["comments"]}
        # A comment is known by its author and post too, so its id needs no server's name.
        own_id = fields.get("former_id") or id
        self.add("comments", id=own_id, user_id=author, post_id=parent, at=at, **comment)
        if given(parent_author):
            self.add("posts", id=parent, author_id=parent_author)

    def retweet(self, account: Any, original: Any, at: Any, author: Any = None, **fields: Any) -> None:
        """What is retweeted is a post, even if it was just added as a reply."""
        if original in self._replies:
            self.add("posts", **self._replies.pop(original))
        self.add("retweets", user_id=account, post_id=original, at=at, author_id=author, **fields)

    def listed_account(self, account: Any, scope: str = "") -> None:
        """A list of profiles is a list of follows, likes or retweets once the options say of what."""
        values = {field: value.removeprefix(scope) for field, value in self.options.values.items()}
        for named, listed in (("followee_id", "follower_id"), ("follower_id", "followee_id")):
            if named in values:
                self.add("follows", **{named: scope + values[named], listed: account})
                if scope:
                    self.user(scope + values[named], former_id=values[named])
                return
        if "post_id" in values and self.options.kind in ("likes", "retweets"):
            self.add(self.options.kind, user_id=account, post_id=scope + values["post_id"])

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
    # Splits a record that holds a whole collection, so that a bad message costs only itself.
    parts: Callable[[Record], Iterable[Record]] | None = None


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


def whole(number: Any) -> str:
    """A number that becomes part of an id. After a trip through a data frame, 7 may be written 7.0."""
    return str(number).strip().removesuffix(".0")


def is_true(flag: Any) -> bool:
    return str(flag).strip().lower() in ("true", "1", "1.0")


def first_of(record: Any, *keys: str) -> Any:
    """The first item of the list at these keys, by which a page is recognised."""
    items = dig(record, *keys)
    return items[0] if isinstance(items, list) and items else None


def unless(value: Any, *ordinary: Any) -> Any:
    """A parent that is none of these: not the post itself, and no word for "none"."""
    return None if str(value) in map(str, ordinary) else given(value)
