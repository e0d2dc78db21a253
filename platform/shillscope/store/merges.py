"""What new rows make of stored ones. These are pure, so that both ways of loading give one graph."""

from dataclasses import dataclass

import polars as pl

from shillscope_tables import derived, rereading
from shillscope_tables.kinds import ENTITIES, FORMER, SCHEMAS, TIME, Event
from shillscope_tables.merging import PAIR, last_known, without_cut_texts

_SNAPSHOT_FIELDS = (
    *("id", "observed_at", "handle", "name", "bio"),
    *("followers_count", "following_count", "posts_count", "likes_count", "listed_count"),
)


@dataclass(frozen=True)
class Merge:
    rows: pl.DataFrame  # all that there is now about the keys that were given
    changed: pl.DataFrame  # those of them that are not stored as they are
    new: int  # how many of the given rows added something


def storable(given: pl.DataFrame) -> pl.DataFrame:
    """Accounts or posts in the columns that their nodes have."""
    return given.drop(*ENTITIES, *FORMER, strict=False)


def observations(users: pl.DataFrame) -> pl.DataFrame:
    return users.drop_nulls("observed_at").select(_SNAPSHOT_FIELDS)


def users(stored: pl.DataFrame, given: pl.DataFrame, only_fill: bool) -> Merge:
    """
    The latest observation of a field wins. A row without a time counts as older than any with one.

    Only those rows are counted here, since the others are counted as snapshots.
    """
    rows = storable(given)
    merged = last_known(
        _by_precedence(stored, rows, only_fill).sort("observed_at", maintain_order=True), "id"
    )
    changed = differing(merged, stored)
    untimed = last_known(pl.concat([stored, rows.filter(pl.col("observed_at").is_null())]), "id")
    return Merge(merged, changed, differing(untimed, stored).join(changed, on="id", how="semi").height)


def snapshots(stored: pl.DataFrame, given: pl.DataFrame, only_fill: bool) -> Merge:
    return _counted(last_known(_by_precedence(stored, given, only_fill), "id", "observed_at"), stored)


def posts(stored: pl.DataFrame, given: pl.DataFrame, only_fill: bool) -> Merge:
    """An exact time beats an estimate."""
    known = _by_precedence(rereading.corrected(stored, given, ["id"]), storable(given), only_fill)
    estimated = pl.col("approximate").is_not_null()
    exact = pl.col("created_at").filter(~estimated).last(ignore_nulls=True)
    merged = (
        without_cut_texts(known, "id")
        .group_by("id")
        .agg(
            pl.exclude("approximate", "created_at").last(ignore_nulls=True), exact, rough=pl.min("created_at")
        )
        .with_columns(
            pl.coalesce("created_at", "rough"),
            approximate=pl.when(pl.col("created_at").is_null() & pl.col("rough").is_not_null()).then(True),
        )
    )
    return _counted(merged.select(stored.columns), stored)


def implied_posts(retweets: pl.DataFrame) -> pl.DataFrame:
    """What retweets say of their posts, as a posts table. It only ever fills blanks."""
    stubs = retweets.select(id="post_id", author_id="author_id", created_at="post_created_at")
    columns = (
        name if name in stubs else pl.lit(None, pl.Int64 if dtype == TIME else dtype).alias(name)
        for name, dtype in SCHEMAS["posts"].items()
    )
    return stubs.unique(maintain_order=True).select(columns)


def shares_of_posts(merge: Merge, given: pl.DataFrame) -> pl.DataFrame:
    """Of the posts that changed, and of those whose rows list entities, which are not stored on a post."""
    unstored = [name for name in (*ENTITIES, "claimed_at") if name in given]
    listed = given.filter(pl.any_horizontal(pl.col(unstored).is_not_null()))
    entities = last_known(listed.select("id", *unstored), "id")
    sharing = merge.rows.filter(
        pl.col("id").is_in(pl.concat([merge.changed["id"], entities["id"]]).implode())
    )
    return derived.from_posts(sharing.join(entities, on="id", how="left"))


def priors(stored: pl.DataFrame, given: pl.DataFrame) -> Merge:
    return _counted(given.unique("user_id", keep="last"), stored)


def events(event: Event, stored: pl.DataFrame, given: pl.DataFrame, rows: pl.DataFrame) -> Merge:
    """`rows` are the `given` ones as `event.as_stored` makes them."""
    if stored.is_empty():
        merged = event.merge(rows)
        return Merge(merged, merged, merged.height)
    name = [column for column in ("id", "message_id") if column in rows.columns]
    known = rereading.corrected(stored, given, [*PAIR, *name]) if name else stored
    merged = event.merge(pl.concat([known, rows]))
    fresh = merged.join(stored, on=rows.columns, how="anti", nulls_equal=True)
    # A follow that an unfollow merely turned into history is not a row of this file.
    as_read = [pl.col("type").replace("FOLLOWED", "FOLLOWS")] if event.history else []
    added = differing(fresh.with_columns(as_read), stored.with_columns(as_read))
    return Merge(merged, fresh, min(added.height, rows.height))


def differing(rows: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
    if stored.is_empty():
        return rows
    return rows.join(stored, on=rows.columns, how="anti", nulls_equal=True)


def _counted(merged: pl.DataFrame, stored: pl.DataFrame) -> Merge:
    changed = differing(merged, stored)
    return Merge(merged, changed, changed.height)


def _by_precedence(stored: pl.DataFrame, rows: pl.DataFrame, only_fill: bool) -> pl.DataFrame:
    """The last row wins, so with `only_fill` the new rows can fill blanks and replace nothing."""
    return pl.concat([rows, stored] if only_fill else [stored, rows])
