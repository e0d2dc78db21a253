"""The lists of rows that JSON records hold: a page's posts, a video's comments, a comment's replies."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from shillscope_loaders.records.api_errors import api_error
from shillscope_loaders.records.json_records import ONLY_COLUMN, Record, Records
from shillscope_loaders.records.post_synonyms import (
    EMBEDDED,
    ENCLOSING_ACCOUNT,
    ENCLOSING_CHAT,
    LIST_NAMES,
    ROLES,
)
from shillscope_loaders.records.rows import fold, rejection
from shillscope_loaders.records.synonyms import ENCLOSING_POST, POST_ADDRESS, SYNONYMS, folded, kinds_named

Path = tuple[str, ...]

_DEPTH = 3
_REPLIES = folded("replies children child_comments reply_comments reply_comment sub_comments")
_OWN_ID = folded("comment_id cid") + SYNONYMS["posts"]["id"]
_POST_ID = (
    "shortcode",
    *(name for name in ROLES["id"] if name not in ("post", "tweet", "video")),
    *folded(POST_ADDRESS),
)


def lists_in(items: Sequence[Record], path: Path = ()) -> Counter[Path]:
    """How many members each list has, over all the records."""
    found: Counter[Path] = Counter()
    for item in items:
        for key, value in item.items():
            name = fold("".join((*path, key)))
            if name in EMBEDDED or (name in LIST_NAMES and not _holds_edges(value)):
                continue
            if isinstance(value, list) and value:
                found[*path, key] += len(value)
            elif isinstance(value, dict) and len(path) < _DEPTH:
                found += lists_in([value], (*path, key))
    return found


def _holds_edges(value: Any) -> bool:
    """A graph's `links` are no addresses."""
    return isinstance(value, list) and any(isinstance(each, dict) and "target" in each for each in value[:1])


def rows_at(batch: Records, path: Path, keep_others: bool) -> Records:
    """The members of each record's list. With `keep_others`, a record without the key is a row itself."""
    pairs, rejected = [], list(batch.rejected) if keep_others else []
    for place, (line, item) in enumerate(zip(batch.lines, batch.items, strict=True)):
        members: Any = item
        for key in path:
            members = members.get(key) if isinstance(members, dict) else members
        if isinstance(members, list):
            context = _context(item, path[-1])
            pairs += [
                (line, each | context if type(each) is dict else {ONLY_COLUMN: each}) for each in members
            ]
        elif keep_others and (path[0] not in item or api_error(item)):
            pairs.append((line, item))
        elif members is not None and (keep_others or members):
            rejected.append(rejection(line, f"{'.'.join(path)!r} is not a list", batch.content(place)))
    return _records(pairs, rejected)


def reply_keys(items: Sequence[Record], title: str) -> list[str]:
    names = (*_REPLIES, "comments") if "comments" in kinds_named(title) else _REPLIES
    keys = (key for item in items for key, value in item.items() if isinstance(value, list | dict))
    return [key for key in dict.fromkeys(keys) if fold(key) in names]


def with_replies(batch: Records, keys: Sequence[str]) -> Records:
    """Each record and then its replies, which name it as their parent and are on its post."""
    if not keys:
        return batch
    pairs = zip(batch.lines, batch.items, strict=True)
    return _records([(line, row) for line, item in pairs for row in _thread(item, keys)], batch.rejected)


def _thread(item: Record, keys: Sequence[str]) -> Iterator[Record]:
    waiting = [item]
    while waiting:
        item = dict(waiting.pop())
        replies: list[Record] = []
        for key in keys:
            held = item.get(key)
            if isinstance(held, dict):  # {"replies": {"data": [...]}}
                held = next((value for value in held.values() if isinstance(value, list)), None)
            if isinstance(held, list) and all(type(each) is dict for each in held):
                replies += held
                del item[key]
        yield item
        post = {key: value for key, value in item.items() if fold(key) in SYNONYMS["comments"]["post_id"]}
        waiting += [post | {"parent_id": _first(item, _OWN_ID)} | reply for reply in reversed(replies)]


def _context(outer: Record, key: str) -> Record:
    """What the record around a list says of all its members."""
    kind = next(iter(kinds_named(key)), None)
    if kind == "comments":
        column, value = ENCLOSING_POST, _first(outer, _POST_ID)
    elif kind == "posts" and _first(outer, SYNONYMS["users"]["handle"]):
        column, value = (
            ENCLOSING_ACCOUNT,
            _first(outer, SYNONYMS["users"]["id"] + SYNONYMS["users"]["handle"]),
        )
    elif fold(key) == "messages":
        column, value = ENCLOSING_CHAT, _first(outer, ("chatid", "channelid", "id"))
    else:
        return {}
    return {} if value is None else {column: value}


def _first(item: Record, names: Sequence[str]) -> Any:
    scalars = {fold(key): value for key, value in item.items() if type(value) in (str, int) and value != ""}
    return next((scalars[name] for name in names if name in scalars), None)


def _records(pairs: list[tuple[int, Record]], rejected: list[Any]) -> Records:
    return Records([row for _, row in pairs], [line for line, _ in pairs], rejected)
