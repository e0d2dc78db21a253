"""Writing events, of any declared kind."""

import polars as pl

from shillscope.store import batches, load_again, merges
from shillscope.store.database import Transaction
from shillscope.store.load_job import LoadJob, write_all
from shillscope.store.lock import Writer
from shillscope.store.schema import mark_changed
from shillscope_tables import items
from shillscope_tables.kinds import EVENTS, Event
from shillscope_tables.merging import PAIR


def events(job: LoadJob, kind: str, rows: pl.DataFrame) -> int:
    """Returns how many rows added something."""
    if rows.is_empty():
        return 0
    event = EVENTS[kind]
    rows = items.identified(rows) if event.target == "Item" else rows
    actors, targets = rows.select(event.required[:2])
    if event.target == "User":  # together, so that each account is looked up once
        nodes = job.nodes["User"].of(pl.concat([actors, targets]))
        source, target = nodes.head(rows.height), nodes.tail(rows.height)
    else:
        source, target = job.nodes["User"].of(actors), job.nodes[event.target].of(targets)
    ends = pl.DataFrame({"source": source, "target": target, "source_id": actors, "target_id": targets})
    added = _merge(job, event, rows.with_columns(source=source, target=target), ends)
    load_again.forget_replaced(job, kind, rows)
    return added


def name_followees(writer: Writer, rows: pl.DataFrame) -> pl.DataFrame:
    """Fill in the followee of each unfollow that cites only its follow's record, where that is known."""
    key = ["follower_id", "record"]
    unnamed = rows.filter(pl.col("followee_id").is_null()).select(key)
    if unnamed.is_empty():
        return rows
    in_file = rows.select(*key, named="followee_id").drop_nulls()
    wanted = (batches.grouped(part, *key) for part in batches.slices(unnamed.sort(key)))
    stored = batches.look_up(writer.database, "load.follows_by_record", wanted, in_file.schema)
    rows = rows.join(pl.concat([in_file, stored]).unique(key), on=key, how="left", maintain_order="left")
    return rows.with_columns(pl.coalesce("followee_id", "named")).drop("named")


def _merge(job: LoadJob, event: Event, given: pl.DataFrame, ends: pl.DataFrame) -> int:
    """Make the stored edges of these pairs what its rule makes of them together with the new rows."""
    table, rows = event.name, event.as_stored(given)
    pairs = ends.unique(PAIR).sort("source")
    wanted = (batches.grouped(part, *PAIR) for part in batches.slices(pairs))
    stored = batches.look_up(job.writer.database, f"load.stored_events:{table}", wanted, rows.schema)
    merge = merges.events(event, stored, given, rows)
    merged, fresh = merge.rows, merge.changed
    if fresh.is_empty() and merged.height >= stored.height:
        return 0
    mark_changed(job.writer, [table, "unfollows"] if table == "follows" else [table])
    outdated = stored.join(merged, on=rows.columns, how="anti", nulls_equal=True).select(PAIR).unique()
    outdated = pairs.join(outdated, on=PAIR, how="semi")
    _rewrite(job.writer, table, outdated, merged.join(outdated, on=PAIR))
    _create(job, table, fresh.join(outdated, on=PAIR, how="anti").join(pairs, on=PAIR).sort("source"))
    return merge.new


def _create(job: LoadJob, table: str, edges: pl.DataFrame) -> None:
    def create(transaction: Transaction, part: pl.DataFrame) -> None:
        if table == "follows" and not any(part[name].count() for name in EVENTS[table].stored):
            bare = part.group_by("source", "source_id", maintain_order=True).agg("target", "target_id")
            write_all(transaction, "load.create_bare_follows", bare, part.height)
        else:
            write_all(transaction, f"load.create_events:{table}", part)

    job.in_batches(edges, create)


def _rewrite(writer: Writer, table: str, pairs: pl.DataFrame, edges: pl.DataFrame) -> None:
    """A pair's old edges go in the transaction that writes its new ones, so that a kill loses none."""

    def replace(transaction: Transaction, part: pl.DataFrame) -> None:
        transaction.run(f"load.forget_events:{table}", **batches.parameters(part))
        write_all(transaction, f"load.create_events:{table}", edges.join(part, on=PAIR, how="semi"))

    for pairs_part in batches.slices(pairs.sort("source"), 5000):  # one at a time: deletions would deadlock
        list(batches.in_lanes(lambda part: writer.transaction(lambda tx: replace(tx, part)), [pairs_part]))
