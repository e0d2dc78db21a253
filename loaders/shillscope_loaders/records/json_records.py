"""JSON Lines, arrays and documents as one stream of records, each with its line."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import orjson

from shillscope_loaders.files import limits
from shillscope_loaders.files.file import File
from shillscope_loaders.files.text import CutOff, blocks
from shillscope_loaders.records.rows import rejection
from shillscope_loaders.source import Rejection

Record = dict[str, Any]

START = re.compile(
    r"\s*(?:window\.YTD\.\w+\.part\d+\s*=\s*|Grailbird\.data\.\w+\s*=\s*)?(?=\{|\[\s*(?:[\[{\]]|$))"
)
BARE_LIST = re.compile(r'\s*\[\s*(?:"[^"\n]*"|\d+)\s*(?:,\s*["\d]|\]\s*$)')  # of ids
ONLY_COLUMN = "1"
_SPLIT_DEPTH = 4  # an account, its chats, a chat and its messages
_GAP = re.compile(r"[\s,:;\ufeff]*")
_TOO_DEEP = f"JSON is nested deeper than the limit of about {limits.NESTING} levels"
# Floats stay as written, so that a ruined id is shown as it is in the file.
_DECODER = json.JSONDecoder(parse_float=str, parse_constant=lambda name: None, strict=False)


@dataclass
class Records:
    items: list[Record] = field(default_factory=list)
    lines: Sequence[int] = ()
    rejected: list[Rejection] = field(default_factory=list)

    def content(self, place: int) -> str:
        try:
            return orjson.dumps(self.items[place], default=str).decode()
        except orjson.JSONEncodeError:
            return ascii(
                {key: value for key, value in self.items[place].items() if isinstance(value, str | int)}
            )


def is_json_lines(head: str) -> bool:
    lines = [line for line in head.lstrip().split("\n", 6)[:6] if line.strip()]
    whole = [line.startswith("{") and line.rstrip().endswith("}") for line in lines]
    return len(lines) > 1 and sum(whole) >= len(lines) / 2 and not lines[0].startswith("[")


def read_lines(file: File, encoding: str | None) -> Iterator[Records]:
    for first, block in blocks(file, encoding):
        yield from block_records(file, block, first)


def block_records(file: File, block: bytes, first: int) -> Iterator[Records]:
    texts = block.removesuffix(b"\n").split(b"\n")
    for start in range(0, len(texts), limits.BATCH_ROWS):
        yield _parse_lines(file, texts[start : start + limits.BATCH_ROWS], first + start)


def _parse_lines(file: File, texts: list[bytes], first: int) -> Records:
    with suppress(orjson.JSONDecodeError):
        items = list(map(orjson.loads, texts))
        if set(map(type, items)) == {dict}:
            return Records(items, range(first, first + len(items)))
    items, lines, rejected = [], [], []
    for line, text in enumerate(texts, first):
        if not text.strip():
            continue
        try:
            found = _lenient(text)
        except RecursionError:
            reason = _TOO_DEEP
        except ValueError:
            reason = "the line is not valid JSON, or is cut off"
            file.note("Some lines are cut off or are not JSON; the others were read.")
        else:
            found = found if isinstance(found, list) else [found]
            if all(isinstance(item, dict) for item in found):
                items += found
                lines += [line] * len(found)
                continue
            reason = "the line is not a JSON object"
        rejected.append(rejection(line, reason, text.decode()))
    return Records(items, lines, rejected)


def _lenient(text: bytes) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:  # NaN, half an emoji, a byte-order mark where files were joined
        return _DECODER.decode(text.decode().strip("\ufeff, \t\r"))


def read_document(file: File, encoding: str | None, bare: bool = False) -> Iterator[Records]:
    """The items of arrays, and objects one after another, however they are laid out in lines."""
    cursor = _Cursor(file, encoding)
    items: list[Record] = []
    lines: list[int] = []
    rejected: list[Rejection] = []
    flushed, wanted = 0, 1 << 18
    try:
        for line, item in _top_level(cursor):
            if isinstance(item, dict) or bare:
                items.append(item if isinstance(item, dict) else {ONLY_COLUMN: item})
                lines.append(line)
            else:
                rejected.append(rejection(line, "the item is not a JSON object", ascii(item)))
            if cursor.offset - flushed > wanted or len(items) + len(rejected) >= limits.BATCH_ROWS:
                yield Records(items, lines, rejected)
                items, lines, rejected, flushed, wanted = [], [], [], cursor.offset, limits.BLOCK_BYTES
    except _Unfinished:
        file.note(f"The JSON is cut off at line {cursor.line}; the records before it were read.")
        rejected.append(rejection(cursor.line, "the JSON is cut off", cursor.text[cursor.place :]))
    except CutOff:
        yield Records(items, lines, rejected)
        raise
    yield Records(items, lines, rejected)


class _Unfinished(Exception):
    pass


class _Large(Exception):
    pass


class _Cursor:
    """A window on the text, from which Python's own JSON scanner takes one value at a time."""

    def __init__(self, file: File, encoding: str | None) -> None:
        self.file, self.blocks = file, blocks(file, encoding, whole_lines=False)
        self.text, self.place, self.line, self.offset = "", 0, 1, 0
        self._more()
        start = START.match(self.text)
        self.advance(start.end() - self.place if start else 0)

    def advance(self, count: int) -> None:
        self.line += self.text.count("\n", self.place, self.place + count)
        self.place += count
        self.offset += count

    def peek(self) -> str:
        while True:
            gap = _GAP.match(self.text, self.place)
            self.advance(len(gap[0]) if gap else 0)
            if self.place < len(self.text) or not self._more():
                return self.text[self.place : self.place + 1]

    def value(self, largest: int = limits.LINE_BYTES) -> Any:
        while True:
            try:
                value, end = _DECODER.raw_decode(self.text, self.place)
            except RecursionError:
                raise self.file.error(_TOO_DEEP, self.line) from None
            except json.JSONDecodeError as error:
                near_end = re.fullmatch(r"[\w\\.+-]{0,40}\s*", self.text[error.pos : error.pos + 200])
                if not near_end and not error.msg.startswith("Unterminated"):
                    line = self.line + self.text.count("\n", self.place, error.pos)
                    raise self.file.error(f"the JSON is not valid ({error.msg.lower()})", line) from None
                if len(self.text) - self.place > largest:
                    raise _Large from None
                if not self._more():
                    raise _Unfinished from None
            else:
                self.advance(end - self.place)
                return value

    def array(self) -> Iterator[tuple[int, Any]]:
        self.advance(1)
        while self.peek() != "]":
            yield self.line, self.value()
        self.advance(1)

    def _more(self) -> bool:
        block = next(self.blocks, None)
        if block:
            self.text, self.place = self.text[self.place :] + block[1].decode(), 0
        return block is not None


def _top_level(cursor: _Cursor) -> Iterator[tuple[int, Any]]:
    try:
        while first := cursor.peek():
            if first == "[":
                for line, item in cursor.array():
                    yield from ((line, each) for each in (item if isinstance(item, list) else [item]))
                continue
            try:
                yield cursor.line, cursor.value(2 * limits.BLOCK_BYTES if first == "{" else limits.LINE_BYTES)
            except _Large:
                if first != "{":
                    raise
                yield from _in_pieces(cursor)
    except _Large:
        cause = f"one JSON value is larger than the limit of {limits.LINE_BYTES >> 20} MiB"
        raise cursor.file.error(cause, cursor.line) from None


def _in_pieces(cursor: _Cursor, depth: int = 0) -> Iterator[tuple[int, Record]]:
    """A huge object, as copies that each hold a part of its long list: a video and some of its comments."""
    line, members, held = cursor.line, dict[str, Any](), 0
    cursor.advance(1)
    while cursor.peek() != "}":
        key, start = str(cursor.value()), cursor.offset
        if cursor.peek() == "[":
            members[key] = []
            cursor.advance(1)
            while cursor.peek() != "]":
                for item in _whole_or_pieces(cursor, depth):
                    members[key].append(item)
                    if cursor.offset - start > limits.BLOCK_BYTES:
                        yield line, dict(members)
                        line, members[key], start = cursor.line, [], cursor.offset
            cursor.advance(1)
        else:
            for number, piece in enumerate(_whole_or_pieces(cursor, depth)):
                if number:
                    yield line, dict(members)
                    start = cursor.offset
                members[key] = piece
        held += cursor.offset - start + len(key)
        if held > limits.LINE_BYTES:
            raise _Large
    cursor.advance(1)
    yield line, members


def _whole_or_pieces(cursor: _Cursor, depth: int) -> Iterator[Any]:
    can_split = cursor.peek() == "{" and depth < _SPLIT_DEPTH
    try:
        yield cursor.value(2 * limits.BLOCK_BYTES if can_split else limits.LINE_BYTES)
    except _Large:
        if not can_split:
            raise
        yield from (piece for _, piece in _in_pieces(cursor, depth + 1))
