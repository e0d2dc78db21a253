"""Refusing a run that would not fit, before the system kills it."""

import os
from collections.abc import Callable, Collection, Mapping

from shillscope import machine
from shillscope.errors import ShillscopeError, UsageError

# Peak bytes of the Python process for each row: rough, and on the high side.
_BASE = 600 << 20
_BYTES_A_ROW = {"users": 1200, "follows": 160, "retweets": 100, "comments": 1500, "snapshots": 200}


def estimate(sizes: Mapping[str, int], tables: Collection[str]) -> int:
    return _BASE + sum(cost * sizes.get(t, 0) for t, cost in _BYTES_A_ROW.items() if t in (*tables, "users"))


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
