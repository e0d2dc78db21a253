"""Untouched real follow graphs and crawls of them, then rings planted in them, then each stage taken away."""

from collections.abc import Sequence

from benchmarks.accuracy.lockstep import ablations, crawls, dense, honest, returned, timed
from benchmarks.common import AccuracyRow

PEER = f"Fraudar (UGFraud), the best choice among its first {dense.FRAUDAR_BLOCKS} blocks"


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    return [
        row for part in (honest, crawls, returned, timed, dense, ablations) for row in part.measure(seeds)
    ]
