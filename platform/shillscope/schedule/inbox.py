"""Loading the files that have arrived in a folder. They are never moved or changed."""

import time
from contextlib import suppress
from pathlib import Path

from shillscope.answers import FileSummary
from shillscope.loading import pipeline
from shillscope.store.access import Store
from shillscope_loaders.source import ReadOptions

# A file has stopped growing once it has not changed for this long.
SETTLE_SECONDS = 3.0
_IN_TRANSIT = (".part", ".partial", ".tmp", ".crdownload", ".filepart", "~")


def load_arrivals(store: Store, inbox: Path, options: ReadOptions) -> list[FileSummary]:
    """A file is tried once, also a bad one, and again only when it changes."""
    handled = {row["file"]: row["state"] for row in store.database().read("load.inbox_files")}
    present = _states(inbox, store.home)
    arrived = _settled({file: state for file, state in present.items() if handled.get(file) != state})
    gone = [file for file in handled if file not in present and Path(file).is_relative_to(inbox)]
    if gone:
        with store.writing() as writer:
            writer.write("load.forget_inbox_files", files=gone)
    summaries = []
    for file, state in arrived.items():
        summaries += pipeline.load(store, [Path(file)], options, strict=False)
        with store.writing() as writer:
            writer.write("load.note_inbox_file", file=file, state=state)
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


def _settled(states: dict[str, list[int]]) -> dict[str, list[int]]:
    if not states:
        return {}
    quiet_for = time.time() - max(modified for _, modified in states.values()) / 1e9
    time.sleep(min(max(SETTLE_SECONDS - quiet_for, 0), SETTLE_SECONDS))
    return {file: state for file, state in states.items() if _state(Path(file)) == state}
