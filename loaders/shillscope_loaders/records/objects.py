"""Cells that hold a whole object, as pandas and spreadsheets write nested JSON. Its keys become columns."""

import ast
import warnings
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

import orjson
import polars as pl

from shillscope_loaders.records.flatten import flat_columns
from shillscope_loaders.records.json_records import Record
from shillscope_loaders.records.post_synonyms import EMBEDDED, WANTED_NAMES
from shillscope_loaders.records.rows import Table, fold, folded_parts
from shillscope_loaders.records.synonyms import folded

_HOLDERS = EMBEDDED + folded(
    "user author owner account author_meta post_owner in_reply_to_user public_metrics entities "
    "extended_tweet peer_id from_id fwd_from reply_to"
)
_OBJECT = r"""^(\{['"]|[A-Z]\w*\(\w+=)"""


def with_objects_opened(table: Table, mapped: list[str]) -> Table:
    holders = [column.name for column in table.sample if fold(column.name) in _HOLDERS]
    if not any(_holds_objects(table.sample[name]) for name in holders):
        return table
    wanted = WANTED_NAMES | folded_parts(mapped)

    def is_wanted(name: str) -> bool:
        return fold(name) in wanted or fold(name).startswith(EMBEDDED)

    def opened(frame: pl.DataFrame) -> pl.DataFrame:
        for name in holders:
            if name in frame.columns and _holds_objects(frame[name]):
                parsed = {cell: _parse(cell) for cell in frame[name].drop_nulls().unique()}
                items = [parsed.get(cell, {}) for cell in frame[name]]
                columns = flat_columns(items, is_wanted, set(), f"{name}.")
                frame = frame.drop(name).with_columns(**columns) if columns else frame
        return frame

    return replace(
        table,
        sample=opened(table.sample),
        rows=lambda: (replace(rows, frame=opened(rows.frame)) for rows in table.rows()),
    )


def _holds_objects(column: pl.Series) -> bool:
    return column.dtype == pl.String and column.str.contains(_OBJECT).any()


def _parse(cell: str) -> Record:
    """JSON, or what Python prints. The text is only parsed, never run."""
    found = None
    try:
        found = orjson.loads(cell)
    except orjson.JSONDecodeError:
        with suppress(SyntaxError, ValueError, RecursionError, MemoryError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = _value(ast.parse(cell, mode="eval").body)
    return found if isinstance(found, dict) else {}


def _value(node: ast.expr | None) -> Any:
    match node:
        case ast.Constant(value):
            return value
        case ast.List(members):
            return list(map(_value, members))
        case ast.Dict(keys, values):
            return {str(_value(key)): _value(value) for key, value in zip(keys, values, strict=True)}
        case ast.Call(ast.Attribute(attr="datetime"), parts, named):
            with suppress(TypeError, ValueError, OverflowError):
                is_utc = any("utc" in ast.dump(each).lower() for each in named)
                return datetime(*map(_value, parts)).isoformat() + "Z" * is_utc
        case ast.Call(keywords=named):
            return {str(each.arg): _value(each.value) for each in named}
    return None
