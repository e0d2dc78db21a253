"""The tables of a `Network`, and how the six input tables turn into them."""

from collections.abc import Callable, Mapping
from typing import Any

import polars as pl

from shillscope import events
from shillscope.errors import UsageError
from shillscope_loaders.tables import REQUIRED, SCHEMAS, TIME, conform

ACCOUNT_COLUMNS = ("user", "follower", "followee", "author")
POST_COLUMNS = ("post",)

_ID = _TEXT = pl.String()
_SECONDS = _NUMBER = pl.Float64()
_FLAG = pl.Boolean()
COUNTS = ("followers_count", "following_count", "posts_count", "likes_count", "listed_count")

# A post's or retweet's estimated time is null here, and a comment's is marked, so that neither is ever
# evidence of synchrony. Follows keep theirs, since they are only counted by the day.
LAYOUT: dict[str, dict[str, pl.DataType]] = {
    "profiles": {  # the latest known values; at most one row an account
        "user": _ID,
        "bio": _TEXT,
        "lang": _TEXT,
        "created_at": _SECONDS,
        "observed_at": _SECONDS,
        **dict.fromkeys(COUNTS, _NUMBER),
        **dict.fromkeys(("verified", "celebrity", "has_avatar"), _FLAG),
    },
    "snapshots": {"user": _ID, "observed_at": _SECONDS, **dict.fromkeys(COUNTS, _NUMBER)},
    "follows": {"follower": _ID, "followee": _ID, "at": _SECONDS, "weight": _NUMBER},  # current; one a pair
    "unfollows": {"follower": _ID, "followee": _ID, "at": _SECONDS},
    "posts": {"post": _ID, "author": _ID, "created_at": _SECONDS, "lang": _TEXT},  # at most one row a post
    "retweets": {"post": _ID, "at": _SECONDS, "user": _ID},
    "comments": {"user": _ID, "post": _ID, "at": _SECONDS, "text": _TEXT, "approximate": _FLAG},
    # At most one row an account. source: "loaded", "verdict", or the detector whose flag it is.
    "priors": {"user": _ID, "prior": _NUMBER, "confidence": _NUMBER, "source": _TEXT},
}

_RENAMED = {
    "user_id": "user",
    "follower_id": "follower",
    "followee_id": "followee",
    "author_id": "author",
    "post_id": "post",
}


def from_input_tables(given: Mapping[str, Any]) -> dict[str, pl.DataFrame]:
    """What loading these tables and pulling them again would give, without a database."""
    if unknown := sorted(set(given) - set(SCHEMAS)):
        raise UsageError(f"There is no table {unknown[0]!r}. The tables are {', '.join(SCHEMAS)}.")
    tables = {kind: _prepared(kind, given.get(kind)) for kind in SCHEMAS}
    users = tables["users"].rename({"id": "user"}).sort("observed_at", maintain_order=True)
    follows = _resolved(
        tables["follows"], "follower", "followee", lambda r: events.follows(events.follow_rows(r))
    )
    retweets = _resolved(tables["retweets"], "user", "post", events.retweets)
    stubs = tables["retweets"].select("post", "author", created_at="post_created_at")
    posts = _exact(tables["posts"], "created_at").rename({"id": "post"})
    return {
        "profiles": events.last_known(users, "user"),
        "snapshots": events.last_known(users.drop_nulls("observed_at"), "user", "observed_at"),
        "follows": follows.filter(pl.col("type") == "FOLLOWS"),
        "unfollows": follows.filter(pl.col("type") == "UNFOLLOWED"),
        "posts": events.last_known(pl.concat([stubs, posts], how="diagonal"), "post"),
        "retweets": _exact(retweets, "at"),
        "comments": _resolved(tables["comments"], "user", "post", events.comments),
        "priors": tables["priors"]
        .unique("user", keep="last")
        .with_columns(pl.col("confidence").fill_null(1.0), source=pl.lit("loaded")),
    }


def _prepared(kind: str, table: Any) -> pl.DataFrame:
    frame = pl.DataFrame(schema=SCHEMAS[kind]) if table is None else pl.DataFrame(table)
    if missing := [column for column in REQUIRED[kind] if column not in frame.columns]:
        raise UsageError(f"The {kind} table has no column {missing[0]!r}.")
    times = [column for column, dtype in SCHEMAS[kind].items() if dtype == TIME]
    in_seconds = [column for column in times if column in frame.columns and frame[column].dtype.is_numeric()]
    try:
        frame = conform(kind, frame.with_columns((pl.col(in_seconds) * 1_000_000).cast(pl.Int64)))
    except pl.exceptions.PolarsError as error:
        raise UsageError(f"The {kind} table has a column of the wrong type: {error}") from None
    frame = frame.drop_nulls([column for column in REQUIRED[kind] if column != "text"])
    return frame.with_columns(pl.col(times).dt.epoch("us") / 1e6).rename(_RENAMED, strict=False)


def _exact(table: pl.DataFrame, time: str) -> pl.DataFrame:
    return table.with_columns(pl.when(~pl.col("approximate").fill_null(False)).then(pl.col(time)))


def _resolved(
    rows: pl.DataFrame, source: str, target: str, resolve: Callable[[pl.DataFrame], pl.DataFrame]
) -> pl.DataFrame:
    rows = rows.with_columns(approximate=events.only_if_true("approximate"))
    return resolve(rows.rename({source: "source", target: "target"})).rename(
        {"source": source, "target": target}
    )
