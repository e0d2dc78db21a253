"""Which column holds which field."""

from collections.abc import Mapping, Sequence

import polars as pl

from shillscope_loaders.files.file import File
from shillscope_loaders.records.post_synonyms import BARE_PROFILE, POST_MARKS, ROLES, TOOLS
from shillscope_loaders.records.rows import fold
from shillscope_loaders.records.synonyms import SYNONYMS
from shillscope_loaders.tables.evidence import Evidence
from shillscope_loaders.tables.fields import as_text
from shillscope_tables.kinds import SCHEMAS, TIME

_DAYS, _CLOCKS = ("date", "day"), ("time", "timeofday", "clock", "hour")
_CHANNELS = ("channelid", "channel", "channelusername", "channelname", "threadid")
_SMALL_NUMBER = r"^\d{1,8}$"


def fields_of(kind: str) -> Sequence[str]:
    """What --map can name."""
    return list(ROLES if kind == "posts" else SYNONYMS[kind])


def map_kind(
    kind: str, seen: Evidence, chosen: Mapping[str, str], values: Mapping[str, str]
) -> dict[str, str]:
    """The column of each field of this kind, apart from those that --value gives."""
    synonyms = _post_names(seen) if kind == "posts" else SYNONYMS[kind]
    if kind == "users" and {"timestamputc", "localtime"} <= seen.names:  # minet's time of creation
        synonyms = {**synonyms, "created_at": ("timestamputc",)}
    wanted = {field: names for field, names in synonyms.items() if field not in values}
    chosen = {field: column for field, column in chosen.items() if field in synonyms}
    mapping = match_columns(wanted, seen.columns, chosen, seen)
    for field, column in mapping.items():
        if SCHEMAS[kind].get(field) == TIME and field not in chosen:
            mapping[field] = _with_clock(column, seen)
    if kind == "users" and "id" not in mapping and "id" in wanted and "handle" in mapping:
        mapping["id"] = mapping["handle"]
    return _settle_posts(mapping, seen, chosen) if kind == "posts" else mapping


def match_columns(
    synonyms: Mapping[str, Sequence[str]],
    columns: Sequence[str],
    chosen: Mapping[str, str],
    seen: Evidence | None = None,
) -> dict[str, str]:
    """Give each field its best-named column that no other field has taken, and whose values suit it."""
    mapping = dict(chosen)
    free = {fold(column): column for column in reversed(columns) if column not in chosen.values()}
    for field, names in synonyms.items():
        named = [] if field in mapping else [free[name] for name in names if name in free]
        if column := seen.best(field, named) if seen else next(iter(named), None):
            mapping[field] = free.pop(fold(column))
    return mapping


def _post_names(seen: Evidence) -> dict[str, Sequence[str]]:
    names: dict[str, Sequence[str]] = dict(ROLES)
    if not seen.names.isdisjoint(ROLES["followers_count"]):
        names |= {role: ROLES[role] + bare for role, bare in BARE_PROFILE.items()}
    if seen.names.isdisjoint(POST_MARKS):  # elsewhere a `source` may be a newspaper or a collector
        names["client"] = [name for name in names["client"] if name != "source"]
    by_name = {fold(column): column for column in seen.columns}
    rows = [str(number) for number in range(seen.height + 1)]
    if not seen.names.isdisjoint(("tweetid", "statusid")) and seen.values(by_name.get("id", "")) in (
        rows[1:],
        rows[:-1],
    ):  # `id` only numbers the rows
        names["id"] = [name for name in names["id"] if name != "id"]
    for mark in seen.names.intersection(TOOLS):
        names |= TOOLS[mark]
    return names


def _settle_posts(mapping: dict[str, str], seen: Evidence, chosen: Mapping[str, str]) -> dict[str, str]:
    """What only the roles together can show."""
    own = mapping.get("retweet_of", "")
    if fold(own) == "retweetid" and "retweet_of" not in chosen and seen.distinct(own) == seen.height > 1:
        del mapping["retweet_of"]  # every row has one of its own, so it is not the original's
    if fold(mapping.get("handle", "")) in ("author", "user") and seen.is_number(mapping["handle"]):
        del mapping["handle"]
    if "id" not in mapping or "chat" in chosen:
        return mapping
    # Telegram and its like number each chat's messages from 1.
    is_local = seen.share(mapping["id"], _SMALL_NUMBER) == 1
    by_name = {fold(column): column for column in seen.columns}
    chat = mapping.pop("chat", None) or next((by_name[n] for n in ROLES["chat"] if n in by_name), None)
    is_telegram = not seen.names.isdisjoint(("forwards", "fwdfrom", "authorforwardedfromname"))
    for column in (by_name[name] for name in _CHANNELS if name in by_name):
        repeats = fold(mapping["id"]) == "messageid" or seen.clashes(mapping["id"], column)
        if is_telegram or (repeats and fold(column) != "threadid"):
            chat = chat or column
    if is_telegram:
        mapping.pop("thread", None)  # it is the chat
    return mapping | ({"chat": chat} if chat and is_local else {})


def _with_clock(column: str, seen: Evidence) -> str:
    """`date+time` where the day and the time of day have a column each, and `+timezone` if that has too."""
    name, folded = fold(column), {fold(each): each for each in seen.columns}
    if seen.share(column, r"\d[\sT]+\d\d?:\d\d"):  # it has both
        return column
    pairs = [(day, clock) for day in _DAYS for clock in _CLOCKS if name in (day, clock)]
    stem = name.removesuffix("date").removesuffix("time")
    pairs += [(f"{stem}date", f"{stem}time"), (name, f"{name}time"), (name, "time")]
    for day, clock in ((folded.get(day), folded.get(clock)) for day, clock in pairs):
        if (
            day
            and clock
            and day != clock
            and seen.share(clock, r"^\d\d?:\d\d[^/]*$")
            and not seen.share(day, ":")
        ):
            zone = folded.get("timezone", "")
            return f"{day}+{clock}" + (f"+{zone}" if seen.share(zone, r"^[+-]\d\d:?\d\d$") == 1 else "")
    return column


def find_column(file: File, columns: Sequence[str], name: str) -> str:
    """The column that --map means: by name, by number, or `date+time` for two."""
    if name in columns:
        return name
    if name.isdecimal() and 1 <= int(name) <= len(columns):
        return columns[int(name) - 1]
    if name.count("+") in (1, 2):
        return "+".join(find_column(file, columns, part) for part in name.split("+"))
    for column in columns:
        if fold(column) == fold(name):
            return column
    raise file.error(f"--map names the column {name!r}, but the columns are {list_columns(columns)}")


def list_columns(columns: Sequence[str]) -> str:
    shown = ", ".join(repr(column[:40]) for column in columns[:30])
    return shown + (f" and {len(columns) - 30} more" if len(columns) > 30 else "")


def unused_columns(columns: Sequence[str], mapping: Mapping[str, str]) -> list[str]:
    used = {part for column in mapping.values() for part in (column, *column.split("+"))}
    return [column for column in columns if column not in used]


def cells_of(frame: pl.DataFrame, column: str, height: int) -> pl.Series:
    if column in frame.columns:
        return frame[column]
    parts = column.split("+")
    if set(parts) <= set(frame.columns):
        day, *rest = (as_text(frame[part]).fill_null("") for part in parts)
        return pl.select(pl.concat_str(day.str.strip_suffix(" 00:00:00"), *rest, separator=" ")).to_series()
    return pl.repeat(None, height, dtype=pl.String, eager=True)
