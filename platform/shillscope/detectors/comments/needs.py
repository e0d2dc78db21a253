"""What data the comments detector needs."""

import polars as pl

from shillscope.detectors.comments.normalisation import letters, normalise
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.network import Network
from shillscope.errors import NotEnoughData


def require(network: Network, settings: Settings) -> tuple[pl.DataFrame, pl.DataFrame]:
    comments, variants = usable_comments(network.comments, settings)
    if comments.height < max(settings.min_copies, 4):
        raise NotEnoughData(
            f"Only {comments.height} comments have {settings.min_length} or more letters. "
            "Load a comments table (user_id, post_id, text), or replies from a collector's export."
        )
    return comments, variants


def usable_comments(comments: pl.DataFrame, settings: Settings) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The comments that are long enough, each with its `variant`, and those variants."""
    comments = comments.drop_nulls(["user", "post", "text"])
    comments = comments.hstack(normalise(comments["text"], settings.english_only))
    comments = comments.filter(letters(pl.col("key")) >= settings.min_length)
    comments = comments.with_columns(variant=pl.col("key").rank("dense").cast(pl.Int32) - 1)
    # Spellings of one key differ in spacing; choosing by text keeps the accounts' order out of it.
    spellings = comments.select("variant", "key", "words", "link").sort(
        "variant", "link", "words", nulls_last=True
    )
    return comments.drop("key", "words", "link"), spellings.filter(pl.col("variant").is_first_distinct())
