"""Loading the files that have arrived in a folder. They are never moved or changed."""

import os
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from shillscope.answers import FileSummary
from shillscope.loading import pipeline
from shillscope.store import status
from shillscope.store.access import Store
from shillscope_loaders.files.walk import disk_file
from shillscope_loaders.source import LAST_LINE_WAITS, InputError, ReadOptions

# A file has stopped growing once it has not changed for this long.
SETTLE_SECONDS = 3.0
_IN_TRANSIT = (".part", ".partial", ".tmp", ".crdownload", ".filepart", "~")


def load_arrivals(store: Store, inbox: Path, options: ReadOptions) -> list[FileSummary]:
    """A file is tried once, also a bad one, and again only when it changes or its last line has waited."""
    known = {row["file"]: row for row in store.database().read("load.inbox_files")}
    present = _states(inbox, store.home)
    unchanged = {file for file, row in known.items() if present.get(file) == row["state"]}
    due = {file: state for file, state in present.items() if file not in unchanged or known[file]["waits"]}
    gone = [file for file in known if file not in present and Path(file).is_relative_to(inbox)]
    if gone:
        with store.writing() as writer:
            writer.write("load.forget_inbox_files", files=gone)
    _let_settle(due)
    summaries = []
    for file, state in due.items():
        if _state(Path(file)) == state:
            summaries += _load(store, Path(file), state, replace(options, may_grow=file not in unchanged))
    return summaries


def unloaded(store: Store, inbox: Path) -> dict[str, str]:
    """Its files that could not be loaded, in this cycle or before, each with the cause."""
    files = status.unloaded_files(store.database())
    return {file: cause for file, cause in files.items() if Path(file).is_relative_to(inbox)}


def _load(store: Store, path: Path, state: list[int], options: ReadOptions) -> list[FileSummary]:
    summaries = pipeline.load(store, [path], options, strict=False)
    causes = [each.message for each in summaries if each.status == "refused"]
    if all(each.status == "skipped" and each.file != str(path) for each in summaries):
        causes = [f"{path}: nothing in this archive could be loaded."]
    waits = any(LAST_LINE_WAITS in (each.message, *each.notes) for each in summaries)
    checksum = None
    if causes:
        with suppress(OSError, InputError), path.open("rb") as stream:
            checksum = disk_file(path).checksum()
            stream.seek(-1, os.SEEK_END)
            waits = options.may_grow and stream.read(1) != b"\n"  # that line may be what it lacked
    noted = {"state": state, "waits": waits, "cause": next(iter(causes), None), "checksum": checksum}
    with store.writing() as writer:
        writer.write("load.note_inbox_file", file=str(path), **noted)
    return summaries


def _states(inbox: Path, home: Path) -> dict[str, list[int]]:
    states = {}
    for path in sorted(inbox.rglob("*")):
        hidden = any(part.startswith(".") for part in path.relative_to(inbox).parts)
        ours = path.is_relative_to(home) and not inbox.is_relative_to(home)
        if not (hidden or ours or path.name.endswith(_IN_TRANSIT)) and (state := _state(path)):
            states[str(path)] = state
    return states


def _state(path: Path) -> list[int] | None:
    with suppress(OSError):
        if path.is_file() and (stat := path.stat()).st_size:
            return [stat.st_size, stat.st_mtime_ns]
    return None


def _let_settle(states: dict[str, list[int]]) -> None:
    quiet_for = time.time() - max((modified for _, modified in states.values()), default=0) / 1e9
    time.sleep(min(max(SETTLE_SECONDS - quiet_for, 0), SETTLE_SECONDS))
