"""Renaming and removing what a poorer reading of a file left in the graph."""

import polars as pl

from shillscope.store import batches
from shillscope.store.load_job import LoadJob
from shillscope.store.schema import mark_changed
from shillscope_tables import derived, rereading


def rename_users(job: LoadJob, users: pl.DataFrame) -> None:
    users = rereading.scoped(users).select("id", "former_id", "scope", "handle").unique()
    # An account without a handle is known by its neighbours, so those go first.
    for part in (users.drop_nulls("handle"), users.filter(pl.col("handle").is_null())):
        _change(job, "load.rename_users", part, "User", ["profiles", "names"])


def rename_posts(job: LoadJob, posts: pl.DataFrame) -> None:
    renamed = rereading.scoped(posts).select("id", "former_id", "scope").unique()
    _change(job, "load.rename_posts", renamed, "Post", ["posts", "post_texts"])
    rename_users(job, rereading.scoped_authors(posts).with_columns(handle=pl.lit(None, pl.String)))


def forget_replaced(job: LoadJob, kind: str, rows: pl.DataFrame) -> None:
    """The posts that turned out to be these rows, and the shares that only their former texts gave."""
    if "former_post_id" in rows.columns:
        posts = rows.select("user_id", id="former_post_id").drop_nulls().unique()
        _change(job, "load.forget_own_shares", posts, "Item", ["shares"])
        _change(job, "load.forget_posts", posts, "Post", ["posts", "post_texts"])
    if derive := {"posts": derived.from_posts, "comments": derived.from_comments}.get(kind):
        _change(job, "load.forget_shares", rereading.stale_shares(rows, derive), "Item", ["shares"])


def _change(job: LoadJob, query: str, rows: pl.DataFrame, label: str, tables: list[str]) -> None:
    for part in batches.slices(rows, 5000):
        if job.writer.write(query, **batches.parameters(part))[0]["changed"]:
            mark_changed(job.writer, tables)
            job.nodes[label].forget()
