"""Any text file as blocks of whole lines, in UTF-8 with LF line ends."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from shillscope_loaders.files import limits
from shillscope_loaders.files.file import File

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ("cp1251", "gb18030", "big5", "cp932", "cp949", "cp1256", "cp1253", "cp1255")
_FIRST_BLOCK = 1 << 18  # recognising a file should not cost a whole block


class CutOff(Exception):
    """The compressed data ended early; every whole line before `line` has been handed over."""

    def __init__(self, line: int, content: str) -> None:
        self.line, self.content = line, content


def marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:64:2], head[1:64:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) > 1 and 0 not in letters:
            return encoding
    return None


def count_lines(block: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def blocks(file: File, encoding: str | None, whole_lines: bool = True) -> Iterator[tuple[int, bytes]]:
    """Yield (number of its first line, block). Only the last block may lack a final line break.

    A JSON document may be one endless line: without `whole_lines`, a block may also end at a comma.
    """
    encoding = marked_encoding(file.head(64)) or encoding
    is_utf8 = encoding is not None and codecs.lookup(encoding).name in ("utf-8", "utf-8-sig")
    chunks = _transcode(file, encoding) if encoding and not is_utf8 else file.chunks()
    mender = _Mender(file, "utf-8" if encoding else None)
    line, wanted, line_end = 1, _FIRST_BLOCK, b""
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
        end = pending.rfind(line_end or b"\n") + 1 if chunk or cut_off else len(pending)
        if not whole_lines and not end:
            end = pending.rfind(b",") + 1
        open_line = len(pending) - end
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


def _transcode(file: File, encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    for chunk in file.chunks():
        try:
            text = decoder.decode(chunk)
        except UnicodeDecodeError as error:
            line += error.object[: error.start].count(b"\n")
            raise file.error(f"the text is not {encoding}; name its encoding with --encoding", line) from None
        line += text.count("\n")
        if text:
            yield text.encode()
    if decoder.getstate()[0]:
        raise EOFError


class _Mender:
    """Tells UTF-8 from Windows-1252 at the first block that is not plain ASCII."""

    def __init__(self, file: File, encoding: str | None) -> None:
        self.file, self.encoding = file, encoding

    def to_utf8(self, block: bytes, line: int) -> bytes:
        if block.isascii():
            return block
        if self.encoding != "cp1252":
            try:
                block.decode()
                self.encoding = "utf-8"
                return block
            except UnicodeDecodeError as error:
                only_cut = error.reason == "unexpected end of data" and len(block) - error.start > 1
            text = block.decode(errors="replace")
            broken = text.count("\ufffd")
            sound = len(text) - len(text.encode("ascii", "ignore")) - broken
            is_utf8 = sound >= broken
            if not (self.encoding or only_cut) and (word := _foreign_word(block, is_utf8)):
                raise self.file.error(
                    "the text is neither UTF-8 nor Windows-1252; name its encoding, as in --encoding cp1251"
                    + _readings(word[0]),
                    line + block.count(b"\n", 0, word.start()),
                )
            if self.encoding or only_cut or is_utf8:
                self.encoding = "utf-8"
                self.file.note(
                    "Some bytes are not UTF-8 and were replaced; --encoding names another encoding."
                )
                return text.encode()
            self.encoding = "cp1252"
            self.file.note("The text is not UTF-8 and was read as Windows-1252; --encoding names another.")
        return block.decode("cp1252", "replace").encode()


def _foreign_word(block: bytes, is_mostly_utf8: bool) -> re.Match[bytes] | None:
    """Western text has an accent here and there; other scripts fill whole words with such bytes."""
    runs = list(re.finditer(rb"[\x80-\xff]+", block))
    # Chinese code pages are half valid as UTF-8 by chance, while a real UTF-8 word is only cut at its end.
    words = [
        run
        for run in runs
        if len(run[0]) >= 4 and not (is_mostly_utf8 and "\ufffd" not in run[0].decode(errors="replace")[:-1])
    ]
    is_foreign = sum(len(run[0]) for run in words) > sum(len(run[0]) for run in runs) / 3
    return words[0] if is_foreign else None


def _readings(word: bytes) -> str:
    """How a word looks in each usual code page, so that whoever knows the language can pick one."""
    readings = ((name, word[:16].decode(name, "replace").removesuffix("\ufffd")) for name in _CODE_PAGES)
    sound = [f"{text!r} in {name}" for name, text in readings if text.isalpha()]
    return f". One word reads {', '.join(sound)}" if sound else ""
