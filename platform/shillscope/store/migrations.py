"""The way from each older graph format to the present one."""

from collections.abc import Callable, Mapping

from shillscope.store import schema
from shillscope.store.lock import Writer


def _to_format_2(writer: Writer) -> None:
    from shillscope.store import review, stored_shares

    writer.write("schema.set_aside_long_handles")
    schema.create_indexes(writer.database)
    stored_shares.derive(writer)
    review.prepare_stored(writer)


# MIGRATIONS[n] turns format n into n + 1. It may be killed at any point, so it must be safe to repeat.
MIGRATIONS: Mapping[int, Callable[[Writer], None]] = {1: _to_format_2}


def migrate(writer: Writer) -> None:
    for version in range(schema.graph_record(writer.database)["format"], schema.GRAPH_FORMAT):
        MIGRATIONS[version](writer)
        writer.write("schema.update_graph", properties={"format": version + 1})
