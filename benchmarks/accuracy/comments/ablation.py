"""How many accounts pass the card's threshold when one measure is taken away."""

import polars as pl

from benchmarks.accuracy.comments import fit
from benchmarks.accuracy.comments.data import LABELLED
from benchmarks.common import AccuracyRow


def measure() -> list[AccuracyRow]:
    shipped = fit.shipped()

    def passing(weights: dict[str, float]) -> dict[str, int]:
        counts = dict.fromkeys(("real spam", "planted spam", "others"), 0)
        for name, examples in fit.examples().items():
            is_spam = examples.worst(weights).filter(pl.col("points") >= weights["finding"])["is_spam"]
            counts["real spam" if name in LABELLED else "planted spam"] += int(is_spam.sum())
            counts["others"] += int((1 - is_spam).sum())
        return counts

    whole = passing(shipped)
    return [
        AccuracyRow(f"without `{name}`", f"change in {whole[which]:,} {which} flagged", count - whole[which])
        for name in fit.NAMES
        for which, count in passing(shipped | {name: 0}).items()
        if count != whole[which] or which == "real spam"
    ]
