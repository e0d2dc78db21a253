"""Known answers, to measure the detectors against."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl
from polars.exceptions import PanicException

from shillscope_loaders.files.file import File
from shillscope_loaders.files.walk import disk_file, explain
from shillscope_loaders.reader import option_fault
from shillscope_loaders.records.containers import Json, open_contents
from shillscope_loaders.records.json_table import json_table
from shillscope_loaders.records.rows import NothingToLoad, Rows, Table
from shillscope_loaders.records.synonyms import LABEL_SYNONYMS
from shillscope_loaders.source import InputError, ReadOptions
from shillscope_loaders.tables.columns import find_column, list_columns, match_columns
from shillscope_loaders.tables.fields import blank_to_null, parse_ids

_BAD = (
    "1 true t yes y bad spam spammer fraud fraudulent fraudster fake bot bought inflated aberrant malicious "
)
_BAD += "inauthentic suspect confirmed"
_GOOD = "0 false f no n good ham notspam nonspam honest fair genuine real human organic normal benign legit "
_GOOD += "legitimate authentic lookalike cleared"
_MEANINGS = dict.fromkeys(_BAD.split(), True) | dict.fromkeys(_GOOD.split(), False)
_UNDECIDED = ["unknown", "unlabelled", "unlabeled", "unsure", "?"]


def read_label_file(path: Path, options: ReadOptions) -> pl.DataFrame:
    if fault := option_fault(options):
        raise InputError(f"{path}: {fault}")
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: labels must be one regular file")
        file = disk_file(path)
        content = open_contents(file, options)[0]
        if isinstance(content, Json):
            content = json_table(file, content, options)
        return _one_answer_each(file, list(_labels(file, content, options)))
    except NothingToLoad as reason:
        raise InputError(f"{path}: there are no labels, since {reason}") from None
    except (Exception, PanicException) as error:  # each library under us has its own error types
        raise InputError(explain(str(path), error)) from error


def _mapping(file: File, table: Table, options: ReadOptions) -> dict[str, str]:
    columns = table.sample.columns
    for field in sorted(set(options.columns) - set(LABEL_SYNONYMS)):
        raise file.error(f"--map names {field!r}, but the fields of labels are {', '.join(LABEL_SYNONYMS)}")
    chosen = {field: find_column(file, columns, name) for field, name in options.columns.items()}
    synonyms = LABEL_SYNONYMS if table.has_header else {"user_id": ("1",), "label": ("2",)}
    mapping = match_columns(synonyms, columns, chosen)
    for field in ("user_id", "label"):
        if field not in mapping and field not in options.values:
            raise file.error(
                f"labels need a {field} column, and the columns are {list_columns(columns)}; "
                f"give --map {field}=COLUMN"
            )
    return mapping


def _labels(file: File, table: Table, options: ReadOptions) -> Iterator[pl.DataFrame]:
    mapping = _mapping(file, table, options)
    for rows in table.rows():
        if rows.rejected:  # a figure measured on part of the labels would mislead
            raise file.error(rows.rejected[0].reason, rows.rejected[0].line)
        cells = pl.DataFrame({"line": rows.lines}).with_columns(
            rows.frame.get_column(column, default=pl.Series([None], dtype=pl.String)).alias(field)
            for field, column in mapping.items()
        )
        given = {field: pl.lit(text) for field, text in options.values.items() if field in LABEL_SYNONYMS}
        cells = cells.with_columns(**given)
        ids, faults = parse_ids(cells["user_id"])
        for where, cause in (*faults, (ids.is_null(), "is empty")):
            _refuse(file, rows, where, f"the account {cause}", cells["user_id"])
        cells = cells.with_columns(user_id=options.prefix + ids, label=_meanings(file, rows, cells["label"]))
        if "detector" in cells.columns:
            cells = cells.with_columns(detector=blank_to_null(cells["detector"]).str.to_lowercase())
        yield cells.drop_nulls("label")


def _meanings(file: File, rows: Rows, column: pl.Series) -> pl.Series:
    text = blank_to_null(column).str.to_lowercase().str.replace(r"\.0+$", "")
    advice = "write true for a bad account and false for a good one"
    _refuse(file, rows, text.is_in(["-1", "+1"]), f"+1 and -1 do not say which is bad, so {advice}", text)
    labels = text.str.replace_all("[ _-]", "").replace_strict(
        _MEANINGS, default=None, return_dtype=pl.Boolean
    )
    unknown = text.is_not_null() & labels.is_null() & ~text.is_in(_UNDECIDED)
    _refuse(file, rows, unknown, f"the label is not a known one, so {advice}", text)
    return labels


def _refuse(file: File, rows: Rows, where: pl.Series, cause: str, shown: pl.Series) -> None:
    for place in where.arg_true().head(1):
        raise file.error(f"{cause} (found {str(shown[place] or '')[:60]!r})", rows.lines[place])


def _one_answer_each(file: File, parts: list[pl.DataFrame]) -> pl.DataFrame:
    if not any(part.height for part in parts):
        raise NothingToLoad("no row has one")
    labels = pl.concat(parts, how="vertical_relaxed")
    key = [name for name in ("user_id", "detector") if name in labels.columns]
    labels = labels.unique([*key, "label"], keep="first", maintain_order=True)
    for row in labels.filter(~pl.struct(key).is_first_distinct()).head(1).iter_rows(named=True):
        raise file.error(f"the account {row['user_id']!r} is labelled both good and bad", row["line"])
    return labels.select("user_id", "label", *key[1:])
