"""Times, a column at a time."""

import re
from collections.abc import Callable, Iterator
from datetime import UTC, datetime

import polars as pl

from shillscope_loaders.files.file import File
from shillscope_loaders.source import ReadOptions
from shillscope_loaders.tables.fields import Parsed, blank_to_null, fill_gaps, nullify
from shillscope_loaders.tables.spellings import DAY_AND_MONTH, RELATIVE, ZONE_WORDS, to_iso
from shillscope_tables.kinds import TIME

_EARLIEST, _LATEST = datetime(1970, 1, 1, tzinfo=UTC), datetime(2100, 1, 1, tzinfo=UTC)
_DAYS_BEFORE_1970 = 25_569  # spreadsheets count from 30 December 1899
_ISO = r"^\d{4}-\d\d-\d\d([T ]\d\d:\d\d:\d\d(\.\d{1,9})?(Z|[+-]\d\d:?\d\d)?)?$"
_TWITTER = r"^[A-Z][a-z]{2} [A-Z][a-z]{2} \d\d \d\d:\d\d:\d\d [+-]\d{4} \d{4}$"
_COMPACT = r"^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d([0-2]\d[0-5]\d[0-5]\d)?$"
# A power of ten is taken only with enough digits to hold the second: 1.62388E+09 has lost hours.
_EPOCH = r"^(\d{1,19}([.,]\d+)?|\d\.\d{9,}[eE]\+?\d\d?)$"

Columns = Iterator[tuple[pl.Series, pl.Series]]  # values, and the line of each


class TimeReader:
    """Reads the times of one file, in which day and month keep one order throughout."""

    def __init__(self, file: File, options: ReadOptions, all_times: Callable[[], Columns]) -> None:
        self.file, self.options, self.all_times = file, options, all_times
        self.date_order = options.date_order
        self.counts_seconds = False

    def parse(self, column: pl.Series, lines: pl.Series) -> tuple[Parsed, pl.Series]:
        """The times, and which are only estimates."""
        nowhere = pl.repeat(False, len(column), eager=True)
        if isinstance(column.dtype, pl.Datetime) and column.dtype.time_zone:
            return _in_range(column.dt.convert_time_zone("UTC").cast(TIME), []), nowhere
        text = blank_to_null(column)
        values = pl.repeat(None, len(text), dtype=TIME, eager=True)
        faults: list[tuple[pl.Series, str]] = []
        rest, blurred = text, nowhere
        is_epoch = text.str.contains(_EPOCH)
        if is_epoch.any() and self._are_day_numbers(numbers := nullify(text, ~is_epoch)):
            rest, blurred = self._from_day_numbers(numbers).fill_null(text), _has_no_seconds(numbers)
        elif is_epoch.any():
            is_epoch &= ~text.str.contains(_COMPACT)
            values = self._epochs(nullify(text, ~is_epoch), faults)
            rest = nullify(text, is_epoch)
        if rest.null_count() < len(rest) and (is_twitter := rest.str.contains(_TWITTER)).any():
            values = values.fill_null(_strptime(nullify(rest, ~is_twitter), "%a %b %d %H:%M:%S %z %Y"))
            rest = nullify(rest, values.is_not_null())
        day_only = relative = nowhere
        if rest.null_count() < len(rest):
            iso = self._iso(rest, lines)
            day_only = (iso.str.len_bytes() == 10).fill_null(False)
            values = values.fill_null(self._from_iso(iso, day_only, faults))
            if iso.null_count() > rest.null_count():
                relative = (iso.is_null() & rest.str.contains(RELATIVE)).fill_null(False)
        if relative.any():
            self.file.note(
                "Times such as '2 years ago' name no instant; those rows are approximate, without a time."
            )
        if (unread := text.is_not_null() & values.is_null() & ~relative).any():
            if not self.options.timezone:
                cause = "names a zone that has several meanings, so give --timezone"
                faults.append((unread & text.str.contains(ZONE_WORDS), cause))
            faults.append((unread, "is not a full date or time"))
        return _in_range(values, faults), day_only | relative | blurred

    def _are_day_numbers(self, text: pl.Series) -> bool:
        """Days from 1982 to 2064, unless the file has counted seconds from a start of its own."""
        short = not self.counts_seconds and text.head(100).str.contains(r"^[3-6](\d{4}\b|\.\d+[eE])").all()
        return bool(short and _numbers(text).is_between(30_000, 60_000).all())

    def _from_day_numbers(self, text: pl.Series) -> pl.Series:
        self.file.note("Times such as 45365.39367 were read as a spreadsheet's day numbers.")
        seconds = ((_numbers(text) - _DAYS_BEFORE_1970) * 86_400).round().cast(pl.Int64)
        return pl.from_epoch(seconds).dt.to_string("%Y-%m-%dT%H:%M:%S")

    def _epochs(self, text: pl.Series, faults: list[tuple[pl.Series, str]]) -> pl.Series:
        whole = text.cast(pl.Int64, strict=False)
        number = _numbers(text)
        size, exact = pl.col("number"), pl.col("whole")
        micros = (
            pl.when(size < 1e11)
            .then((size * 1e6).round().cast(pl.Int64, strict=False))
            .when(size < 1e14)
            .then((size * 1e3).round().cast(pl.Int64, strict=False))
            .when(size < 1e17)
            .then(size.cast(pl.Int64, strict=False))
            .otherwise(pl.coalesce(exact // 1000, (size / 1e3).cast(pl.Int64, strict=False)))
        )
        if number.is_between(1970, 2100).all():
            faults.append((text.is_not_null(), "is only a year"))
        elif (number < 1e8).any():
            self.counts_seconds = True
            self.file.note("Some times are small numbers, and were read as seconds since 1 January 1970.")
        return pl.DataFrame({"whole": whole, "number": number}).select(micros).to_series().cast(TIME)

    def _iso(self, text: pl.Series, lines: pl.Series) -> pl.Series:
        is_iso = text.str.contains(_ISO)
        iso = nullify(text, ~is_iso).str.replace(" ", "T", literal=True)
        if is_iso.all():
            return iso
        if not self.options.date_order and text.str.contains(DAY_AND_MONTH).any():
            self._settle_order(text, lines)
        iso = fill_gaps(iso, text, lambda cell: to_iso(cell, self.date_order))
        if self.options.timezone and iso.null_count() > text.null_count():  # it says what IST or CST means
            bare = text.str.replace(ZONE_WORDS, "${1}")
            iso = fill_gaps(iso, bare, lambda cell: to_iso(cell, self.date_order))
        return iso

    def _from_iso(
        self, iso: pl.Series, day_only: pl.Series, faults: list[tuple[pl.Series, str]]
    ) -> pl.Series:
        if day_only.any():
            iso = (iso + "T00:00:00").zip_with(day_only, iso)
        if iso.str.ends_with("Z").all():
            return _local(iso.str.strip_suffix("Z")).dt.replace_time_zone("UTC")
        zoned = iso.str.contains(r"(Z|[+-]\d\d:?\d\d)$")
        values = _strptime(nullify(iso, ~zoned), "%Y-%m-%dT%H:%M:%S%.f%#z")
        if zoned.all():
            return values
        zone = self.options.timezone or "UTC"
        advice = "" if self.options.timezone else "; --timezone names another zone"
        self.file.note(f"Times without a zone were read as {zone}{advice}.")
        local = _local(nullify(iso, zoned))
        if offset := fixed_offset(zone):
            return values.fill_null(local.dt.offset_by(f"{-offset}m").dt.replace_time_zone("UTC"))
        zone = "UTC" if offset == 0 else zone
        placed = local.dt.replace_time_zone(zone, ambiguous="earliest", non_existent="null")
        faults.append(
            (local.is_not_null() & placed.is_null(), f"is a time that the clocks skipped in {zone}")
        )
        if (
            zone != "UTC"
            and (placed != local.dt.replace_time_zone(zone, ambiguous="latest", non_existent="null")).any()
        ):
            self.file.note(
                "Some times fall in the hour that repeats when clocks go back; the first was taken."
            )
        return values.fill_null(placed.dt.convert_time_zone("UTC"))

    def _settle_order(self, text: pl.Series, lines: pl.Series) -> None:
        unsettled = self._weigh_order(text, lines)
        if unsettled is None or self.date_order:
            return
        for later, later_lines in self.all_times():
            if later.dtype == pl.String:
                self._weigh_order(later, later_lines)
            if self.date_order:
                return
        raise self.file.error(
            f"{text[unsettled]!r} could be day first or month first, and no row settles it; "
            "give --date-order dmy or --date-order mdy",
            lines[unsettled],
        )

    def _weigh_order(self, text: pl.Series, lines: pl.Series) -> int | None:
        """Learn the order from these values; return the place of one that depends on it."""
        first, second = text.str.extract_groups(DAY_AND_MONTH).struct.unnest().cast(pl.Int32, strict=False)
        for order, day, month in (("dmy", first, second), ("mdy", second, first)):
            proof = (day.is_between(13, 31) & (month <= 12)).arg_true()
            if len(proof) and self.date_order not in (None, order):
                raise self.file.error(
                    f"some dates put the day first and some the month, such as {text[proof[0]]!r}; "
                    "give --date-order dmy or --date-order mdy",
                    lines[proof[0]],
                )
            if len(proof):
                self.date_order = order
                self.file.note(f"Dates were read {'day' if order == 'dmy' else 'month'} first.")
        depends = ((first != second) & (first <= 12) & (second <= 12)).arg_true()
        return depends[0] if len(depends) else None


def fixed_offset(zone: str) -> int | None:
    """Minutes east of UTC for `+08:00`, `UTC+8` and the like; None for a zone's name."""
    found = re.fullmatch(r"(?i)(?:utc|gmt|z)?(?:([+-])(0?\d|1[0-4])(?::?([0-5]\d))?)?", zone)
    if not found:
        return None
    return (int(found[2] or 0) * 60 + int(found[3] or 0)) * (-1 if found[1] == "-" else 1)


def _numbers(text: pl.Series) -> pl.Series:
    return text.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)


def _has_no_seconds(day_numbers: pl.Series) -> pl.Series:
    """A second is the fifth decimal of a day."""
    return day_numbers.is_not_null() & (not day_numbers.str.contains(r"[.,]\d{5}").any())


def _strptime(text: pl.Series, pattern: str) -> pl.Series:
    return text.str.to_datetime(pattern, time_unit="us", time_zone="UTC", strict=False, cache=False)


def _local(text: pl.Series) -> pl.Series:
    # Polars has a much faster parser for patterns of fixed width.
    pattern = "%Y-%m-%dT%H:%M:%S" + ("" if (text.str.len_bytes() == 19).all() else "%.f")
    return text.str.to_datetime(pattern, time_unit="us", strict=False, cache=False)


def _in_range(values: pl.Series, faults: list[tuple[pl.Series, str]]) -> Parsed:
    outside = ~values.is_between(_EARLIEST, _LATEST, closed="left")
    return Parsed(values, [*faults, (outside, "is not between 1970 and 2100")])
