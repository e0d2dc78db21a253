"""JSON Lines: a record a line, and a bad line costs only itself."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import orjson

from shillscope_loaders.files import limits
from shillscope_loaders.files.file import File
from shillscope_loaders.files.text import blocks
from shillscope_loaders.records.json_records import DECODER, TOO_DEEP, Records
from shillscope_loaders.records.rows import rejection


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
            reason = TOO_DEEP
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
        return DECODER.decode(text.decode().strip("\ufeff, \t\r"))
