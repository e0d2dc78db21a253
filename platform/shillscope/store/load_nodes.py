"""Writing accounts, posts and priors. Each function returns how many rows added something."""

import polars as pl

from shillscope.store import batches, load_again, load_edges, merges
from shillscope.store.load_job import LoadJob
from shillscope.store.schema import mark_changed


def users(job: LoadJob, given: pl.DataFrame, only_fill: bool) -> int:
    load_again.rename_users(job, given)
    seen = merges.observations(given)
    profiles = merges.users(_stored(job, "load.stored_users", merges.storable(given)), given, only_fill)
    snapshots = merges.snapshots(_stored(job, "load.stored_snapshots", seen), seen, only_fill)
    if profiles.changed.height or snapshots.changed.height:
        mark_changed(job.writer, ["profiles", "names", "snapshots"])
    job.write("load.write_users", profiles.changed.sort("id"))
    job.write("load.write_snapshots", snapshots.changed.sort("id"))
    return profiles.new + snapshots.new


def posts(job: LoadJob, given: pl.DataFrame, only_fill: bool) -> int:
    load_again.rename_posts(job, given)
    stored = _stored(job, "load.stored_posts", merges.storable(given))
    merge = merges.posts(stored, given, only_fill)
    # Shares go first: after a kill, a post that looks unchanged must already have them.
    load_edges.events(job, "shares", merges.shares_of_posts(merge, given))
    load_again.forget_replaced(job, "posts", given)
    if merge.new:
        mark_changed(job.writer, ["posts", "post_texts"])
    job.write("load.write_posts", merge.changed.drop("author_id").sort("id"))
    authored = merges.differing(merge.changed.select("id", "author_id").drop_nulls(), stored)
    authors = job.nodes["User"].of(authored["author_id"])
    job.write(
        "load.write_authors", authored.select("id", source_id="author_id", source=authors).sort("source")
    )
    return merge.new


def priors(job: LoadJob, given: pl.DataFrame) -> int:
    merge = merges.priors(_stored(job, "load.stored_priors", given), given)
    if merge.new:
        mark_changed(job.writer, ["priors"])
    job.write("load.write_priors", merge.changed.sort("user_id"))
    return merge.new


def _stored(job: LoadJob, query: str, rows: pl.DataFrame) -> pl.DataFrame:
    """What the graph has about the ids in the first column, in the same columns."""
    return batches.look_up(
        job.writer.database, query, rows.select(pl.first()).unique().iter_slices(5000), rows.schema
    )
