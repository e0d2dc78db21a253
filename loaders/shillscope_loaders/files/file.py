"""One file's bytes, wherever it lies and however it is compressed."""

import bz2
import gzip
import io
import lzma
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

import zstandard

from shillscope_loaders.files import limits
from shillscope_loaders.source import InputError

_PACKED_SUFFIX = re.compile(r"\.(gz|gzip|bz2|xz|zst|zstd)$", re.IGNORECASE)
_CHUNK = 1 << 18


@dataclass(frozen=True)
class Span:
    """The bytes of a plain table whose rows one reader takes. Of Parquet, it takes that share of the rows."""

    start: int
    end: int
    line: int


@dataclass
class File:
    name: str
    size: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]
    checksum: Callable[[], str]
    neighbour: Callable[[str], "File | None"] = lambda name: None
    path: Path | None = None
    packed_size: int | None = None  # of a zip member, which `open` has already inflated
    progress: float = 0.0
    notes: list[str] = field(default_factory=list)
    span: Span | None = None  # the file is still recognised by its own beginning
    may_grow: bool = False

    @property
    def base_name(self) -> str:
        return _PACKED_SUFFIX.sub("", re.split(r"[/\\]", self.name)[-1])

    @property
    def is_packed(self) -> bool:
        with self.open() as raw:
            return _unpacker(raw) is not None

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}" if line else f"{self.name}: {cause}")

    def within(self, span: Span) -> "File":
        """Those bytes as a file."""

        def opened() -> IO[bytes]:
            with self.open() as raw:
                raw.seek(span.start)
                return io.BytesIO(raw.read(span.end - span.start))

        return replace(self, size=span.end - span.start, open=opened, span=None)

    def chunks(self) -> Iterator[bytes]:
        """The decompressed bytes. Raises EOFError after the last of them if the packing is cut off."""
        with self.open() as raw:
            unpacked = 0
            for chunk in _unpack(raw):
                unpacked += len(chunk)
                self.progress = min(1.0, raw.tell() / max(self.size, 1))
                packed = self.progress * (self.packed_size or self.size)
                if self.size and unpacked > max(limits.EXPANSION_FLOOR, limits.EXPANSION * packed):
                    raise self.error(
                        f"it unpacks to more than {limits.EXPANSION} times its size, which is the limit; "
                        "if it is real data, unpack it first"
                    )
                yield chunk

    def head(self, size: int = 4096) -> bytes:
        found = b""
        try:
            for chunk in self.chunks():
                found += chunk
                if len(found) >= size:
                    break
        except EOFError:
            if not found:
                raise
        return found[:size]

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        """A path to the decompressed bytes, for formats that have to seek."""
        if self.path and not self.is_packed:
            yield self.path
            return
        with tempfile.TemporaryDirectory(prefix="shillscope-") as folder:
            copy = Path(folder, "unpacked")
            with copy.open("wb") as out:
                out.writelines(self.chunks())
            yield copy


def _unpacker(raw: IO[bytes]) -> Callable[[IO[bytes]], Iterator[bytes]] | None:
    magic = raw.read(10)
    raw.seek(0)
    if magic.startswith(b"\x1f\x8b"):
        return lambda stream: _drain(gzip.GzipFile(fileobj=stream, mode="rb"))
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", magic):
        return lambda stream: _drain(bz2.BZ2File(stream))
    if magic.startswith(b"\xfd7zXZ\0"):
        return lambda stream: _drain(lzma.LZMAFile(stream))
    if re.match(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", magic):
        return _unzstd
    return None


def _unpack(raw: IO[bytes]) -> Iterator[bytes]:
    unpacker = _unpacker(raw)
    return unpacker(raw) if unpacker else iter(lambda: raw.read(_CHUNK), b"")


def _drain(stream: io.BufferedIOBase) -> Iterator[bytes]:
    with stream:
        # read1, because read would lose what it had gathered when it met a cut-off end.
        yield from iter(lambda: stream.read1(_CHUNK), b"")


def _unzstd(raw: IO[bytes]) -> Iterator[bytes]:
    """zstandard's own stream reader takes a cut-off file for a whole one, so frames are followed here."""
    decompressor = zstandard.ZstdDecompressor(max_window_size=1 << 31)  # Reddit dumps use the widest window
    frame: Any = None
    while packed := raw.read(2048):  # small, since one call's output cannot be capped
        while packed:
            frame = frame or decompressor.decompressobj()
            if chunk := frame.decompress(packed):
                yield chunk
            packed, frame = (frame.unused_data, None) if frame.eof else (b"", frame)
    if frame:
        raise EOFError("the compressed data ends early")
