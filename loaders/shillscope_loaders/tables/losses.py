"""Losses that reject no row, and so need a warning of their own."""

from collections import Counter
from collections.abc import Collection

import numpy as np
import polars as pl

from shillscope_loaders.files.file import File
from shillscope_loaders.records.synonyms import kinds_named
from shillscope_loaders.tables.columns import list_columns

NOUNS = {"at": "times", "created_at": "times", "text": "texts", "author_id": "authors"}
# What detectors cannot do without, though a row may lack it.
VITAL = {
    "posts": ("created_at", "text", "author_id"),
    "comments": ("at", "text"),
    **dict.fromkeys(("follows", "retweets", "likes", "shares"), ("at",)),
}


class Losses:
    def __init__(self, file: File) -> None:
        self.file = file
        self._filled: Counter[tuple[str, str]] = Counter()

    def watch(self, kind: str, table: pl.DataFrame, read: Collection[str]) -> None:
        """`read` are the fields that the file was expected to have."""
        for field in VITAL.get(kind, ()):
            if field in read:
                filled = (table[field] != "").sum() if field == "text" else table[field].count()
                # Times such as "2 years ago" have their own note.
                self._filled[kind, field] += int(
                    filled or (NOUNS[field] == "times" and table["approximate"].any())
                )
        if kind == "posts" and not _are_distinct(table["id"]):
            authors = table.select("id", "author_id").drop_nulls().unique(maintain_order=True)
            if not authors["id"].is_unique().all():
                self.file.note(
                    "Warning: some posts share an id but not their author, and only one of each is kept. "
                    "If ids are local to a channel, name its column with --map chat=COLUMN."
                )

    def warn(self) -> None:
        for (kind, field), filled in self._filled.items():
            if not filled:
                self.file.note(
                    f"Warning: the {kind} have no {NOUNS[field]}: that field is empty in every row."
                )


def _are_distinct(ids: pl.Series) -> bool:
    hashes = np.sort(ids.hash().to_numpy())  # several times as fast as counting the texts
    return not (hashes[1:] == hashes[:-1]).any()


def name_unread_lists(file: File, names: Collection[str]) -> None:
    if names:
        holds_rows = any(kinds_named(name.rpartition(".")[2]) for name in names)
        start = "Warning: these lists" if holds_rows else "These lists"
        file.note(f"{start} were not read: {list_columns(sorted(names))}.")
