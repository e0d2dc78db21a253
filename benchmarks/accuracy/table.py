"""Accuracy rows as the tables of docs/accuracy.md."""

import math

from benchmarks.common import AccuracyRow


def as_markdown(part: str, peer: str, rows: list[AccuracyRow]) -> str:
    lines = [
        f"### {part}",
        "",
        f"Peer: {peer}",
        "",
        "| Case | Measure | Ours | Paper's settings | Peer | Target |",
    ]
    lines.append("|---|---|--:|--:|--:|---|")
    for row in rows:
        cells = [row.case, row.measure, *map(_figure, (row.ours, row.paper, row.peer)), _target(row)]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def _figure(value: float | None) -> str:
    if value is None:
        return ""
    if math.isinf(value):
        return "none"
    if value == round(value):
        return f"{value:,.0f}"
    return f"{value:.4f}" if abs(value) < 0.02 else f"{value:.3f}"


def _target(row: AccuracyRow) -> str:
    bounds = [
        f"{sign} {bound:.3g}"
        for sign, bound in (("≥", row.at_least), ("≤", row.at_most))
        if bound is not None
    ]
    too_low = row.at_least is not None and not row.ours >= row.at_least
    too_high = row.at_most is not None and not row.ours <= row.at_most
    return ", ".join(bounds) + (" **missed**" if too_low or too_high else "")
