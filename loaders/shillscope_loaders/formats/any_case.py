"""Records whose keys match in any case and punctuation, as a table's columns do."""

from itertools import chain
from typing import Any

import polars as pl

from shillscope_loaders.records.json_records import Record
from shillscope_loaders.records.rows import fold


class AnyCase(dict[str, Any]):
    def __init__(self, items: Any, keys: dict[str, str] | None = None) -> None:
        super().__init__(items)
        self._keys = keys or {fold(key): key for key in reversed(self)}

    def __contains__(self, key: Any) -> bool:
        return fold(key) in self._keys

    def __missing__(self, key: str) -> Any:
        return self[self._keys[fold(key)]]

    def __or__(self, other: Any) -> Any:
        return AnyCase((fold(key), value) for key, value in chain(self.items(), other.items()))

    def __ror__(self, other: Any) -> Any:
        return AnyCase(other) | self

    def get(self, key: str, default: Any = None) -> Any:
        return dict.get(self, self._keys.get(fold(key), key), default)


def any_case(value: Any, depth: int = 0) -> Any:
    if depth < 30 and isinstance(value, dict):
        return AnyCase({key: any_case(each, depth + 1) for key, each in value.items()})
    return [any_case(each, depth + 1) for each in value] if depth < 30 and isinstance(value, list) else value


def as_records(frame: pl.DataFrame) -> list[Record]:
    keys = {fold(column): column for column in reversed(frame.columns)}
    columns = frame.columns
    return [AnyCase(zip(columns, row, strict=True), keys) for row in frame.fill_nan(None).iter_rows()]
