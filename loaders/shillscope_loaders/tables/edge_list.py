"""Tables without a header: SNAP and KONECT edge lists, and bare lists of ids."""

import re
from collections.abc import Iterator, Mapping

import polars as pl

from shillscope_loaders.files.file import File
from shillscope_loaders.records.rows import Rows, Table, Unrecognised
from shillscope_loaders.records.synonyms import kinds_named
from shillscope_loaders.source import InputError, ReadOptions
from shillscope_loaders.tables import advice
from shillscope_loaders.tables.evidence import Evidence
from shillscope_loaders.tables.reading import Reading, named_otherwise
from shillscope_tables.kinds import REQUIRED, SCHEMAS

_TIME = r"^\d{9,}([.,]\d+)?$|\d[/.-]\d\d?[/.-]\d|\d:\d\d"
_NUMBER = r"^([+-]?[\d.,]+([eE][+-]?\d+)?)?$"
_LABEL = r"(?i)^([+-]1|[01]?[.,]\d*[1-9]\d*|true|false|yes|no|spam|ham|bot|human|fraud|honest|fake|genuine)$"


def by_position(file: File, table: Table, options: ReadOptions, chosen: Mapping[str, str]) -> Reading:
    kind = options.kind or next(
        (kind for kind in ("follows", *SCHEMAS) if set(chosen) <= set(SCHEMAS[kind])), "follows"
    )
    sample = table.sample.select(pl.all().cast(pl.String).str.strip_chars())
    if kind == "follows" and re.match(r"%\s*bip\b", table.preamble):
        raise file.error("this KONECT network is bipartite: its two columns number different things")
    if not options.kind and not chosen:
        _check_is_edge_list(file, sample, options, table.sheet or file.base_name)
    mapping = dict(chosen)
    free = [column for column in sample.columns if column not in chosen.values()]
    for field in REQUIRED[kind]:
        if free and field not in mapping and field not in options.values:
            mapping[field] = free.pop(0)
    for column in list(free):
        field = _optional_field(kind, sample[column].drop_nulls(), "weight" in mapping)
        if field in SCHEMAS[kind] and field not in mapping and field not in options.values:
            mapping[field] = column
            free.remove(column)
    if free:
        file.note(
            f"There is no header, and column {', '.join(free)} was not used; --map FIELD=NUMBER names it."
        )
    missing = [field for field in REQUIRED[kind] if field not in mapping and field not in options.values]
    return Reading(kind, mapping, missing)


def is_undirected(file: File, table: Table) -> bool:
    found = re.search(r"(?im)^%\s*sym\b|^#\s*undirected graph", table.preamble) is not None
    if found:
        file.note("The file says that its graph is undirected, so each edge is a follow in both directions.")
    return found


def both_ways(rows: Rows) -> Rows:
    back = rows.frame.with_columns(follower_id="followee_id", followee_id="follower_id")
    lines = pl.concat([rows.lines, rows.lines])
    return Rows(pl.concat([rows.frame, back]), lines, lambda place: rows.content(place % len(rows.lines)))


def _mostly(column: pl.Series, pattern: str) -> bool:
    return column.str.contains(pattern).sum() > len(column) / 2


def _optional_field(kind: str, column: pl.Series, has_weight: bool) -> str:
    if _mostly(column, _TIME):
        return "at"
    if _mostly(column, r"(?i)^(un)?follow$"):
        return "action"
    if _mostly(column, _NUMBER):
        return "confidence" if kind == "priors" else "at" if has_weight else "weight"
    return ""


def _check_is_edge_list(file: File, sample: pl.DataFrame, options: ReadOptions, title: str) -> None:
    if sample.width == 1 and {"follower_id", "followee_id"} & set(options.values):
        return
    seen = Evidence(sample)
    refusal: type[InputError] = Unrecognised
    first = ", ".join(repr((cell or "")[:40]) for cell in sample.row(0)[:8])
    start = f"{file.name}: it has no header and is not an edge list (it starts {first})"
    how = "name the table with --kind and its columns with --map FIELD=NUMBER"
    has_prose = any(map(seen.is_prose, seen.columns))
    kind = next(iter(kinds_named(title)), "posts" if has_prose else "follows")
    if sample.width == 1:
        kind, how = (
            "users",
            "if it lists accounts, give --kind users, or if followers, --value followee_id=ID",
        )
    elif _mostly(sample[:, 1], _LABEL) or (len(sample) > 20 and set(sample[:, 1]) == {"0", "1"}):
        raise Unrecognised(
            f"{start}; its second column looks like labels (for `shillscope evaluate`) "
            "or priors (--kind priors)"
        )
    elif _has_edges_shape(sample):
        if not (doubts := [*named_otherwise(title), *_third_id(seen)]):
            return
        start = f"{file.name}: it has no header and may not be a list of follows, since {doubts[0]}"
        refusal = InputError  # it is data, so it is no side file
    reading = Reading(kind, {}, list(REQUIRED[kind]))
    raise refusal(f"{start}; {how}" + advice.to_paste(file, seen, options, reading, has_header=False))


def _has_edges_shape(sample: pl.DataFrame) -> bool:
    return (
        sample.width <= 4
        and not any(_mostly(column, r"\s|\d[/-]\d\d?[/-]\d") for column in sample[:, :2])
        and all(_optional_field("follows", column.drop_nulls(), False) for column in sample[:, 2:])
    )


def _third_id(seen: Evidence) -> Iterator[str]:
    """Long numbers pass for times, unless they differ wildly in length or the times are in another column."""
    has_dates = any(seen.is_time(column) and not seen.is_number(column) for column in seen.columns[2:])
    for column in seen.columns[2:]:
        lengths = {len(value) for value in seen.values(column) if value.isdecimal() and len(value) >= 9}
        if lengths and seen.is_number(column) and (has_dates or max(lengths) - min(lengths) > 3):
            yield f"column {column} holds ids, not times or weights"
