"""A fixture, damaged and saved in some container, with its records counted without the readers."""

import bz2
import csv
import gzip
import io
import json
import lzma
import re
import tarfile
from contextlib import suppress
from dataclasses import dataclass, field
from os.path import commonprefix
from random import Random
from typing import Any

import polars as pl
import zstandard

from benchmarks.fuzzing import mutations
from benchmarks.fuzzing.fixtures import Fixture
from tests.loaders.reading import json_lines
from tests.loaders.test_streaming import zipped
from tests.loaders.test_tables import as_workbook

# The keys under which fixtures list rows, rather than the details of one row.
_ROW_LISTS = ("data", "rows", "feed", "posts", "videos", "messages", "comments", "followers", "follows")
_ROW_LISTS += ("likes", "replies", "latestComments", "reply_comment")
_EMPTY_PAGE = re.compile(rf'"({"|".join(_ROW_LISTS)})": (\[\]|null|NaN|Infinity)')
_OPTIONS: tuple[dict[str, Any], ...] = (
    {"prefix": "x:"},
    {"timezone": "Europe/Berlin"},
    {"date_order": "dmy"},
    {"values": {"post_id": "v"}},
    *({"kind": kind} for kind in ("users", "posts", "comments", "follows")),
)


def _tarred(data: bytes, name: str) -> bytes:
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w") as archive:
        member = tarfile.TarInfo(name)
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return out.getvalue()


_PACKINGS = (
    lambda data, _: gzip.compress(data, mtime=0),
    lambda data, _: bz2.compress(data),
    lambda data, _: lzma.compress(data, preset=0),
    lambda data, _: zstandard.compress(data),
    lambda data, name: zipped({name: data}),
    _tarred,
)


@dataclass
class Mutant:
    name: str
    data: bytes
    records: list[int]  # the line on which each starts
    options: dict[str, Any] = field(default_factory=dict)
    is_corrupt: bool = False  # a binary container is damaged, so its library may give up
    without_member: bytes | None = None  # the same file, less the mutated member of a list of rows


def mutant_of(fixture: Fixture, rng: Random, layer: str = "") -> Mutant:
    """`layer` is what is damaged. By default that is drawn too."""
    # Sound records around the damage keep the file from being refused at a glance.
    more = fixture.content[fixture.is_table and fixture.has_header :] * rng.choice((0, 1, 1, 3))
    content = json.loads(json.dumps(fixture.content + more))
    layer = layer or rng.choices(("values", "lines", "bytes", "container"), (12, 3, 3, 2))[0]
    mutant = (_table if fixture.is_table else _json)(fixture, content, layer, rng)
    mutant.options = (rng.choice(_OPTIONS) if rng.random() < 0.15 else {}) | fixture.options
    is_binary = mutant.name.endswith((".parquet", ".xlsx"))
    if rng.random() < 0.1 or (layer == "container" and not is_binary):
        mutant.data = rng.choice(_PACKINGS)(mutant.data, mutant.name)
    if layer == "container":  # what it now holds is unknown
        mutant.data, mutant.records, mutant.is_corrupt = mutations.mutate_bytes(mutant.data, rng), [], True
    return mutant


def _table(fixture: Fixture, rows: list[list[str]], layer: str, rng: Random) -> Mutant:
    for _ in range(rng.randint(1, 3) * (layer == "values")):
        mutations.mutate_cells(rows, rng)
    rows = [[cell.encode(errors="replace").decode() for cell in row] for row in rows]
    if layer in ("values", "container") and fixture.has_header and rng.random() < 0.3:
        filled = [number for number, row in enumerate(rows[1:], 1) if _is_record(row, rows[0])]
        if rng.random() < 0.5:
            return Mutant(_name("xlsx"), as_workbook(sheet=rows), [number + 1 for number in filled])
        columns = {name: [row[at] or None for row in rows[1:]] for at, name in enumerate(rows[0])}
        with suppress(pl.exceptions.PolarsError):
            return Mutant(_name("parquet"), _parquet(columns), filled)
    separator = rng.choice(",,,;\t|" if fixture.has_header else ", \t")
    csv.writer(out := io.StringIO(), delimiter=separator, lineterminator="\n").writerows(rows)
    data = _damaged(out.getvalue(), layer, rng)
    reader = csv.reader(re.findall(r".*\n|.+", _text(data).replace("\r", " ")), delimiter=separator)
    found, line = [], 1
    for row in reader:
        found.append((line, row))
        line = reader.line_num + 1
    found = [(line, row) for line, row in found if _is_record(row, None)]
    header = found.pop(0)[1] if found and fixture.has_header else None
    # Where the header is lost or there is none, these are the remarks of an edge list.
    remarks = ("#", "%") if header != rows[0] else ()
    records = [line for line, row in found if _is_record(row, header) and not row[0].startswith(remarks)]
    return Mutant(_name("csv"), _encoded(data, layer, rng), records)


def _json(_: Fixture, records: list[Any], layer: str, rng: Random) -> Mutant:
    places = [mutations.mutate_json(records, rng) for _ in range(rng.randint(1, 2) * (layer == "values"))]
    if layer in ("values", "container") and rng.random() < 0.1:
        with suppress(Exception):  # not all JSON has a schema
            if all(isinstance(record, dict) and record for record in records):
                return Mutant(_name("parquet"), _parquet(records), list(range(1, len(records) + 1)))
    write = rng.choice((json_lines, json_lines, _array, _indented))
    data = _damaged(write(records), layer, rng)
    # Each of these layouts starts a record, and nothing else, at the start of a line.
    starts = re.finditer(r"(?m)^(?!\ufeff$|[\s\]},]|[\[\]]+,?$|\[$).+(\n[ }].*)*", text := _text(data))
    lines = [text.count("\n", 0, start.start()) + 1 for start in starts if not _EMPTY_PAGE.search(start[0])]
    same = len(commonprefix([text, write(records)]))  # noqa: RUF071  (these are no paths)
    if layer == "bytes" and text.startswith(("\n", "\r\n"), same):  # the record goes on after a new break
        lines = [line for line in lines if line != text.count("\n", 0, same) + 2]
    mutant = Mutant(_name("json"), _encoded(data, layer, rng), lines)
    if len(places) == 1 and _remove_member(records, places[-1]):
        mutant.without_member = write(records).encode()
    return mutant


def _remove_member(records: list[Any], place: mutations.Place) -> bool:
    for depth in reversed(range(2, len(place))):
        if place[depth - 1] in _ROW_LISTS and isinstance(place[depth], int):
            members = mutations.value_at(records, place[:depth])
            return place[depth] < len(members) and bool(members.pop(place[depth]))
    return False


def _array(records: list[Any]) -> str:
    return "[\n" + ",\n".join(map(json.dumps, records)) + "\n]\n"


def _indented(records: list[Any]) -> str:
    return "".join(json.dumps(each, indent=1 if isinstance(each, dict) else None) + "\n" for each in records)


def _parquet(content: Any) -> bytes:
    pl.DataFrame(content, infer_schema_length=None).write_parquet(out := io.BytesIO())
    return out.getvalue()


def _name(suffix: str) -> str:
    return f"aB3x_9Zq-1w.{suffix}"  # a video's id, which some formats take from the name


def _is_record(row: list[str], header: list[str] | None) -> bool:
    return bool("".join(row).strip().strip("\ufeff")) and row != header


def _damaged(text: str, layer: str, rng: Random) -> bytes:
    damage = {"lines": mutations.mutate_lines, "bytes": mutations.mutate_bytes}.get(layer)
    return damage(text.encode(), rng) if damage else text.encode()


def _text(data: bytes) -> str:
    return data.decode("utf-8-sig", "replace").rstrip("\x1a")


def _encoded(data: bytes, layer: str, rng: Random) -> bytes:
    if layer == "bytes" or rng.random() < 0.85:
        return data
    return rng.choice((_text(data).encode("utf-16"), data.replace(b"\n", b"\r\n"), b"\xef\xbb\xbf" + data))
