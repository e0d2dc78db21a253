"""Any text file as blocks of whole lines, in UTF-8 with LF line ends."""

import codecs
from collections.abc import Iterator
from itertools import chain

import numpy as np

from shillscope_loaders.files import limits
from shillscope_loaders.files.encodings import Mender, marked_encoding, transcode
from shillscope_loaders.files.file import File
from shillscope_loaders.source import LAST_LINE_WAITS

_FIRST_BLOCK = 1 << 18  # recognising a file should not cost a whole block


class CutOff(Exception):
    """The compressed data ended early; every whole line before `line` has been handed over."""

    def __init__(self, line: int, content: str) -> None:
        self.line, self.content = line, content


def count_lines(block: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def blocks(
    file: File, encoding: str | None, whole_lines: bool = True, line: int = 1
) -> Iterator[tuple[int, bytes]]:
    """Yield (number of its first line, block). Only the last block may lack a final line break.

    A JSON document may be one endless line: without `whole_lines`, a block may also end at a comma.
    """
    encoding = marked_encoding(file.head(64)) or encoding
    is_utf8 = encoding is not None and codecs.lookup(encoding).name in ("utf-8", "utf-8-sig")
    chunks = transcode(file, encoding) if encoding and not is_utf8 else file.chunks()
    mender = Mender(file, "utf-8" if encoding else None)
    wanted, line_end = _FIRST_BLOCK, b""
    pending, cut_off = bytearray(), False

    def until_cut() -> Iterator[bytes]:
        nonlocal cut_off
        try:
            yield from chunks
        except EOFError:
            cut_off = True

    for chunk in chain(until_cut(), [b""]):
        pending += chunk
        if chunk and len(pending) < wanted:
            continue
        line_end = line_end or (b"\r" if pending.count(b"\r") > 2 * pending.count(b"\n") + 1 else b"")
        if not line_end and (b"\n" in pending or not chunk):
            line_end = b"\n" if b"\n" in pending else b"\r"
        waits = whole_lines and file.may_grow
        end = pending.rfind(line_end or b"\n") + 1 if chunk or cut_off or waits else len(pending)
        if not whole_lines and not end:
            end = pending.rfind(b",") + 1
        open_line = len(pending) - end
        if waits and open_line and not chunk:
            file.note(LAST_LINE_WAITS)
        if end:
            block = bytes(pending[:end])
            del pending[:end]
            if b"\r" in block:
                block = (
                    block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(line_end or b"\n", b"\n")
                )
            if line == 1:
                block = block.removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF8)
            yield line, mender.to_utf8(block if chunk else block.rstrip(b"\x1a"), line)
            line += count_lines(block)
        if open_line > limits.LINE_BYTES:
            raise file.error(f"the line is longer than the limit of {limits.LINE_BYTES >> 20} MiB", line)
        wanted = open_line + limits.BLOCK_BYTES
    if cut_off:
        raise CutOff(line, pending[: limits.QUOTED_CHARACTERS].decode(errors="replace"))
