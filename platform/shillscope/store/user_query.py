"""A user's own Cypher, with its answer as plain Python values."""

import math
from collections.abc import Mapping
from typing import Any

from neo4j import graph, spatial, time

from shillscope.store import read_only, schema
from shillscope.store.access import Store
from shillscope.store.database import Row


class Rows(list[Row]):
    """Rows that know their columns even when there are none."""

    def __init__(self, rows: list[Row], columns: list[str]) -> None:
        super().__init__(rows)
        self.columns = columns


def run(store: Store, cypher: str, parameters: Mapping[str, Any], write: bool) -> Rows:
    if write:
        from shillscope.detectors.layout import LAYOUT

        with store.writing() as writer:
            schema.mark_changed(writer, LAYOUT)
            columns, records = writer.database.run_text(cypher, parameters, write=True)
    else:
        read_only.check_text(cypher)
        database = store.database()
        read_only.check_plan(cypher, database.query_type(read_only.planned(cypher), parameters))
        columns, records = database.run_text(cypher, parameters)
    return Rows([{name: plain(value) for name, value in record.items()} for record in records], columns)


def plain(value: Any) -> Any:
    """A node or relationship is its properties plus `_labels` or `_type`; a time is ISO text."""
    if isinstance(value, graph.Node):
        return {**plain(dict(value)), "_labels": sorted(value.labels)}
    if isinstance(value, graph.Relationship):
        start, end = (None if node is None else node.get("id") for node in value.nodes)
        return {**plain(dict(value)), "_type": value.type, "_from": start, "_to": end}
    if isinstance(value, graph.Path):
        return {"nodes": plain(list(value.nodes)), "relationships": plain(list(value.relationships))}
    if isinstance(value, time.DateTime | time.Time):
        return value.to_native().isoformat()
    if isinstance(value, time.Date | time.Duration):
        return value.iso_format()
    if isinstance(value, list | spatial.Point):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value
