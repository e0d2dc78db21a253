"""A table that no format claims: settle how to read it, and hand on its rows under the names of fields."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

import polars as pl

from shillscope_loaders.files.file import File
from shillscope_loaders.files.names import video_id_in
from shillscope_loaders.records.objects import with_objects_opened
from shillscope_loaders.records.post_synonyms import EMBEDDED
from shillscope_loaders.records.rows import Rows, Table, fold
from shillscope_loaders.records.synonyms import ENCLOSING_POST, POST_ADDRESS, folded
from shillscope_loaders.source import ReadOptions
from shillscope_loaders.tables import addresses, advice, edge_list, posts
from shillscope_loaders.tables.columns import (
    cells_of,
    fields_of,
    find_column,
    list_columns,
    map_kind,
    unused_columns,
)
from shillscope_loaders.tables.evidence import Evidence
from shillscope_loaders.tables.fields import as_text, blank_to_null, nullify
from shillscope_loaders.tables.losses import NOUNS, VITAL
from shillscope_loaders.tables.parse import Draft
from shillscope_loaders.tables.reading import Reading
from shillscope_loaders.tables.recognition import for_posts, recognise
from shillscope_tables.kinds import ENTITIES, SCHEMAS

_ADDRESSES = folded(f"{POST_ADDRESS} {fold(ENCLOSING_POST)}")
_COMMENTERS_HANDLE = folded("unique_id user_unique_id owner_username")


class PlainTable:
    def __init__(self, file: File, table: Table, options: ReadOptions) -> None:
        self.file, self.options = file, options
        self.table = table = with_objects_opened(table, list(options.columns.values()))
        self.seen = Evidence(table.sample)
        self.values = dict(options.values)
        self.chosen = {
            field: find_column(file, self.seen.columns, name) for field, name in options.columns.items()
        }
        if table.has_header:
            self._take_video_from_name()
            reading = recognise(
                file, self.seen, table.sheet or file.base_name, options, self.chosen, self.values
            )
        else:
            reading = edge_list.by_position(file, table, options, self.chosen)
        self.kind, self.mapping = reading.kind, reading.mapping
        if self.kind == "posts":
            self.chosen, self.values = for_posts(self.chosen), for_posts(self.values)
        self._check(reading)
        is_edge_list = not table.has_header and self.kind == "follows"
        self.format = "edge list" if is_edge_list else f"{self.kind} table ({table.container})"
        self.both_ways = is_edge_list and edge_list.is_undirected(file, table)

    def drafts(self) -> Iterator[Draft]:
        whole = None
        if self.kind == "posts":
            whole = posts.Posts(self.file, self.seen, self.mapping, self.chosen, self._all_cells)
        for rows in self.table.rows():
            cells = Rows(self._cells(rows), rows.lines, rows.content)
            if whole:
                yield from self._post_drafts(whole, cells, rows)
                continue
            tables = {self.kind: edge_list.both_ways(cells) if self.both_ways else cells}
            yield Draft(tables | self._commenters(cells, rows), rows.rejected, self._labels(tables))
        if whole and whole.further_edges:
            self.file.note(
                f"Passed over, because each post is read once: {whole.further_edges:,} further rows."
            )

    def remark(self) -> None:
        """Say what the reading leaves out."""
        if self.kind == "users" and self.mapping.get("id", "") == self.mapping.get("handle"):
            self.file.note("There is no id column, so handles serve as ids.")
        if self.kind == "posts" and self.options.kind == "users":
            self.file.note("Only the users of this file were read, because of --kind.")
        unused = unused_columns(self.seen.columns, {**self.mapping, "commenter": self._commenters_handle()})
        unused = [
            name
            for name in unused
            if not (name.isdecimal() or fold(name).startswith(("enclosing", *EMBEDDED)))
        ]
        # A CSV export spreads a list over columns: `latestComments/0/text`.
        spread = {name: found[1] for name in unused if (found := re.match(r"(\w+)[/.]\d+([/.]|$)", name))}
        self.table.unread_lists.update(name for name in spread.values() if name not in ENTITIES)
        if unused := [name for name in unused if name not in spread]:
            self.file.note(f"Columns not used: {list_columns(unused)}.")
        for field in sorted(set(self.values) - set(fields_of(self.kind))):
            self.file.note(f"--value {field} was not used: {self.kind} have no such field.")
        for field in VITAL.get(self.kind, ()):
            if field not in (*self.mapping, *self.values) and (
                column := advice.guess(field, self.seen, unused)
            ):
                self.file.note(
                    f"Warning: no {NOUNS[field]} were read. If {column!r} holds them, load it again with "
                    f"{advice.map_option(field, column)}"
                )

    def _cells(self, rows: Rows) -> pl.DataFrame:
        frame, height = rows.frame, len(rows.lines)
        if self.table.has_header and not set(frame.columns) <= set(
            self.seen.columns
        ):  # JSON keys may come late
            for field, column in map_kind(self.kind, Evidence(frame), self.chosen, self.values).items():
                if column not in self.mapping.values() and field not in ("id", "chat"):
                    self.mapping.setdefault(field, column)
        cells = _fields(frame, self.mapping, height)
        for field, text in self.values.items():
            if field in fields_of(self.kind):
                cells[field] = pl.repeat(text, height, dtype=pl.String, eager=True)
        if self.kind == "comments":
            if fold(self.mapping.get("post_id", "")) in _ADDRESSES and "post_id" not in self.chosen:
                cells["post_id"] = addresses.post_ids(cells["post_id"])
            if "parent_id" in cells:  # some platforms give the post, or 0, as the parent of a first comment
                parent = blank_to_null(cells["parent_id"])
                is_post = (parent == as_text(cells["post_id"])) & (parent.str.len_bytes() > 8)
                cells["parent_id"] = nullify(parent, is_post | (parent == "0"))
        return pl.DataFrame(cells)

    def _all_cells(self) -> Iterator[pl.DataFrame]:
        return map(self._cells, self.table.rows())

    def _post_drafts(self, whole: posts.Posts, cells: Rows, rows: Rows) -> Iterator[Draft]:
        found: dict[str, list[Rows]] = defaultdict(list)
        for each in (*_embedded_posts(self.file, rows), whole.tables(cells)):
            for kind, parts in each.items():
                found[kind] += [part for part in parts if part.frame.height]
        kinds = ["users"] if self.options.kind == "users" else list(posts.FIELDS)
        tables = {kind: Rows.joined(found[kind]) for kind in kinds if found[kind]}
        yield Draft(tables, rows.rejected, self._labels(tables))

    def _labels(self, tables: Mapping[str, Rows]) -> dict[str, Mapping[str, str]]:
        if self.kind != "posts":
            return {self.kind: self.mapping}
        return {
            kind: {
                field: self.mapping[role]
                for field, role in posts.FIELDS[kind].items()
                if role in self.mapping
            }
            for kind in tables
        }

    def _commenters_handle(self) -> str:
        free = unused_columns(self.seen.columns, self.mapping) if self.kind == "comments" else []
        return next((column for column in free if fold(column) in _COMMENTERS_HANDLE), "")

    def _commenters(self, cells: Rows, rows: Rows) -> dict[str, Rows]:
        if not (handle := self._commenters_handle()) or handle not in rows.frame.columns:
            return {}
        named = pl.DataFrame({"author_id": as_text(cells.frame["user_id"]), "handle": rows.frame[handle]})
        named = posts.profiles(named.with_row_index("place"))
        return {"users": rows.at(named["place"], named.select("handle", id="author_id"))}

    def _take_video_from_name(self) -> None:
        if self.options.kind == "comments" or "commentid" in self.seen.names:
            known = {*map_kind("comments", self.seen, self.chosen, self.values), *self.values}
            if {"user_id", "text"} <= known and "post_id" not in known and (video := video_id_in(self.file)):
                self.values["post_id"] = video

    def _check(self, reading: Reading) -> None:
        for field in self.chosen:
            if field not in fields_of(self.kind):
                known = ", ".join(fields_of(self.kind))
                raise self.file.error(f"--map names {field!r}, but the fields of {self.kind} are {known}")
        if reading.missing:
            first = reading.missing[0]
            guessed = "" if self.options.kind else f"it may hold {self.kind}, but "
            raise self.file.error(
                f"{guessed}a {self.kind} table needs {' and '.join(reading.missing)}, and its columns are "
                f"{list_columns(self.seen.columns)}; give --map {first}=COLUMN or --value {first}=TEXT"
                + ("" if self.options.kind else ", or another table with --kind")
                + advice.to_paste(self.file, self.seen, self.options, reading, self.table.has_header)
            )
        for field, column in self.mapping.items():
            twins = [
                other for other in self.seen.columns if fold(re.sub(r"#\d+$", "", other)) == fold(column)
            ]
            differ = len({tuple(self.seen.cells(twin)) for twin in twins}) > 1
            if differ and field not in self.chosen and field in SCHEMAS[self.kind]:
                raise self.file.error(
                    f"more than one column is named {column!r}; choose one by its number, "
                    f"as in --map {field}={self.seen.columns.index(twins[0]) + 1}"
                )


def _fields(frame: pl.DataFrame, mapping: Mapping[str, str], height: int) -> dict[str, pl.Series]:
    cells = {field: cells_of(frame, column, height) for field, column in mapping.items()}
    return cells | {field: addresses.members(field, cells[field]) for field in ENTITIES if field in cells}


def _embedded_posts(file: File, rows: Rows) -> Iterator[dict[str, list[Rows]]]:
    """The posts that rows hold whole, as `retweetedTweet.id`, `retweetedTweet.user.id` and so on."""
    inner: dict[str, dict[str, str]] = defaultdict(dict)
    for column in rows.frame.columns:
        holder, _, name = column.partition(".")
        if name and fold(holder) in EMBEDDED:
            inner[holder][name] = column
    for columns in inner.values():
        frame = pl.DataFrame({name: rows.frame[column] for name, column in columns.items()})
        places = frame.select(pl.any_horizontal(pl.all().is_not_null())).to_series().arg_true()
        seen = Evidence(frame := frame[places])
        mapping = map_kind("posts", seen, {}, {})
        if {"id", "text"} <= set(mapping):
            cells = pl.DataFrame(_fields(frame, mapping, frame.height)).with_row_index("place")
            cells = cells.drop_nulls("id").unique("id", keep="last", maintain_order=True)
            held = rows.at(places.gather(cells["place"]), cells.drop("place"))
            yield posts.Posts(file, seen, mapping, {}, [held.frame].__iter__).tables(held)
