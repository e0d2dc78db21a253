"""Numbers and names as people read them, in the terminal and in the report."""

from typing import Any


def readable(value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(readable, value)) or "-"
    if isinstance(value, int | float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)


def score(value: float | None) -> str:
    """Rounded down, so that a score below the threshold never reads as the threshold."""
    return "-" if value is None else f"{int(value * 100 + 1e-9) / 100:.2f}"
