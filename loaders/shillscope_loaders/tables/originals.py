"""The originals of retweets that a file marks only as `RT @name: text`."""

import hashlib
from collections.abc import Callable, Iterator
from functools import cached_property

import polars as pl

from shillscope_loaders.files.file import File
from shillscope_tables.items import for_each_distinct

# X cut a retweet off at 140 characters, and an original at about 115. This much is left of both.
_COMPARED = 100
_MOST_POSTS = 2_000_000  # that are searched, at about 60 bytes each


def text_key(handle: pl.Expr, text: pl.Expr) -> pl.Expr:
    words = text.str.replace(r"^RT\s@\w+:", "").str.replace_all(r"\s+", " ").str.strip_chars()
    return handle.str.to_lowercase() + ":" + words.str.slice(0, _COMPARED)


def digest(texts: pl.Series) -> pl.Series:
    """The same in every file and every release, unlike Polars' hash."""
    return for_each_distinct(texts, lambda text: hashlib.sha256(text.encode()).hexdigest()[:16])


class Originals:
    def __init__(self, file: File, posts: Callable[[], Iterator[pl.DataFrame]]) -> None:
        """`posts` reads the file again, as `id`, `author_id`, `handle`, `text` and `is_retweet`."""
        self.file, self._posts = file, posts

    def find(self, retweets: pl.DataFrame) -> pl.DataFrame:
        """For each `handle` and `text`, the original's `id`, and `author_id` if the file has that."""
        posts, accounts = self._index
        written = text_key(pl.col("handle"), pl.col("text"))
        found = (
            retweets.select(pl.col("handle").str.to_lowercase(), written=written, key=written.hash())
            .join(posts, on="key", how="left", maintain_order="left")
            .join(accounts, on="handle", how="left", maintain_order="left")
        )
        if found["id"].has_nulls():
            self.file.note(
                "Some retweets do not give their original's id. Those of one author and text count as "
                "retweets of one post, whose id starts with 'original-of:'."
            )
        stand_in = "original-of:" + digest(
            found.select(pl.when(pl.col("id").is_null()).then("written")).to_series()
        )
        return found.select(pl.col("id").fill_null(stand_in), "author_id")

    @cached_property
    def _index(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        posts, accounts, count = [], [], 0
        for part in self._posts():
            key = text_key(pl.col("handle"), pl.col("text"))
            posts.append(
                part.filter(~pl.col("is_retweet"), key.is_not_null()).select(key=key.hash(), id="id")
            )
            accounts.append(
                part.select(pl.col("handle").str.to_lowercase(), "author_id").drop_nulls().unique()
            )
            if (count := count + part.height) > _MOST_POSTS:
                self.file.note(f"Retweets' originals were looked for in the first {count:,} rows only.")
                break
        # An author who posts one text twice leaves it open which of them was retweeted.
        return (
            pl.concat(posts).unique().unique("key", keep="none"),
            pl.concat(accounts).unique().unique("handle", keep="none"),
        )
