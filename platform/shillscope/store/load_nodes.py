"""Writing accounts, posts and priors. Each function returns how many rows added something."""

import polars as pl

from shillscope.store import batches, load_again, load_edges
from shillscope.store.load_job import LoadJob
from shillscope.store.schema import mark_changed
from shillscope_tables import derived, rereading
from shillscope_tables.kinds import ENTITIES, FORMER
from shillscope_tables.merging import last_known, without_cut_texts

_SNAPSHOT_FIELDS = (
    *("id", "observed_at", "handle", "name", "bio"),
    *("followers_count", "following_count", "posts_count", "likes_count", "listed_count"),
)


def users(job: LoadJob, rows: pl.DataFrame, only_fill: bool) -> int:
    """The latest observation of a field wins. A row without a time counts as older than any with one."""
    load_again.rename_users(job, rows)
    rows = rows.drop(FORMER, strict=False)
    stored = _stored(job, "load.stored_users", rows, "id")
    merged = last_known(
        _by_precedence(stored, rows, only_fill).sort("observed_at", maintain_order=True), "id"
    )
    changed = _differing(merged, stored)

    seen = rows.drop_nulls("observed_at").select(_SNAPSHOT_FIELDS)
    stored_snapshots = _stored(job, "load.stored_snapshots", seen, "id")
    snapshots = last_known(_by_precedence(stored_snapshots, seen, only_fill), "id", "observed_at")
    snapshots = _differing(snapshots, stored_snapshots)

    if changed.height or snapshots.height:
        mark_changed(job.writer, ["profiles", "snapshots"])
    job.write("load.write_users", changed)
    job.write("load.write_snapshots", snapshots)
    untimed = last_known(pl.concat([stored, rows.filter(pl.col("observed_at").is_null())]), "id")
    added = _differing(untimed, stored).join(changed, on="id", how="semi")
    return snapshots.height + added.height


def posts(job: LoadJob, given: pl.DataFrame, only_fill: bool) -> int:
    """An exact time beats an estimate."""
    load_again.rename_posts(job, given)
    for_shares = [name for name in (*ENTITIES, "claimed_at") if name in given.columns]
    listed = given.filter(pl.any_horizontal(pl.col(for_shares).is_not_null()))
    entities = last_known(listed.select("id", *for_shares), "id")
    rows = given.drop(*ENTITIES, *FORMER, strict=False)
    stored = _stored(job, "load.stored_posts", rows, "id")
    known = _by_precedence(rereading.corrected(stored, given, ["id"]), rows, only_fill)
    known = without_cut_texts(known, "id")
    estimated = pl.col("approximate").is_not_null()
    exact = pl.col("created_at").filter(~estimated).last(ignore_nulls=True)
    merged = (
        known.group_by("id")
        .agg(
            pl.exclude("approximate", "created_at").last(ignore_nulls=True), exact, rough=pl.min("created_at")
        )
        .with_columns(
            pl.coalesce("created_at", "rough"),
            approximate=pl.when(pl.col("created_at").is_null() & pl.col("rough").is_not_null()).then(True),
        )
        .select(stored.columns)
    )
    changed = _differing(merged, stored)
    # Shares go first: after a kill, a post that looks unchanged must already have them.
    sharing = merged.filter(pl.col("id").is_in(pl.concat([changed["id"], entities["id"]]).implode()))
    load_edges.events(job, "shares", derived.from_posts(sharing.join(entities, on="id", how="left")))
    load_again.forget_shares(job, rereading.stale_shares(given, derived.from_posts))
    if changed.height:
        mark_changed(job.writer, ["posts", "post_texts"])
    job.write("load.write_posts", changed.drop("author_id"))
    authored = _differing(changed.select("id", "author_id").drop_nulls(), stored)
    authored = authored.select(
        "id", source_id="author_id", source=job.nodes["User"].of(authored["author_id"])
    )
    job.write("load.write_authors", authored.sort("source"))
    return changed.height


def priors(job: LoadJob, rows: pl.DataFrame) -> int:
    stored = _stored(job, "load.stored_priors", rows, "user_id")
    changed = _differing(rows.unique("user_id", keep="last"), stored)
    if changed.height:
        mark_changed(job.writer, ["priors"])
    job.write("load.write_priors", changed)
    return changed.height


def _by_precedence(stored: pl.DataFrame, rows: pl.DataFrame, only_fill: bool) -> pl.DataFrame:
    """The last row wins, so with `only_fill` the new rows can fill blanks and replace nothing."""
    return pl.concat([rows, stored] if only_fill else [stored, rows])


def _stored(job: LoadJob, query: str, rows: pl.DataFrame, key: str) -> pl.DataFrame:
    return batches.look_up(
        job.writer.database, query, rows.select(key).unique().iter_slices(5000), rows.schema
    )


def _differing(rows: pl.DataFrame, stored: pl.DataFrame) -> pl.DataFrame:
    return rows.join(stored, on=rows.columns, how="anti", nulls_equal=True).sort(rows.columns[0])
