"""The comments detector on real comments and chat, and on attacks and honest repeaters planted among them."""

from collections.abc import Sequence

from benchmarks.accuracy.comments import ablation, motifs, planted, real, unseen
from benchmarks.accuracy.comments.data import youtube_2013, youtube_2013_labels
from benchmarks.common import AccuracyRow

__all__ = ["PEER", "measure", "youtube_2013", "youtube_2013_labels"]

PEER = (
    "text similarity alone: every group of near-copies, at the size and length that give the best F1 on "
    "each real set; on planted cases, at those best for youtube-2013"
)


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    real_rows, peer = real.measure(seeds[0])
    return [
        *real_rows,
        *unseen.measure(),
        *planted.measure(seeds[:3], peer),
        *ablation.measure(),
        *motifs.measure(seeds[0]),
    ]
