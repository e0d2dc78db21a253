"""Tell a text's encoding, and turn it into UTF-8."""

import codecs
import re
from collections.abc import Iterator

from shillscope_loaders.files.file import File

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ("cp1251", "gb18030", "big5", "cp932", "cp949", "cp1256", "cp1253", "cp1255")


def marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:64:2], head[1:64:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) > 1 and 0 not in letters:
            return encoding
    return None


def transcode(file: File, encoding: str) -> Iterator[bytes]:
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


class Mender:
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
