"""Properties of the id, time and number parsers."""

from datetime import UTC, datetime, timedelta, timezone
from email.utils import format_datetime
from zoneinfo import ZoneInfo

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shillscope_loaders.files.file import File
from shillscope_loaders.source import ReadOptions
from shillscope_loaders.tables.fields import parse_counts, parse_flags, parse_ids, parse_numbers
from shillscope_loaders.tables.times import TimeReader

REFUSED = "refused"
instants = st.datetimes(datetime(1990, 1, 2), datetime(2060, 1, 1), timezones=st.just(UTC))
seconds = instants.map(lambda time: time.replace(microsecond=0))


def outcome(parse, *cells):
    values, faults = parse(pl.Series(cells, dtype=pl.String))
    return [REFUSED if any(where[at] for where, _ in faults) else values[at] for at in range(len(cells))]


def times(**options):
    reader = TimeReader(File("f", 0, None, None), ReadOptions(**options), lambda: iter(()))
    return lambda column: reader.parse(column, pl.Series(range(len(column))))[0]


@given(
    st.lists(
        st.from_regex(r"[0-9]{1,25}|[0-9a-f]{1,12}|[A-Za-z_@:/+-][\w=+/-]{0,20}", fullmatch=True), min_size=1
    )
)
def test_ids_are_kept_exactly(ids):
    assert outcome(parse_ids, *ids, None) == [*ids, None]


@given(st.integers(0, 2**64))
def test_an_id_that_went_through_a_float_is_right_or_refused(number):
    spellings = (
        repr(float(number)),
        f"{float(number):.1f}",
        f"{number:.2E}",
        f"{number:.5E}".replace(".", ","),
    )
    assert set(outcome(parse_ids, *spellings)) <= {str(number), REFUSED}
    assert number >= 10**15 or outcome(parse_ids, spellings[0]) == [str(number)]


@given(st.integers(0, 10**15), st.sampled_from([",", " ", "\u00a0", "'", "."]))
def test_counts_survive_grouping(number, mark):
    assert outcome(parse_counts, f"{number:,}".replace(",", mark), "1.234", f"{number}.0") == [
        number,
        1234,
        number,
    ]


@given(st.integers(0, 9999), st.sampled_from([("K", 100), ("m", 10**5), (" B", 10**8)]))
def test_abbreviated_counts_are_exact(tenths, scale):
    assert outcome(parse_counts, f"{tenths // 10}.{tenths % 10}{scale[0]}") == [tenths * scale[1]]


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_decimal_comma_is_right_or_refused(number):
    with_point, with_comma = outcome(parse_numbers, repr(number), repr(number).replace(".", ","))
    assert with_point == number
    assert with_comma in (number, REFUSED)


def test_unclear_numbers_are_refused():
    assert set(outcome(parse_counts, "-1", "1.5", "12.000", "1,23", "9" * 20, "many")) == {REFUSED}
    assert outcome(parse_numbers, "1,234", "0,125", "inf", "n/a", "50%") == [
        REFUSED,
        0.125,
        REFUSED,
        None,
        0.5,
    ]
    assert outcome(parse_flags, "TRUE", "0", "maybe", "") == [True, False, REFUSED, None]


@given(seconds, st.integers(-48, 56))
def test_one_instant_in_many_spellings(time, quarters):
    local = time.astimezone(timezone(timedelta(minutes=15 * quarters)))
    epoch = int(time.timestamp())
    patterns = (
        "%a %b %d %H:%M:%S %z %Y",
        "%Y/%m/%d %H:%M:%S %z",
        "%B %d, %Y at %I:%M:%S %p %z",
        "%Y%m%dT%H%M%S%z",
    )
    spellings = [
        local.isoformat(),
        local.isoformat(" "),
        format_datetime(local),
        *map(local.strftime, patterns),
    ]
    spellings += [f"{epoch}{tail}" for tail in ("", ".0", "000", "000000", "000000000")]
    spellings += [time.strftime("%Y-%m-%d %H:%M:%S UTC"), time.strftime("%d-%b-%Y %H:%M:%S").upper()]
    assert outcome(times(), *spellings) == [time] * len(spellings)


@given(instants)
def test_microseconds_are_kept(time):
    micros = int(time.replace(microsecond=0).timestamp()) * 10**6 + time.microsecond
    assert (
        outcome(times(), time.isoformat(), str(micros), f"{micros // 10**6}.{time.microsecond:06}")
        == [time] * 3
    )


@given(seconds, st.sampled_from([("dmy", "%d/%m/%Y %H:%M:%S"), ("mdy", "%m-%d-%y %I:%M:%S %p")]))
def test_the_date_order_is_obeyed(time, order):
    assert outcome(times(date_order=order[0]), time.strftime(order[1])) == [time]


@given(seconds.filter(lambda time: time.year < 2037), st.sampled_from(["America/New_York", "Asia/Kolkata"]))
def test_zoneless_times_agree_with_zoneinfo(time, zone):
    local = time.astimezone(ZoneInfo(zone)).replace(fold=0)
    assert outcome(times(timezone=zone), local.strftime("%Y-%m-%d %H:%M:%S")) == [local.astimezone(UTC)]


def test_a_zone_may_be_an_offset():
    assert outcome(times(timezone="+08:00"), "2012-09-16 15:05") == [datetime(2012, 9, 16, 7, 5, tzinfo=UTC)]


@pytest.mark.parametrize(
    "cell",
    [
        "02月06日 17:45",
        "2021-02-30",
        "2021",
        "1.62388E+09",
        "10:15",
        "2021-03-04 10:00 CST",
        "9" * 19,
        "-5",
    ],
)
def test_what_names_no_instant_is_refused(cell):
    assert outcome(times(), cell) == [REFUSED]


@given(
    st.lists(st.text("0123456789 :/.,-+TZeapm٣²", max_size=24) | st.text(max_size=8), min_size=1, max_size=20)
)
def test_a_value_is_never_dropped_in_silence(cells):
    for parse in (parse_counts, parse_numbers, times(date_order="dmy")):
        for cell, result in zip(cells, outcome(parse, *cells), strict=True):
            assert result is not None or not any(map(str.isdigit, cell)) or cell.strip().endswith("m")
