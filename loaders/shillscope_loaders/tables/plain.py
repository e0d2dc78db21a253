"""The plain tables: which kind a table is, and which column holds which field."""

import re
from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from shillscope_loaders.files.file import File
from shillscope_loaders.files.names import video_id_in
from shillscope_loaders.records.rows import Rows, Table, Unrecognised, fold
from shillscope_loaders.records.synonyms import NAME_HINTS, SYNONYMS
from shillscope_loaders.source import ReadOptions
from shillscope_loaders.tables import edge_list
from shillscope_loaders.tables.fields import as_text
from shillscope_loaders.tables.parse import Draft
from shillscope_tables.kinds import REQUIRED, SCHEMAS, TIME

_DAYS, _CLOCKS = ("date", "day"), ("time", "timeofday", "clock", "hour")


class PlainTable:
    def __init__(self, file: File, table: Table, options: ReadOptions) -> None:
        self.file, self.table, self.options = file, table, options
        self.columns = table.sample.columns
        self.values = dict(options.values)
        self.chosen = {
            field: find_column(file, self.columns, name) for field, name in options.columns.items()
        }
        if table.has_header:
            self._take_video_from_name()
            self.kind = options.kind or self._recognise()
            self.mapping = self._match(self.kind, self.columns)
        else:
            self.kind, self.mapping = edge_list.by_position(file, table, options, self.chosen)
        self._check()
        is_edge_list = not table.has_header and self.kind == "follows"
        self.format = "edge list" if is_edge_list else f"{self.kind} table ({table.container})"
        self.both_ways = is_edge_list and edge_list.is_undirected(file, table)

    def drafts(self) -> Iterator[Draft]:
        values = {field: text for field, text in self.values.items() if field in SCHEMAS[self.kind]}
        for rows in self.table.rows():
            if (
                self.table.has_header and rows.frame.columns != self.columns
            ):  # JSON keys may first appear late
                for field, column in self._match(self.kind, rows.frame.columns).items():
                    if column not in self.mapping.values():
                        self.mapping.setdefault(field, column)
            height = len(rows.lines)
            cells = {field: _cells(rows.frame, column, height) for field, column in self.mapping.items()}
            for field, text in values.items():
                cells[field] = pl.repeat(text, height, dtype=pl.String, eager=True)
            drafted = Rows(pl.DataFrame(cells), rows.lines, rows.content)
            yield Draft(
                {self.kind: edge_list.both_ways(drafted) if self.both_ways else drafted}, rows.rejected
            )

    def _match(self, kind: str, columns: Sequence[str]) -> dict[str, str]:
        wanted = {field: names for field, names in SYNONYMS[kind].items() if field not in self.values}
        chosen = {field: column for field, column in self.chosen.items() if field in SCHEMAS[kind]}
        mapping = match_columns(wanted, columns, chosen)
        folded = {fold(column): column for column in columns}
        for field, column in mapping.items():
            if SCHEMAS[kind][field] == TIME and field not in chosen:
                mapping[field] = _with_clock(column, folded, self.table.sample)
        if kind == "users" and "id" not in mapping and "id" in wanted and "handle" in mapping:
            mapping["id"] = mapping["handle"]
        return mapping

    def _missing(self, kind: str, mapping: Mapping[str, str]) -> list[str]:
        return [field for field in REQUIRED[kind] if field not in mapping and field not in self.values]

    def _take_video_from_name(self) -> None:
        if self.options.kind == "comments" or "commentid" in map(fold, self.columns):
            lacks_only_video = self._missing("comments", self._match("comments", self.columns)) == ["post_id"]
            if lacks_only_video and (video := video_id_in(self.file)):
                self.values["post_id"] = video

    def _recognise(self) -> str:
        kinds = [kind for kind in SCHEMAS if set(self.chosen) <= set(SCHEMAS[kind])] or list(SCHEMAS)
        mappings = {kind: self._match(kind, self.columns) for kind in kinds}
        title = f"{self.table.sheet or self.file.base_name}".lower()
        hint = next((kind for kind, words in NAME_HINTS.items() if re.search(words, title)), None)
        kinds = [kind for kind in kinds if self._is_meant(kind, mappings[kind], title)] or kinds
        names = set(map(fold, self.columns)) | set(map(fold, [*self.chosen, *self.values]))

        def rank(kind: str) -> tuple[int, bool, bool, int]:
            complete = not self._missing(kind, mappings[kind])
            matched = len(set(mappings[kind].values())) + len(set(self.values) & set(REQUIRED[kind]))
            if complete and kind in ("follows", "priors") and not _is_doubtful_follow(mappings[kind]):
                matched += 2  # their required columns mean nothing else, unlike a bare `id`
            # A handle is more often a profile's than a post's author, and text about a video a comment.
            usual = "handle" in mappings[kind] or (kind == "comments" and bool(names & {"video", "videoid"}))
            return matched, complete, kind == hint, usual + (set(map(fold, REQUIRED[kind])) <= names)

        best = max(kinds, key=rank)
        matched, complete, hinted, _ = rank(best)
        if matched < 2 and not (complete and hinted and len(self.columns) == 1):
            raise Unrecognised(
                f"{self.file.name}: no known format or table has the columns {list_columns(self.columns)}; "
                "name the table with --kind and its columns with --map FIELD=COLUMN"
            )
        tied = [kind for kind in kinds if rank(kind) == rank(best)]
        if len(tied) > 1:
            raise self.file.error(
                f"the columns {list_columns(self.columns)} fit {' and '.join(tied)} equally; "
                "choose with --kind, and name columns with --map FIELD=COLUMN"
            )
        return best

    def _is_meant(self, kind: str, mapping: Mapping[str, str], title: str) -> bool:
        """Likes have the columns of retweets, and any table may have a `url`, so these must say so."""
        columns = " ".join(map(fold, mapping.values()))
        if kind == "likes":
            return "like" in columns or re.search(NAME_HINTS[kind], title) is not None
        if kind == "shares":
            is_named = "item" in (*self.chosen, *self.values, fold(mapping.get("item", "")))
            return is_named or ("item" in mapping and re.search("share|link|url|hashtag", title) is not None)
        return True

    def _check(self) -> None:
        for field in self.chosen:
            if field not in SCHEMAS[self.kind]:
                known = ", ".join(SCHEMAS[self.kind])
                raise self.file.error(f"--map names {field!r}, but the fields of {self.kind} are {known}")
        for field in self._missing(self.kind, self.mapping):
            advice = "" if self.options.kind else ", or another table with --kind"
            raise self.file.error(
                f"a {self.kind} table needs {field}, and its columns are {list_columns(self.columns)}; "
                f"give --map {field}=COLUMN or --value {field}=TEXT{advice}"
            )
        for field, column in self.mapping.items():
            twins = [other for other in self.columns if fold(re.sub(r"#\d+$", "", other)) == fold(column)]
            if len(twins) > 1 and field not in self.chosen:
                raise self.file.error(
                    f"more than one column is named {column!r}; choose one by its number, "
                    f"as in --map {field}={self.columns.index(twins[0]) + 1}"
                )
        if self.kind == "users" and self.mapping.get("id", "") == self.mapping.get("handle"):
            self.file.note("There is no id column, so handles serve as ids.")
        used = {part for column in self.mapping.values() for part in (column, *column.split("+"))}
        unused = [column for column in self.columns if column not in used and not column.isdecimal()]
        if unused:
            self.file.note(f"Columns not used: {list_columns(unused)}.")
        for field in sorted(set(self.options.values) - set(SCHEMAS[self.kind])):
            self.file.note(f"--value {field} was not used: {self.kind} have no such field.")


def match_columns(
    synonyms: Mapping[str, Sequence[str]], columns: Sequence[str], chosen: Mapping[str, str]
) -> dict[str, str]:
    """Give each field its best-named column that no other field has taken."""
    mapping = dict(chosen)
    free = {fold(column): column for column in reversed(columns) if column not in chosen.values()}
    for field, names in synonyms.items():
        if field not in mapping and (name := next((name for name in names if name in free), None)):
            mapping[field] = free.pop(name)
    return mapping


def find_column(file: File, columns: Sequence[str], name: str) -> str:
    """The column that --map means: by name, by number, or `date+time` for two."""
    if name in columns:
        return name
    if name.isdecimal() and 1 <= int(name) <= len(columns):
        return columns[int(name) - 1]
    if name.count("+") == 1:
        return "+".join(find_column(file, columns, part) for part in name.split("+"))
    for column in columns:
        if fold(column) == fold(name):
            return column
    raise file.error(f"--map names the column {name!r}, but the columns are {list_columns(columns)}")


def list_columns(columns: Sequence[str]) -> str:
    shown = ", ".join(repr(column[:40]) for column in columns[:30])
    return shown + (f" and {len(columns) - 30} more" if len(columns) > 30 else "")


def _is_doubtful_follow(mapping: Mapping[str, str]) -> bool:
    """Beside a user, `following` may be a count and `source` the app that posted."""
    ends = {fold(mapping.get(field, "")) for field in REQUIRED["follows"]}
    return bool(ends & {"user", "userid"} and ends & {"following", "source"})


def _with_clock(column: str, folded: Mapping[str, str], sample: pl.DataFrame) -> str:
    """`date+time` where the day and the time of day have a column each."""
    name = fold(column)
    pairs = [(day, clock) for day in _DAYS for clock in _CLOCKS if name in (day, clock)]
    stem = name.removesuffix("date").removesuffix("time")
    pairs += [(f"{stem}date", f"{stem}time"), (name, f"{name}time"), (name, "time")]
    for day, clock in pairs:
        if day != clock and {folded.get(day), folded.get(clock)} <= set(sample.columns):
            days, clocks = as_text(sample[folded[day]]), as_text(sample[folded[clock]])
            if clocks.str.contains(r"^\s*\d\d?:\d\d[^/]*$").any() and not days.str.contains(":").any():
                return f"{folded[day]}+{folded[clock]}"
    return column


def _cells(frame: pl.DataFrame, column: str, height: int) -> pl.Series:
    if column in frame.columns:
        return frame[column]
    parts = column.split("+")
    if set(parts) <= set(frame.columns):
        day, clock = (as_text(frame[part]).fill_null("") for part in parts)
        return day.str.strip_suffix(" 00:00:00") + " " + clock
    return pl.repeat(None, height, dtype=pl.String, eager=True)
