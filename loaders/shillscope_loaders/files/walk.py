"""Find the files in folders and archives."""

import errno
import hashlib
import posixpath
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

from shillscope_loaders.files import limits
from shillscope_loaders.files.file import File
from shillscope_loaders.files.text import CutOff
from shillscope_loaders.source import InputError, Skipped, Unreadable

Found = File | Skipped | Unreadable


def explain(name: str, error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, CutOff):
        return f"{name}, line {error.line}: the file is cut off"
    if isinstance(error, OSError) and error.strerror and error.errno != errno.EINVAL:  # a seek to nowhere
        return f"{name}: {error.strerror.lower()}"
    cause = (str(error).strip() or type(error).__name__).splitlines()[0][:200]
    return f"{name}: the file is damaged or cannot be read ({cause})"


def disk_file(path: Path) -> File:
    @cache
    def checksum() -> str:
        try:
            with path.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
        except OSError as error:
            raise InputError(explain(str(path), error)) from error

    def neighbour(name: str) -> File | None:
        return disk_file(path.parent / name) if (path.parent / name).is_file() else None

    name = str(path).encode(errors="replace").decode()
    return File(name, path.stat().st_size, lambda: path.open("rb"), checksum, neighbour, path)


def paths_in(path: Path, parents: tuple[Path, ...] = ()) -> Iterator[Path]:
    """A folder's files, in order. One that cannot be listed, or is named and empty, stands for itself."""
    try:
        entries = sorted(entry for entry in path.iterdir() if not _hidden(entry.name))
    except (OSError, ValueError):
        yield path
        return
    if not entries and not parents:
        yield path
    if path.resolve() not in parents:  # else it is a link back into a folder that is being read
        for entry in entries:
            yield from paths_in(entry, (*parents, path.resolve()))


def walk(path: Path) -> Iterator[Found]:
    for each in paths_in(path):
        yield from _at(each)


def _at(path: Path) -> Iterator[Found]:
    try:
        if path.is_dir():
            next(path.iterdir(), None)  # raises if it cannot be listed
            yield Skipped(str(path), "the folder is empty")
        elif path.exists() and not path.is_file():
            yield Unreadable(str(path), f"{path}: not a regular file; save its content to a file first")
        else:
            yield from _expand(disk_file(path), 0)
    except (OSError, ValueError) as error:
        yield Unreadable(str(path), explain(str(path), error))


def is_workbook(archive: zipfile.ZipFile) -> bool:
    names = set(archive.namelist())
    if "mimetype" in names:
        with archive.open("mimetype") as stream:
            return b"spreadsheet" in stream.read(100)
    return bool(names & {"xl/workbook.xml", "xl/workbook.bin"})


def _hidden(name: str) -> bool:
    return any(part.startswith((".", "__MACOSX", "~$")) and part != "." for part in name.split("/"))


def _expand(file: File, depth: int) -> Iterator[Found]:
    try:
        head = file.head(512)
        is_zip, is_tar = head.startswith((b"PK\3\4", b"PK\5\6")), head[257:263] in (b"ustar\0", b"ustar ")
        if not (is_zip or is_tar) or file.name.lower().endswith((".docx", ".pptx", ".odt")):
            yield file
        elif depth >= limits.ARCHIVE_DEPTH:
            raise file.error(f"archives are nested more than {limits.ARCHIVE_DEPTH} deep, which is the limit")
        else:
            with file.on_disk() as path:
                yield from (_zip_members if is_zip else _tar_members)(file, path, depth)
    except Exception as error:  # each decompressor and archive reader has its own error types
        yield Unreadable(file.name, explain(file.name, error))


def _zip_members(file: File, path: Path, depth: int) -> Iterator[Found]:
    with zipfile.ZipFile(path) as archive:
        if is_workbook(archive):
            yield file
            return
        entries = {e.filename: e for e in archive.infolist() if not e.is_dir() and not _hidden(e.filename)}
        unpacked = sum(entry.file_size for entry in entries.values())
        if unpacked > max(limits.EXPANSION_FLOOR, limits.EXPANSION * file.size):
            raise file.error(f"it unpacks to more than {limits.EXPANSION} times its size, which is the limit")

        def member(folder: str, name: str) -> File | None:
            entry = entries.get(posixpath.join(folder, name))
            if entry is None:
                return None
            return File(
                f"{file.name}/{entry.filename}",
                entry.file_size,
                partial(archive.open, entry),
                file.checksum,
                partial(member, posixpath.dirname(entry.filename)),
                packed_size=entry.compress_size,
            )

        if not entries:
            yield Skipped(file.name, "the archive is empty")
        for name in sorted(entries):
            if entries[name].flag_bits & 1:
                raise file.error("the archive has a password; unpack it first")
            if found := member("", name):
                yield from _expand(found, depth + 1)


def _tar_members(file: File, path: Path, depth: int) -> Iterator[Found]:
    with tarfile.open(path, "r:") as archive:
        entries = {e.name: e for e in archive if e.isfile() and not e.issparse() and not _hidden(e.name)}

        def member(folder: str, name: str) -> File | None:
            entry = entries.get(posixpath.join(folder, name))
            if entry is None:
                return None
            opener: Callable = partial(archive.extractfile, entry)
            neighbour = partial(member, posixpath.dirname(entry.name))
            return File(f"{file.name}/{entry.name}", entry.size, opener, file.checksum, neighbour)

        if not entries:
            yield Skipped(file.name, "the archive is empty")
        for name in sorted(entries):
            if found := member("", name):
                yield from _expand(found, depth + 1)
