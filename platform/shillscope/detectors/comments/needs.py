"""What data the comments detector needs."""

import polars as pl

from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.network import Network
from shillscope.errors import NotEnoughData
from shillscope.measures.text import letters, normalise


def require(network: Network, settings: Settings) -> pl.DataFrame:
    messages = normalised_messages(as_messages(network.comments, network.post_texts, settings), settings)
    usable = int(messages["usable"].sum())
    if usable < max(settings.min_copies, 4):
        raise NotEnoughData(
            f"Only {usable} comments or posts have {settings.min_length} or more letters. "
            "Load a comments table (user_id, post_id, text), or posts and replies from a collector's export."
        )
    return messages


def normalised_messages(messages: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Adds `plain`, `key`, `words`, and whether the text is long enough to be compared: `usable`."""
    messages = messages.hstack(normalise(messages["text"], settings.english_only))
    return messages.with_columns(usable=letters(pl.col("key")) >= settings.min_length)


def as_messages(comments: pl.DataFrame, posts: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Comments and posts as one table. `at_home` marks a post, and a comment under the writer's own post."""
    posts = posts.select("post", "text", user="author", at="created_at")
    comments = comments.drop_nulls(["user", "post", "text"])
    authors = posts.select("user", "post", at_home=True)
    comments = comments.join(authors, on=["user", "post"], how="left", maintain_order="left")
    # A reply that was itself answered or retweeted is stored as a post too.
    posts = posts.join(comments, on=["user", "text"], how="anti", maintain_order="left")
    is_retweet = pl.col("text").str.starts_with("RT @")
    posts = posts.drop_nulls(["user", "text"]).filter(~is_retweet).with_columns(at_home=True)
    messages = comments if settings.evidence == "motifs" else pl.concat([comments, posts], how="diagonal")
    return messages.with_columns(
        pl.col("at_home", "approximate").fill_null(False), pl.col("at").fill_nan(None)
    )
