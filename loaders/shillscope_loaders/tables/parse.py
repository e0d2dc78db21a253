"""Turn the text of rows into the typed tables. Every format ends here, so all read their fields alike."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice, repeat

import polars as pl

from shillscope_loaders.files import limits
from shillscope_loaders.files.file import File
from shillscope_loaders.files.text import CutOff
from shillscope_loaders.records.rows import Rows, fold, rejection
from shillscope_loaders.source import Batch, ReadOptions, Rejection
from shillscope_loaders.tables import fields
from shillscope_loaders.tables.losses import Losses
from shillscope_loaders.tables.times import Columns, TimeReader
from shillscope_tables.kinds import REQUIRED, SCHEMAS, TIME, conform

NO_AUTHOR = "no author, or a deleted account"

GONE = ["[deleted]", "[removed]", "[unknown]", "[DELETED]", "[Deleted]"]
_ACTOR = {"users": "id", "follows": "follower_id", "posts": "author_id"}  # otherwise user_id
_UNPREFIXED = {
    "comments": ("id", "parent_id"),
    "shares": ("message_id",),
}  # they name comments, which are no nodes
_OWN_TIME = {"posts": "created_at"}  # otherwise at
_PARSERS: dict[pl.DataType, Callable[[pl.Series], fields.Parsed]] = {
    pl.String(): fields.parse_text,
    pl.Int64(): fields.parse_counts,
    pl.Float64(): fields.parse_numbers,
    pl.Boolean(): fields.parse_flags,
}


@dataclass
class Draft:
    """Rows whose columns bear the names of fields, but still hold what the file wrote."""

    tables: dict[str, Rows]
    rejected: list[Rejection] = field(default_factory=list)
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # what the file calls each field


def typed_batches(
    file: File,
    options: ReadOptions,
    drafts: Callable[[], Iterator[Draft]],
) -> Iterator[Batch]:
    def all_times() -> Columns:
        with suppress(CutOff):
            span, file.span = file.span, None  # any row of the file may show the order of day and month
            whole = drafts()
            first, file.span = list(islice(whole, 1)), span
            for draft in chain(first, whole):
                for kind, rows in draft.tables.items():
                    yield from ((each, rows.lines) for each in rows.frame if SCHEMAS[kind][each.name] == TIME)

    times, losses = TimeReader(file, options, all_times), Losses(file)
    try:
        for draft in drafts():
            tables, rejected = {}, list(draft.rejected)
            for kind, rows in draft.tables.items():
                parser = _Parser(file, options, draft.columns.get(kind, {}), times)
                if rows.frame.height and (table := parser.parse(kind, rows, rejected)).height:
                    tables[kind] = table
                    losses.watch(kind, table, rows.frame.columns)
            if tables or rejected:
                yield Batch(tables, tuple(sorted(rejected, key=lambda row: row.line)), file.progress)
    except CutOff as cut:
        file.note(f"The file is cut off at line {cut.line}; the lines before it were read.")
        yield Batch({}, (rejection(cut.line, "the file is cut off", cut.content),), 1.0)
    losses.warn()


@dataclass
class _Parser:
    file: File
    options: ReadOptions
    columns: Mapping[str, str]  # what the file calls each field
    times: TimeReader

    def parse(self, kind: str, rows: Rows, rejected: list[Rejection]) -> pl.DataFrame:
        values: dict[str, pl.Series] = {}
        faults: list[tuple[pl.Series, str, pl.Series | None]] = []
        estimated = pl.repeat(False, rows.frame.height, eager=True)
        for column in rows.frame:
            name, dtype = column.name, SCHEMAS[kind][column.name]
            if dtype == TIME:
                parsed, rough = self.times.parse(column, rows.lines)
                estimated = rough if name == _OWN_TIME.get(kind, "at") else estimated
            elif name in ("handle", "name", "bio", "lang"):
                parsed = fields.parse_text(fields.as_text(column).str.strip_chars())
                if name == "handle":
                    parsed.faults.append(
                        (parsed.values.str.len_bytes() > limits.ID_BYTES, "is too long for a handle")
                    )
            elif _is_id(name):
                parsed = fields.parse_ids(column)
            else:
                parsed = (fields.parse_actions if name == "action" else _PARSERS[dtype])(column)
            values[name] = parsed.values
            faults += [(where, f"{self._label(name)} {cause}", column) for where, cause in parsed.faults]
        if "approximate" in SCHEMAS[kind]:
            values["approximate"] = estimated | values.get("approximate", estimated).fill_null(False)
            if values["approximate"].any():
                self.file.note("Some times are estimates or bare dates, and are stored as approximate.")
        table = conform(kind, pl.DataFrame(values))
        faults += self._rule_faults(kind, table)
        return self._finish(kind, self._reject(table, rows, faults, rejected))

    def _label(self, name: str) -> str:
        return f"column {self.columns[name]!r}" if name in self.columns else name

    def _rule_faults(
        self, kind: str, table: pl.DataFrame
    ) -> Iterator[tuple[pl.Series, str, pl.Series | None]]:
        actor = _ACTOR.get(kind, "user_id")
        for name in (actor, "followee_id") if kind == "follows" else (actor,):
            yield table[name].is_in(GONE), NO_AUTHOR, None
        for name in REQUIRED[kind]:
            absent = table[name].is_null()
            if name == "followee_id":
                absent &= (table["action"] == "follow") | table["record"].is_null()
            if name != "text":
                is_author = name == actor and kind not in ("users", "priors")
                yield absent, NO_AUTHOR if is_author else f"{self._label(name)} is empty", None
        if kind == "follows":
            no_follow = (table["weight"] <= 0) & (table["action"] == "follow")
            yield no_follow, "a weight or rating of zero or less is not a follow", table["weight"]
        if kind == "shares":
            yield table["item"].str.strip_chars() == "", f"{self._label('item')} is empty", None
        if kind == "priors":
            yield (
                ~table["prior"].is_between(0, 1),
                f"{self._label('prior')} is not from 0 to 1",
                table["prior"],
            )
            yield table["confidence"] < 0, f"{self._label('confidence')} is negative", table["confidence"]

    def _reject(
        self,
        table: pl.DataFrame,
        rows: Rows,
        faults: list[tuple[pl.Series, str, pl.Series | None]],
        rejected: list[Rejection],
    ) -> pl.DataFrame:
        kept = pl.repeat(True, table.height, eager=True)
        for where, cause, shown in faults:
            if not where.any():
                continue
            where = where.fill_null(False) & kept
            kept &= ~where
            cells = (
                fields.as_text(shown.filter(where)).str.slice(0, 60) if shown is not None else repeat(None)
            )
            for place, line, cell in zip(where.arg_true(), rows.lines.filter(where), cells, strict=False):
                rejected.append(rejection(line, f"{cause}: {cell}" if cell else cause, rows.content(place)))
        return table if kept.all() else table.filter(kept)

    def _finish(self, kind: str, table: pl.DataFrame) -> pl.DataFrame:
        if kind == "comments":
            table = table.with_columns(pl.col("text").fill_null(""))
        if kind == "retweets":
            table = table.with_columns(
                author_id=fields.nullify(table["author_id"], table["author_id"].is_in(GONE))
            )
        if fold(self.columns.get("has_avatar", "")) == "defaultprofileimage":
            table = table.with_columns(~pl.col("has_avatar"))
        if self.options.prefix:
            ids = [name for name in table.columns if _is_id(name) and name not in _UNPREFIXED.get(kind, ())]
            table = table.with_columns(
                (pl.lit(self.options.prefix) + pl.col(name)).alias(name) for name in ids
            )
        return table


def _is_id(name: str) -> bool:
    return name in ("id", "quote_of") or name.endswith("_id")
