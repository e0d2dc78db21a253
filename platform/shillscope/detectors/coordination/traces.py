"""
The ways in which accounts act on things. Each gives `thing`, `at` and `user`, sorted in that order, for the
acts that have an exact time; and `post` or `item`, where the thing is one.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl

from shillscope.detectors.coordination.texts import families
from shillscope.detectors.network import Network

LATEST = 2**33  # epoch seconds
_ORDER = ("thing", "at", "user")
_TIMED = pl.col("at").is_finite() & pl.col("user").is_not_null()


def retweets(network: Network) -> pl.DataFrame:
    return network.retweets.filter(_TIMED).with_columns(thing="post")


def likes(network: Network) -> pl.DataFrame:
    return network.likes.filter(_TIMED).with_columns(thing="post")


def replies(network: Network) -> pl.DataFrame:
    """The thing is the message that was answered, so a conversation is many things."""
    parent = pl.col("parent_id")
    thing = pl.coalesce(len(network.post_ids) + parent.rank("dense").cast(pl.Int32), "post")
    answers = exact_comments(network).select("at", "user", "post", thing=thing, nested=parent.is_not_null())
    return answers.drop_nulls("thing").sort(_ORDER)


def items(network: Network, kind: str | None = None) -> pl.DataFrame:
    shares = network.shares.filter(_TIMED).with_columns(thing="item")
    return (
        shares.filter(network.item_ids.str.starts_with(f"{kind}:").gather(shares["item"])) if kind else shares
    )


def texts(network: Network) -> pl.DataFrame:
    return messages(network).filter(~pl.col("short"))


def messages(network: Network) -> pl.DataFrame:
    """The texts, with those that are `short`."""
    posts = network.post_texts.select(user="author", at="created_at", text="text").filter(_TIMED)
    written = pl.concat([posts, exact_comments(network).select(posts.columns)]).drop_nulls("text")
    return written.hstack(families(written["text"])).drop_nulls("thing").sort(_ORDER)


def period(network: Network) -> tuple[int, int]:
    """The first and last second that were collected."""
    times = [table["at"] for table in (network.retweets, network.likes, network.shares, network.comments)]
    ends = [(at.min(), at.max()) for at in (*times, network.post_texts["created_at"])]
    known = np.array([*ends, network.whole.figures.get("period", (None, None))], float).clip(0, LATEST)
    return int(np.nanmin(known)), int(np.nanmax(known))


def exact_comments(network: Network) -> pl.DataFrame:
    return network.comments.filter(_TIMED, pl.col("approximate").ne_missing(True))


# The field's plain networks, with the tables that each is made from.
NETWORKS: dict[str, tuple[Callable[[Network], pl.DataFrame], tuple[str, ...]]] = {
    "co-retweet": (retweets, ("retweets",)),
    "co-link": (partial(items, kind="link"), ("shares",)),
    "co-hashtag": (partial(items, kind="hashtag"), ("shares",)),
    "co-reply": (replies, ("comments",)),
    "co-text": (texts, ("post_texts", "comments")),
    "co-like": (likes, ("likes",)),
}
