"""Read a file to the end, as the tests of the loaders need it."""

import json
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime

import polars as pl

from shillscope_loaders import read
from shillscope_loaders.source import InputError, ReadOptions, Source, Unreadable
from shillscope_tables.kinds import SCHEMAS


@dataclass
class Loaded:
    source: Source
    tables: dict
    rejected: list
    batch_count: int

    def rows(self, kind, *columns):
        return self.tables[kind].select(columns).rows() if kind in self.tables else []

    def column(self, kind, name):
        return [value for (value,) in self.rows(kind, name)]

    @property
    def graph(self):
        return {kind: table.rows() for kind, table in self.tables.items()}

    @property
    def notes(self):
        return " ".join(self.source.notes)

    @property
    def rejected_lines(self):
        return [row.line for row in self.rejected]


def drain(source):
    parts, rejected, count = defaultdict(list), [], 0
    for batch in source.batches():
        count += 1
        rejected += batch.rejected
        for kind, table in batch.tables.items():
            assert dict(table.schema) == SCHEMAS[kind]
            parts[kind].append(table)
    return Loaded(source, {kind: pl.concat(tables) for kind, tables in parts.items()}, rejected, count)


def load(path, **options):
    results = read([path], ReadOptions(**options))
    source = next(results)
    assert isinstance(source, Source), source
    loaded = drain(source)
    assert next(results, None) is None
    return loaded


def refusal(path, **options):
    """The message with which a file is refused, up front or on the way."""
    result = next(results := read([path], ReadOptions(**options)))
    if isinstance(result, Unreadable):
        return result.message
    try:
        drain(result)
    except InputError as error:
        return str(error)
    finally:
        results.close()
    raise AssertionError(f"{path} was read")


def write(folder, content, name="data.csv"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)
