"""The graph's format version and its indexes."""

import uuid
from collections.abc import Iterable

from shillscope.errors import ShillscopeError
from shillscope.store.database import Database, Row
from shillscope.store.lock import Writer

GRAPH_FORMAT = 2

_SCHEMA = (
    "bookkeeping_key",
    "user_id",
    "post_id",
    "finding_id",
    "item_id",
    "item_domain",
    "user_handle",
    "finding_rank",
    "verdict_number",
    "verdict_finding",
)


def graph_record(database: Database) -> Row:
    """The graph's format and revisions; empty if we never wrote to it. A newer format is refused."""
    rows = database.read("schema.graph")
    record = rows[0]["graph"] if rows else {}
    if record.get("format", 0) > GRAPH_FORMAT:
        raise ShillscopeError(
            f"This graph has format {record['format']}, newer than this program's {GRAPH_FORMAT}. "
            "Nothing was changed. Upgrade shillscope."
        )
    return record


def is_outdated(record: Row) -> bool:
    return record.get("format", GRAPH_FORMAT) < GRAPH_FORMAT


def create_indexes(database: Database) -> None:
    """In one transaction, so that Neo4j fills the plain ones in one pass."""
    try:
        database.transaction(lambda tx: [tx.run(f"schema.{name}") for name in _SCHEMA])
    except ShillscopeError as error:
        if "already exists an index" not in str(error):
            raise
        plain = database.read("schema.indexes_in_the_way")
        drops = " ".join(f"DROP INDEX `{index['name'].replace('`', '``')}`;" for index in plain)
        raise ShillscopeError(
            f"This database has a plain index on {' and '.join(index['covers'] for index in plain)}. "
            "shillscope needs a uniqueness constraint there, so that no id is stored twice, and Neo4j allows "
            "only one of the two. The constraint brings its own index, so your queries stay as fast. "
            f"Nothing was changed. Run this in Neo4j, and repeat the command: {drops}"
        ) from None
    database.transaction(lambda tx: tx.run("schema.await_indexes"))


def create(database: Database) -> None:
    """The marker comes last, so a graph that has it has the whole schema."""
    create_indexes(database)
    database.transaction(lambda tx: tx.run("schema.mark_new_graph", format=GRAPH_FORMAT))


def mark_changed(writer: Writer, tables: Iterable[str]) -> None:
    """Call before changing these tables of `Network`, so that `watch` cannot miss the change."""
    writer.write("schema.update_graph", properties={f"revision_{t}": uuid.uuid4().hex for t in tables})
