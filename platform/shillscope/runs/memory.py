"""Refusing a run that would not fit, before the system kills it."""

import os
from collections.abc import Callable, Collection, Mapping

from shillscope import machine
from shillscope.errors import ShillscopeError, UsageError

# Bytes of the Python process: measured peaks, rounded up. Comments are priced as real ones, which are long.
_BASE = 600 << 20
_HELD_A_ROW = {"users": 400, "follows": 40, "retweets": 40, "comments": 200, "snapshots": 80}
_WORK_A_ROW = {"users": 900, "follows": 110, "retweets": 40, "comments": 2000, "snapshots": 120}


def estimate(sizes: Mapping[str, int], tables: Collection[str]) -> int:
    """Every table is held throughout, but the detectors work one after another."""
    rows = {table: sizes.get(table, 0) for table in _HELD_A_ROW if table in (*tables, "users")}
    held = sum(count * _HELD_A_ROW[table] for table, count in rows.items())
    return _BASE + held + max(count * _WORK_A_ROW[table] for table, count in rows.items())


def check(
    tables: Collection[str], whole: Mapping[str, int], narrowed: Callable[[], Mapping[str, int]] | None
) -> None:
    """`narrowed` counts the subgraph, which takes a scan, so it is asked only if the whole is too large."""
    allowed = _allowed()
    needed = estimate(whole, tables)
    if needed > allowed and narrowed:
        needed = estimate(narrowed(), tables)
    if needed > allowed:
        raise ShillscopeError(
            f"This run needs about {needed / machine.GB:.1f} GB of memory and {allowed / machine.GB:.1f} GB "
            "is free. Narrow it with --detector, --since, --until or --around, or set SHILLSCOPE_MEMORY_GB "
            "to what it may use."
        )


def _allowed() -> int:
    stated = os.environ.get("SHILLSCOPE_MEMORY_GB")
    try:
        return int(float(stated) * machine.GB) if stated else machine.available_memory()
    except (ValueError, OverflowError):
        raise UsageError(f"SHILLSCOPE_MEMORY_GB must be a number, not {stated!r}.") from None
