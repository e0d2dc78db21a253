"""JSON arrays and documents of any size as a stream of records."""

import json
import re
from collections.abc import Iterator
from typing import Any

from shillscope_loaders.files import limits
from shillscope_loaders.files.file import File
from shillscope_loaders.files.text import CutOff, blocks
from shillscope_loaders.records.json_records import DECODER, ONLY_COLUMN, TOO_DEEP, Record, Records
from shillscope_loaders.records.rows import rejection
from shillscope_loaders.source import Rejection

START = re.compile(
    r"\s*(?:window\.YTD\.\w+\.part\d+\s*=\s*|Grailbird\.data\.\w+\s*=\s*)?(?=\{|\[\s*(?:[\[{\]]|$))"
)
BARE_LIST = re.compile(r'\s*\[\s*(?:"[^"\n]*"|\d+)\s*(?:,\s*["\d]|\]\s*$)')  # of ids
_SPLIT_DEPTH = 4  # an account, its chats, a chat and its messages
_GAP = re.compile(r"[\s,:;\ufeff]*")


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
                value, end = DECODER.raw_decode(self.text, self.place)
            except RecursionError:
                raise self.file.error(TOO_DEEP, self.line) from None
            except json.JSONDecodeError as error:
                near_end = re.fullmatch(r"[\w\\.+-]{0,40}\s*", self.text[error.pos : error.pos + 200])
                if not near_end and not error.msg.startswith("Unterminated"):
                    line = self.line + self.text.count("\n", self.place, error.pos)
                    raise self.file.error(f"the JSON is not valid ({error.msg.lower()})", line) from None
                if len(self.text) - self.place > largest:
                    raise _Large from None
                if not self._more():
                    raise _Unfinished from None
            except ValueError:  # Python's limit on turning digits into an integer
                raise self.file.error("a JSON number has thousands of digits", self.line) from None
            else:
                self.advance(end - self.place)
                return value

    def array(self, may_hold_pages: bool = True) -> Iterator[tuple[int, Any]]:
        self.advance(1)
        while (first := self.peek()) != "]":
            if first == "[" and may_hold_pages:
                yield from self.array(may_hold_pages=False)
            else:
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
                yield from cursor.array()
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
    try:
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
    except (_Unfinished, CutOff):
        yield line, members  # what came before the cut
        raise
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
