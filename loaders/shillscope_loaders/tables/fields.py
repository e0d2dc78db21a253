"""Ids, numbers, flags and text, a column at a time."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl

from shillscope_loaders.files import limits

# These mean "unknown" in a column of numbers, times or flags. As an id or as text they are kept.
MISSING = ["", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "nil", "\\n", "-", "undefined"]
RUINED = "was rounded by a spreadsheet or a float; export it again with the ids as text"

ROUNDED = r"^-?(\d([.,]\d+)?[eE]\+\d{1,3}|\d[.,]\d+[eE]\d{1,2}|\d{16,}[.,]0+)$"
# A spreadsheet's thousands. With fewer dots it may be an IP address or a decimal.
_GROUPED = "^[1-9][0-9]{0,2}(([,\u00a0\u202f][0-9]{3})+|([.][0-9]{3}){4,})$"
_TRUE, _FALSE = (
    "true t yes y 1 1.0 wahr vrai verdadero ja oui",
    "false f no n 0 0.0 falsch faux falso nein non",
)
_FLAGS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
_ACTIONS = dict.fromkeys(("follow", "followed", "follows", "add", "create"), "follow") | dict.fromkeys(
    ("unfollow", "unfollowed", "unfollows", "remove", "delete"), "unfollow"
)
_SCALES = {"k": 10**3, "m": 10**6, "b": 10**9, "万": 10**4, "亿": 10**8}


class Parsed(NamedTuple):
    values: pl.Series
    faults: list[tuple[pl.Series, str]]  # where it is true, the row is rejected: "column 'x' <cause>"


def as_text(column: pl.Series) -> pl.Series:
    return (column.fill_nan(None) if column.dtype.is_float() else column).cast(pl.String)


def blank_to_null(column: pl.Series) -> pl.Series:
    text = as_text(column).str.strip_chars()
    missing = text.str.len_bytes() <= 9
    if missing.any():
        text = nullify(text, text.str.to_lowercase().is_in(MISSING))
    return text


def nullify(column: pl.Series, where: pl.Series) -> pl.Series:
    return pl.select(pl.when(where).then(None).otherwise(column)).to_series() if where.any() else column


def parse_ids(column: pl.Series) -> Parsed:
    if column.dtype.is_integer():
        return Parsed(column.cast(pl.String), [])
    text = as_text(column)
    if text.cast(pl.UInt64, strict=False).null_count() == text.null_count():
        return Parsed(text, [(text.str.len_bytes() > limits.ID_BYTES, "is too long for an id")])
    text = text.str.strip_chars(" \t\r\n\u00a0\ufeff\u200b")
    faults = [(text.str.len_bytes() > limits.ID_BYTES, "is too long for an id")]
    if column.dtype == pl.Float32:
        faults.append((column.fill_nan(None).abs() >= 2**24, RUINED))
    if text.str.contains("[.,+=\ufffd\0\u00a0\u202f]").any():
        if (is_grouped := text.str.contains(_GROUPED)).any():
            text = text.str.replace_all(r"\D", "").zip_with(is_grouped.fill_null(False), text)
            faults.append((is_grouped & text.str.contains(r"^\d{15}0+$"), RUINED))
        faults.append((text.str.contains(ROUNDED), RUINED))
        faults.append((text.str.contains("[\ufffd\0]"), "has bytes that are not text (see --encoding)"))
        # `="007"` is how an id is guarded from Excel.
        text = text.str.replace(r'^(?:(-?\d+)\.0+|="(.*)")$', "${1}${2}")
    return Parsed(nullify(text, text == ""), faults)


def parse_text(column: pl.Series) -> Parsed:
    text = as_text(column)
    too_long = text.str.len_bytes() > limits.FIELD_BYTES
    cause = f"is longer than the limit of {limits.FIELD_BYTES >> 20} MiB"
    return Parsed(nullify(text, text.str.strip_chars() == ""), [(too_long, cause)])


def parse_flags(column: pl.Series) -> Parsed:
    return _look_up(column, _FLAGS, pl.Boolean(), "is not true or false")


def parse_actions(column: pl.Series) -> Parsed:
    return _look_up(column, _ACTIONS, pl.String(), "is not follow or unfollow")


def parse_counts(column: pl.Series) -> Parsed:
    text = blank_to_null(column)
    values = text.cast(pl.Int64, strict=False)
    if values.null_count() > text.null_count():
        # 12.000 is twelve thousand only beside a value such as 1.234, which can be nothing else.
        dots_group = (text.str.contains(r"^\d{1,3}(\.\d{3})+$") & ~text.str.contains(r"^\d+\.000$")).any()
        values = fill_gaps(values, text, lambda cell: _count(cell, bool(dots_group)))
    return Parsed(values, [(text.is_not_null() & (values.fill_null(-1) < 0), "is not a count")])


def parse_numbers(column: pl.Series) -> Parsed:
    text = blank_to_null(column)
    values = fill_gaps(text.cast(pl.Float64, strict=False), text, _number)
    unread = text.is_not_null() & ~values.is_finite().fill_null(False)
    if not unread.any():
        return Parsed(values, [])
    unclear = unread & text.str.contains(r"^[+-]?\d{1,3},\d{3}$")
    return Parsed(
        values, [(unclear, "has a comma that may mark thousands or decimals"), (unread, "is not a number")]
    )


def fill_gaps(values: pl.Series, text: pl.Series, parse: Callable[[str], Any]) -> pl.Series:
    """Give the spellings that the vectorised parser left unread to a slower one, each spelling once."""
    if values.null_count() == text.null_count():
        return values
    odd = text.filter(values.is_null()).drop_nulls().unique()
    read = pl.Series([parse(cell) if len(cell) < 100 else None for cell in odd], dtype=values.dtype)
    return values.fill_null(text.replace_strict(odd, read, default=None, return_dtype=values.dtype))


def _look_up(column: pl.Series, words: dict[str, Any], dtype: pl.DataType, cause: str) -> Parsed:
    text = blank_to_null(column).str.to_lowercase()
    values = text.replace_strict(words, default=None, return_dtype=dtype).cast(dtype)
    return Parsed(values, [(text.is_not_null() & values.is_null(), cause)])


def _count(cell: str, dots_group: bool) -> int | None:
    cell = cell.lower()
    if re.fullmatch(r"\d{1,3}\.000", cell) and not dots_group:
        return 0 if int(cell[:-4]) == 0 else None
    if re.fullmatch(r"[1-9]\d{0,2}([,.'’\s])\d{3}(\1\d{3})*|[1-9]\d?(,\d\d)+,\d{3}", cell):
        value = Decimal(re.sub(r"\D", "", cell))
    elif found := re.fullmatch(r"(\d+(?:\.\d+|,\d\d?)?)\s?([kmb万亿])", cell):
        value = Decimal(found[1].replace(",", ".")) * _SCALES[found[2]]
    elif re.fullmatch(r"\d+([.,]\d+)?(e\+?\d\d?)?", cell):
        value = Decimal(cell.replace(",", "."))
    elif re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+\.0+", cell):
        value = Decimal(cell.replace(",", ""))
    else:
        return None
    return int(value) if value < 2**63 and value == int(value) else None


def _number(cell: str) -> float | None:
    cell = re.sub(r"(?<=\d)[\s'’](?=\d{3})", "", cell).replace("\u2212", "-")
    if cell.endswith("%"):
        value = _number(cell.rstrip("% \u00a0"))
        return None if value is None else value / 100
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell):
        return None
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", cell):
        return float(cell.replace(",", ""))
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?", cell) and ("," in cell or cell.count(".") > 1):
        return float(cell.replace(".", "").replace(",", "."))
    return float(cell.replace(",", ".")) if re.fullmatch(r"[+-]?\d*[.,]?\d+([eE][+-]?\d+)?", cell) else None
