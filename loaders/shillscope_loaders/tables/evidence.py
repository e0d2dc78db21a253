"""What the first rows of a table show about each column, whatever it is called."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from enum import IntEnum

import polars as pl

from shillscope_loaders.records.post_synonyms import PERMALINK
from shillscope_loaders.records.rows import fold
from shillscope_loaders.tables.addresses import HOLDS_POST_ID
from shillscope_loaders.tables.fields import MISSING, ROUNDED, as_text
from shillscope_loaders.tables.spellings import RELATIVE, to_iso

_ROWS = 500
_X_EPOCH = 1_288_834_974.657
_BOOLEAN = r"(?i)^(true|false)$"
_OBJECT = r"""^(\[?\{['"]|\[\]$|list\()"""
_NUMBER = r"^[+-]?[\d.,]+$"
_EPOCH = r"^(1\d{9}|[89]\d{8})(\d{3})?([.,]\d+)?$|^1\d{15}$"  # 1995 to 2033, down to microseconds
# Three words, or a run of a script that has no spaces.
_PROSE = r"\S+\s+\S+\s+\S|[\u0e00-\u0e7f\u3040-\u30ff\u4e00-\u9fff]{6}"
# These name a post's words in one file and its id in another.
_TWO_SENSES = ("tweet", "post", "video")
_TIMES = ("at", "created_at", "observed_at", "post_created_at", "account_created_at", "original_time")
_FLAGS = ("verified", "celebrity", "has_avatar", "approximate", "is_retweet", "default_avatar")
_REFERENCES = ("reply_to", "retweet_of", "thread", "quote_of", "parent_id")


class Fit(IntEnum):
    NEVER = 0
    IF_NO_OTHER = 1  # then its rows are rejected one by one, each with its cause
    WELL = 2


class Evidence:
    def __init__(self, sample: pl.DataFrame) -> None:
        self.columns = sample.columns
        self.names = frozenset(map(fold, self.columns))
        self._sample = sample.head(_ROWS)
        self.height = self._sample.height
        self._cells: dict[str, list[str | None]] = {}
        self._times: dict[str, bool] = {}

    def cells(self, column: str) -> list[str | None]:
        """A value a row, and None for a blank."""
        if column not in self._cells:
            texts: list[str | None] = [None] * self.height
            with suppress(pl.exceptions.PolarsError):  # a late JSON key, or Parquet's raw bytes
                texts = as_text(self._sample[column]).str.strip_chars().str.slice(0, 300).to_list()
            self._cells[column] = [None if (text or "").lower() in MISSING else text for text in texts]
        return self._cells[column]

    def values(self, column: str) -> list[str]:
        return [cell for cell in self.cells(column) if cell]

    def share(self, column: str, pattern: str) -> float:
        values, search = self.values(column)[:100], re.compile(pattern).search
        return sum(search(value) is not None for value in values) / max(len(values), 1)

    def mostly(self, column: str, pattern: str) -> bool:
        return self.share(column, pattern) > 0.5

    def distinct(self, column: str) -> int:
        return len(set(self.values(column)))

    def is_unique(self, column: str) -> bool:
        return self.distinct(column) == len(self.values(column))

    def clashes(self, key: str, column: str) -> bool:
        """Whether one `key` comes with several values of `column`, more often than edits explain."""
        pairs = {pair for pair in zip(self.cells(key), self.cells(column), strict=True) if all(pair)}
        return len(pairs) - len({value for value, _ in pairs}) > len(pairs) // 20

    def is_time(self, column: str) -> bool:
        if column not in self._times:
            values = self.values(column)[:20]
            self._times[column] = sum(map(_is_time, values)) > len(values) / 2
        return self._times[column]

    def is_dated_by(self, id: str, time: str) -> bool:
        """Whether each id was issued at its row's time. X's and TikTok's ids begin with that time."""
        pairs = list(zip(self.cells(id), self.cells(time), strict=True))[:20]
        return sum(_was_issued_at(*pair) for pair in pairs) > 0.9 * len(pairs)

    def is_prose(self, column: str) -> bool:
        return self.mostly(column, _PROSE) and not self.is_time(column) and not self.mostly(column, _OBJECT)

    def is_number(self, column: str) -> bool:
        return self.share(column, _NUMBER) == 1

    def may_be_id(self, column: str) -> bool:
        is_plain = self.mostly(column, r"^[^\s{\[]+$") and not self.mostly(
            column, rf"{_BOOLEAN}|^\d+\.\d*[1-9]"
        )
        return is_plain and not (self.is_time(column) and not self.is_number(column))

    def fit(self, field: str, column: str) -> Fit:
        """How well the values suit a field that the column's name would give it."""
        name = fold(column)
        is_address = field == "id" and name in PERMALINK
        if not self.values(column):
            return Fit.NEVER if is_address else Fit.IF_NO_OTHER
        if name == "retweet" and self.is_number(column):
            return Fit.NEVER  # a count
        if field in _FLAGS:
            return Fit.WELL if self.mostly(column, r"^\D+$|^[01](\.0)?$") else Fit.NEVER
        if field == "text":
            if self.is_number(column) or self.mostly(column, _BOOLEAN):
                return Fit.NEVER if name in _TWO_SENSES else Fit.IF_NO_OTHER
            return Fit.WELL
        if self.share(column, _BOOLEAN) == 1:
            return Fit.NEVER
        if field in _TIMES:
            return Fit.WELL if self.is_time(column) else Fit.IF_NO_OTHER
        if field in ("links", "hashtags", "mentions", "references"):
            return Fit.NEVER if self.share(column, r"^\d{1,4}(\.0)?$") == 1 else Fit.WELL
        if self.mostly(column, _OBJECT):
            return Fit.NEVER
        if is_address:
            return Fit.WELL if self.share(column, HOLDS_POST_ID) > 0.9 else Fit.NEVER
        if field in _REFERENCES and name == "replyto" and not self.is_number(column):
            return Fit.NEVER  # the account that is answered, not the post
        if field == "id" or field.endswith("_id") or field in _REFERENCES:
            if self.is_prose(column) and name in _TWO_SENSES:
                return Fit.NEVER if field == "id" or name == "tweet" else Fit.IF_NO_OTHER
            return Fit.IF_NO_OTHER if self.mostly(column, ROUNDED) else Fit.WELL
        return Fit.WELL

    def best(self, field: str, columns: Sequence[str]) -> str | None:
        """The first of these columns that fits well, else the first that may."""
        fallback = None
        for column in columns:
            fit = self.fit(field, column)
            if fit is Fit.WELL:
                return column
            fallback = fallback or (column if fit else None)
        return fallback


def _is_time(value: str) -> bool:
    if re.match(_NUMBER, value) and value.count(".") < 2:
        return re.match(_EPOCH, value) is not None
    return len(value) < 60 and bool(to_iso(value, "dmy") or (re.search(RELATIVE, value) and len(value) < 25))


def _was_issued_at(id: str | None, time: str | None) -> bool:
    if not (id and time and id.isdecimal() and 17 <= len(id) <= 19):
        return False
    try:
        iso = to_iso(time, "dmy")
        seconds = datetime.fromisoformat(iso).replace(tzinfo=UTC).timestamp() if iso else float(time[:10])
    except ValueError:
        return False
    gaps = (abs(issued - seconds) for issued in ((int(id) >> 22) / 1000 + _X_EPOCH, int(id) >> 32))
    return any(gap < 15 * 3600 and (gap + 2) % 900 < 4 for gap in gaps)  # zones differ by quarter hours
