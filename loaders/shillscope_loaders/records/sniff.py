"""Work out a text table's separator, and where its header is, if it has one."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

import polars as pl

from shillscope_loaders.files import limits
from shillscope_loaders.files.file import File
from shillscope_loaders.records.delimited import BLANKS, Dialect, read_rows, split_records
from shillscope_loaders.records.post_synonyms import WANTED_NAMES
from shillscope_loaders.records.rows import NothingToLoad, Table, distinct_names, fold
from shillscope_loaders.records.synonyms import KNOWN_NAMES
from shillscope_loaders.source import ReadOptions

SAMPLE_ROWS = 200
_TITLE_ROWS = 30
_CONTAINERS = {"\t": "TSV", ";": "CSV", "|": "CSV", ",": "CSV", BLANKS: "text"}  # the first wins a tie
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d+)?")

Record = tuple[int, int, list[str]]  # first line, the line after its last, fields


def text_table(file: File, head: str, options: ReadOptions) -> Table:
    head += "\n"
    declared = re.match(r'"?sep=([,;|\t])"?[,;\t]*\n', head, re.IGNORECASE)
    separators = [declared[1]] if declared else list(_CONTAINERS)
    readings = {sep: _records(head, sep, skip_first=bool(declared)) for sep in separators}
    separator = max(readings, key=lambda sep: _fitness(sep, readings[sep], options))
    if not declared and not _fitness(separator, readings[separator], options)[2]:
        separator = ","  # a single column
    records = readings[separator]
    header = find_header([fields for *_, fields in records], options)
    if header is None:
        records = [record for record in records if not _is_comment(record[2])]
        if not records:
            raise NothingToLoad("it has no rows")
        has_header = not starts_with_data([fields for *_, fields in records], file, options)
        width = _usual_width(records)
        if has_header:
            records = [record for record in records if len(record[2]) == width]
    else:
        records, has_header = records[header:], True
    start, after, names = records[0]
    if len(names) > limits.COLUMNS:
        raise file.error(f"it has more than {limits.COLUMNS} columns, which is the limit", start)
    if has_header:
        names[0] = names[0].lstrip("#% ")
        tails = [fields[len(names) :] for *_, fields in records[1:SAMPLE_ROWS]]
        if len(tails) > 1 and all(tail == [""] for tail in tails):
            names.append("")
            file.note("Each row ends in a separator that the header lacks; it was passed over.")
    columns = distinct_names(names if has_header else [""] * width)
    is_spaced = has_header and len(names) > 1 and all(name.startswith(" ") for name in names[1:])
    dialect = Dialect(separator, columns, after if has_header else start, has_header, is_spaced)
    preamble = "\n".join(head.split("\n", start)[: start - 1])
    body = [fields for *_, fields in records[has_header:] if len(fields) == len(columns)]
    sample = pl.DataFrame(body, schema=dict.fromkeys(columns, pl.String), orient="row")
    if has_header and any(line.strip(' ,;\t"') for line in preamble.split("\n")[bool(declared) :]):
        file.note(f"The header is on line {start}; the lines above it were passed over.")
    container = _CONTAINERS[separator] if len(columns) > 1 else "text"
    return Table(container, sample, lambda: read_rows(file, options.encoding, dialect), has_header, preamble)


def find_header(rows: Sequence[Sequence[str]], options: ReadOptions) -> int | None:
    """The first row that names columns, passing over titles, which name fewer and are narrower."""
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    for place, row in enumerate(rows[:_TITLE_ROWS]):
        known, filled = _known(row, options), sum(bool(cell.strip()) for cell in row)
        if _is_comment(row):
            if known >= 2 and len(row) == width and not any(map(_is_comment, rows[place + 1 : place + 2])):
                return place
        elif known >= 2 or (known and len(row) == width and (filled > 1 or width == 1)):
            return place
        elif len(row) == width and filled == width:
            return None
    return None


def starts_with_data(rows: Sequence[Sequence[str]], file: File, options: ReadOptions) -> bool:
    """Whether a first row without one known column name is data, rather than a header in other words."""
    width = Counter(map(len, rows)).most_common(1)[0][0]
    first, *rest = ([cell.strip() for cell in row] for row in rows if len(row) == width)
    if options.columns and all(column.isdecimal() for column in options.columns.values()):
        return any(re.search(r"\d", cell) for cell in first) or any(first[0] in row for row in rest)
    later_ids = {cell for row in rest for cell in row[:2]} - {""}

    def shape(cell: str) -> str:
        return re.sub(r"\d+", "9", cell)

    return bool(
        any(_NUMBER.fullmatch(cell) for cell in first)
        or later_ids.intersection(first[:2])
        or (rest and "9" in shape(first[0]) and shape(first[0]) == shape(rest[0][0]))
        or re.search(r"^out\.|\.edge(s|list)$", file.base_name)
    )


def _records(head: str, separator: str, skip_first: bool) -> list[Record]:
    if separator == BLANKS:
        lines = enumerate(islice(head.split("\n"), 5 * SAMPLE_ROWS), 1)
        return [(line, line + 1, text.split()) for line, text in lines if text.strip()]
    records, line = [], 1
    for start, end, fields in islice(split_records(head, separator, final=True), 5 * SAMPLE_ROWS):
        after = line + head.count("\n", start, end)
        if fields and "".join(fields).strip() and not (skip_first and line == 1):
            records.append((line, after, fields))
        line = after
    return records


def _fitness(separator: str, records: list[Record], options: ReadOptions) -> tuple[int, ...]:
    data = [record for record in records if not _is_comment(record[2])]
    if not data:
        return False, 0, False, 0
    width = _usual_width(data)
    regular = sum(len(fields) == width for *_, fields in data) if width > 1 else 0
    names = max(_known(fields, options) for *_, fields in data[:_TITLE_ROWS])
    if separator != BLANKS:
        return names >= 2, names if names >= 2 else 0, width > 1, regular, width
    # Blanks win only where no real separator does as well, as in lists that mix spaces and tabs.
    if any(re.search(r'[,;|"]', "".join(fields)) for *_, fields in data[:5]):
        return False, -1, False, 0
    names = _known(data[0][2], options) if len(data[0][2]) == width else 0
    is_table = width > 1 and regular > len(data) / 2
    all_numbers = all(map(_NUMBER.fullmatch, data[0][2]))
    return names >= 2, 2 if names >= 2 else 0, is_table, regular, width if all_numbers else 0


def _known(row: Sequence[str], options: ReadOptions) -> int:
    mapped = {fold(column) for column in options.columns.values() if not column.isdecimal()}
    names = [fold(cell) for cell in row if len(cell) < 100]
    known = sum(name in KNOWN_NAMES or name in mapped for name in names)
    # One of the collectors' many names may be a word in a row of data, but not three.
    collected = sum(name in WANTED_NAMES for name in set(names))
    return max(known, collected if collected >= 3 else 0)


def _usual_width(records: list[Record]) -> int:
    widths = Counter(len(fields) for *_, fields in records)
    return max(widths, key=lambda width: (widths[width], width > 1))


def _is_comment(row: Sequence[str]) -> bool:
    return row[0].startswith(("#", "%"))
