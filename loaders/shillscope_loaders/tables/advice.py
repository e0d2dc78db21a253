"""One command to paste, with every option that a file lacks and our best guess at each."""

import re
from collections.abc import Mapping, Sequence

from shillscope_loaders.files.file import File
from shillscope_loaders.records.rows import fold
from shillscope_loaders.shell import COMMAND, quoted
from shillscope_loaders.source import ReadOptions
from shillscope_loaders.tables.columns import unused_columns
from shillscope_loaders.tables.evidence import Evidence
from shillscope_loaders.tables.losses import VITAL
from shillscope_loaders.tables.reading import Reading
from shillscope_loaders.tables.spellings import DAY_AND_MONTH
from shillscope_tables.kinds import REQUIRED

_SUREST = ("at", "created_at", "text", "post_id", "id")  # these choose their columns first
_ACCOUNT = "user|author|owner|account|from|sender|poster|handle|name|channel|retweeter|who|by$"
_POST = "post|video|tweet|status|thread|article|original|media|url|link"
_TIME = "time|date|created|published|posted"
_NO_ID = "count|likes?$|replies|views|score|total|lang|type"


def to_paste(
    file: File, seen: Evidence, options: ReadOptions, reading: Reading, has_header: bool = True
) -> str:
    """The end of a refusal."""
    kind, mapping = reading.kind, dict(reading.mapping)
    settled = {*mapping, *options.columns, *options.values}
    vital = VITAL.get(kind, ())
    lacking = [name for name in dict.fromkeys((*vital, *reading.missing)) if name not in settled]
    columns = {} if has_header else {name: at for name, at in mapping.items() if name not in options.columns}
    values: dict[str, str] = {}
    for name in sorted(lacking, key=lambda name: (*_SUREST, name).index(name)):
        if column := guess(name, seen, unused_columns(seen.columns, mapping)):
            columns[name] = mapping[name] = column
        elif name in reading.missing and name in ("post_id", "followee_id"):
            values[name] = "ID"
        elif name in reading.missing:
            columns[name] = "COLUMN"
    order = (*REQUIRED[kind], *vital)
    columns = dict(sorted(columns.items(), key=lambda pair: (*order, pair[0]).index(pair[0])))
    time = mapping.get("at") or mapping.get("created_at") or ""
    asks_order = not options.date_order and _is_order_open(seen.values(time.split("+")[0]))
    blanks = [word for word in ("ID", "COLUMN") if word in (*values.values(), *columns.values())]
    check = "Check this guess" + (f", fill in {' and '.join(blanks)}," if blanks else "")
    return f".\n{check} and run:\n" + command(file, options, kind, columns, values, asks_order)


def command(
    file: File,
    options: ReadOptions,
    kind: str,
    columns: Mapping[str, str],
    values: Mapping[str, str],
    asks_order: bool = False,
) -> str:
    path = str(file.path or file.base_name)  # a member of an archive has to be unpacked first
    words = [f"./{path}" if path.startswith("-") else path, "--kind", kind]
    for option, pairs in (
        ("--map", {**options.columns, **columns}),
        ("--value", {**options.values, **values}),
    ):
        words += [word for field, text in pairs.items() for word in (option, f"{field}={text}")]
    others = {
        "--timezone": options.timezone,
        "--date-order": "dmy" if asks_order else options.date_order,
        "--encoding": options.encoding,
        "--prefix": options.prefix,
    }
    words += [word for option, text in others.items() if text for word in (option, text)]
    return COMMAND + " ".join(map(quoted, words))


def map_option(field: str, column: str) -> str:
    return "--map " + quoted(f"{field}={column}")


def guess(field: str, seen: Evidence, free: Sequence[str]) -> str | None:
    """The free column whose values, and then whose name, best suit the field."""
    free = [column for column in free if seen.values(column)]

    def says(column: str, words: str) -> bool:
        return re.search(words, fold(column)) is not None

    if field in ("at", "created_at"):
        times = [
            c for c in free if seen.is_time(c) or (says(c, _TIME) and seen.mostly(c, r"\d[:/-]\d|\d \w"))
        ]
        times = [c for c in times if not seen.is_number(c) or not says(c, f"id$|{_ACCOUNT}")]
        return max(times, key=lambda c: (not seen.is_number(c), seen.distinct(c)), default=None)
    if field == "text":
        texts = [
            c for c in free if seen.is_prose(c) or (says(c, "text|comment|body") and not seen.is_number(c))
        ]
        return max(texts, key=lambda c: sum(map(len, set(seen.values(c)))), default=None)
    ids = [c for c in free if not says(c, _NO_ID) and (seen.may_be_id(c) or says(c, _ACCOUNT))]
    ids = [c for c in ids if seen.height < 3 or not _numbers_rows(seen.values(c))] or ids
    if field == "post_id":
        ids = [c for c in ids if says(c, _POST) or not (seen.is_unique(c) or says(c, _ACCOUNT))]
        return max(ids, key=lambda c: (says(c, _POST), says(c, "id"), -seen.distinct(c)), default=None)
    if field == "id":
        return max(ids, key=lambda c: (seen.distinct(c), says(c, "id"), _length(seen, c)), default=None)
    if field in ("user_id", "author_id"):
        # A row's own id is all of one length and never repeats, which accounts' ids seldom manage.
        ids = [c for c in ids if says(c, _ACCOUNT) or not says(c, f"id$|{_POST}")]
        return max(
            ids,
            key=lambda c: (says(c, _ACCOUNT), says(c, "id$"), _length(seen, c) > 3, not _is_serial(seen, c)),
            default=None,
        )
    return next(iter(ids if field.endswith("_id") else free), None)


def _length(seen: Evidence, column: str) -> int:
    return max(map(len, seen.values(column)))


def _numbers_rows(values: list[str]) -> bool:
    return any(values == [str(start + place) for place in range(len(values))] for start in (0, 1))


def _is_serial(seen: Evidence, column: str) -> bool:
    return seen.is_unique(column) and len(set(map(len, seen.values(column)))) == 1


def _is_order_open(dates: list[str]) -> bool:
    pairs = [tuple(map(int, found.groups())) for date in dates if (found := re.search(DAY_AND_MONTH, date))]
    return any(first != second for first, second in pairs) and max(map(max, pairs)) <= 12
