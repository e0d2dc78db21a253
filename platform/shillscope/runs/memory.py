"""Refusing a run that would not fit, before the system kills it."""

import os
from collections.abc import Callable, Collection, Mapping

from shillscope import machine
from shillscope.errors import ShillscopeError, UsageError
from shillscope_tables.kinds import EVENTS

# Bytes of the Python process: measured peaks, rounded up. A post's text is priced as a comment.
_BASE = 600 << 20
_COSTS = {**EVENTS, "post_texts": EVENTS["comments"]}
_HELD_A_ROW = {"users": 400, "snapshots": 80} | {name: cost.held_bytes for name, cost in _COSTS.items()}
_WORK_A_ROW = {"users": 900, "snapshots": 120} | {name: cost.work_bytes for name, cost in _COSTS.items()}


def estimate(sizes: Mapping[str, int], tables: Collection[str]) -> int:
    """Every table is held throughout, but the detectors work one after another."""
    sizes = {**sizes, "post_texts": sizes.get("posts", 0)}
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
            "to what it may use. Or give the files to `shillscope scan PATH... --spark MASTER`, which "
            "judges them a part at a time."
        )


def _allowed() -> int:
    stated = os.environ.get("SHILLSCOPE_MEMORY_GB")
    try:
        return int(float(stated) * machine.GB) if stated else machine.available_memory()
    except (ValueError, OverflowError):
        raise UsageError(f"SHILLSCOPE_MEMORY_GB must be a number, not {stated!r}.") from None
