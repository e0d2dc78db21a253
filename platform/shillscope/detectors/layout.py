"""The tables of a `Network`, and how the input tables turn into them."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from shillscope.errors import UsageError
from shillscope_tables import derived, items, merging
from shillscope_tables.kinds import EVENTS, REQUIRED, SCHEMAS, TIME, Event, conform

# The columns that hold positions, by the label of the node that they stand for.
ENDS = {"User": ("user", "follower", "followee", "author"), "Post": ("post",), "Item": ("item",)}
ACCOUNT_COLUMNS = ENDS["User"]

_ID = _TEXT = pl.String()
_SECONDS = _NUMBER = pl.Float64()
_FLAG = pl.Boolean()
COUNTS = ("followers_count", "following_count", "posts_count", "likes_count", "listed_count")

RENAMED = {f"{column}_id": column for column in (*ENDS["User"], *ENDS["Post"])}


def _pulled(event: Event) -> dict[str, pl.DataType]:
    types = {name: _SECONDS if dtype == TIME else dtype for name, dtype in event.columns.items()}
    return {RENAMED.get(name, name): types[name] for name in event.pulled}


# A post's estimated time is null here, so that it is never evidence of synchrony.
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
    "names": {"user": _ID, "handle": _TEXT, "name": _TEXT},  # likewise
    "snapshots": {"user": _ID, "observed_at": _SECONDS, **dict.fromkeys(COUNTS, _NUMBER)},
    "posts": {"post": _ID, "author": _ID, "created_at": _SECONDS, "lang": _TEXT},  # at most one row a post
    "post_texts": {"post": _ID, "author": _ID, "created_at": _SECONDS, "text": _TEXT, "client": _TEXT},
    **{name: _pulled(event) for name, event in EVENTS.items()},  # follows are the current ones, one a pair
    "unfollows": {"follower": _ID, "followee": _ID, "at": _SECONDS},
    # At most one row an account. source: "loaded", "verdict", or the detector whose flag it is.
    "priors": {"user": _ID, "prior": _NUMBER, "confidence": _NUMBER, "source": _TEXT},
}


def from_input_tables(given: Mapping[str, Any]) -> dict[str, pl.DataFrame]:
    """What loading these tables and pulling them again would give, without a database."""
    if unknown := sorted(set(given) - set(SCHEMAS)):
        raise UsageError(f"There is no table {unknown[0]!r}. The tables are {', '.join(SCHEMAS)}.")
    tables = {kind: _prepared(kind, given.get(kind)) for kind in SCHEMAS}
    stubs = tables["retweets"].select("author_id", id="post_id", created_at="post_created_at")
    posts = pl.concat([stubs, _exact(tables["posts"], "created_at")], how="diagonal")
    posts = merging.last_known(posts, "id").with_columns(approximate=pl.lit(None, _FLAG))
    shares = [tables["shares"], derived.from_posts(posts), derived.from_comments(tables["comments"])]
    tables["shares"] = items.identified(pl.concat(shares, how="diagonal"))
    events = {name: _merged(event, tables[name]) for name, event in EVENTS.items()}
    users = tables["users"].rename({"id": "user"}).sort("observed_at", maintain_order=True)
    posts = posts.rename({"id": "post", "author_id": "author"})
    profiles = merging.last_known(users, "user")
    return events | {
        "profiles": profiles,
        "names": profiles.filter(pl.coalesce("handle", "name").is_not_null()),
        "snapshots": merging.last_known(users.drop_nulls("observed_at"), "user", "observed_at"),
        "follows": events["follows"].filter(pl.col("type") == "FOLLOWS"),
        "unfollows": events["follows"].filter(pl.col("type") == "UNFOLLOWED"),
        "posts": posts,
        "post_texts": posts.drop_nulls(["author", "text"]),
        "priors": tables["priors"]
        .rename(RENAMED, strict=False)
        .unique("user", keep="last")
        .with_columns(pl.col("confidence").fill_null(1.0), source=pl.lit("loaded")),
    }


def in_layout(name: str, table: pl.DataFrame | None, account: pl.DataType = _ID) -> pl.DataFrame:
    layout = {
        column: account if column in ACCOUNT_COLUMNS else dtype for column, dtype in LAYOUT[name].items()
    }
    if table is None:
        return pl.DataFrame(schema=layout)
    absent = [pl.lit(None).alias(column) for column in layout if column not in table.columns]
    return table.with_columns(absent).select(pl.col(c).cast(dtype) for c, dtype in layout.items())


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
    return frame.with_columns(pl.col(times).dt.epoch("us") / 1e6)


def _exact(table: pl.DataFrame, time: str) -> pl.DataFrame:
    return table.with_columns(pl.when(~pl.col("approximate").fill_null(False)).then(pl.col(time)))


def _merged(event: Event, rows: pl.DataFrame) -> pl.DataFrame:
    actor, target = event.required[:2]
    rows = rows.rename({actor: "source", target: "target"})
    rows = event.merge(event.as_stored(rows.with_columns(approximate=merging.only_if_true("approximate"))))
    rows = rows if event.pulls_estimates else _exact(rows, "at")
    return rows.rename({"source": RENAMED.get(actor, actor), "target": RENAMED.get(target, target)})
