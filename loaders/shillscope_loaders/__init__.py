"""Files in, typed tables out. Nothing here knows of the database."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl

    from shillscope_loaders.source import ReadOptions, Skipped, Source, Unreadable

__all__ = ["read", "read_labels"]

# The readers are imported on first use, so that `shell` and `source` stay cheap to import.


def read(paths: Sequence[Path], options: ReadOptions) -> Iterator[Source | Skipped | Unreadable]:
    """Recognise each file, and each file inside the folders and archives, in sorted order."""
    from shillscope_loaders.reader import read_paths

    return read_paths(paths, options)


def read_labels(path: Path, options: ReadOptions) -> pl.DataFrame:
    """Read known answers as `user_id`, `label` (true is bad) and, where the file has it, `detector`."""
    from shillscope_loaders.labels import read_label_file

    return read_label_file(Path(path), options)
