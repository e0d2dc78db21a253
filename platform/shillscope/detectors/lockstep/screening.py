"""Telling a ring from the dense blocks that honest people form."""

import math

import numpy as np

from shillscope.detectors.lockstep.blocks import Block, Surveyor

_MIN_SIGNIFICANCE = 1.5
# People who know each other share interests too, so their block needs far more evidence.
_COHESIVE, _MIN_COHESIVE_SIGNIFICANCE = 0.5, 4.0
_MIN_LIFT = 3
_MAX_OVERLAP = 0.1
# Fame that is believed of an account that is no celebrity: the most in the paper's Table 1, or a few times
# what the ring gives it.
_MAX_FAME = 0.02
_MAX_FANS_PER_FOLLOWER = 2.5
_MIN_FAMOUS = 5  # with fewer, a scattering cannot be told from luck
_MIN_CELEBRITY = 15
_NEAR_CEILING = 0.7


def is_ring(block: Block) -> bool:
    """
    Too dense for chance, one-way, and with an edge: an honest core fades into accounts that follow a little
    less of it. Some fading is allowed where the block is far denser than expected and nobody follows back.
    """
    needed = _MIN_COHESIVE_SIGNIFICANCE if block.cohesion > _COHESIVE else _MIN_SIGNIFICANCE
    if block.significance < needed or block.lift < _MIN_LIFT or block.overlap > _MAX_OVERLAP:
        return False
    if block.sharpness >= 0.95:
        return block.reciprocity <= 0.3
    return block.sharpness >= 0.8 and block.lift >= 15 and block.reciprocity <= 0.05


def confidence(block: Block) -> float:
    """From 0.5 to 1, growing with significance and sharpness."""
    weight = 1 - math.exp(-block.significance / 2)
    return 0.5 + 0.5 * weight * block.sharpness**2 * (1 - block.reciprocity)


def celebrity_ceiling(in_degree: np.ndarray) -> float:
    """An account with more followers than this is among the graph's best known: anyone may follow it."""
    rank = min(round(1.5 * math.sqrt(len(in_degree))), len(in_degree))
    typical = np.median(in_degree[in_degree > 0]) if in_degree.any() else 0
    return float(max(np.partition(in_degree, -rank)[-rank], 2 * typical, _MIN_CELEBRITY))


def fame_ceiling(accounts: int, followers: int) -> float:
    return float(max(_MAX_FAME * accounts, _MAX_FANS_PER_FOLLOWER * followers))


def near_celebrities(block: Block, surveyor: Surveyor, ceiling: float) -> bool:
    """Whether the targets are only the tail of a list of well-known accounts that the ceiling cut through."""
    near = np.median(_outside_followers(block, surveyor)) > _NEAR_CEILING * ceiling
    return bool(near) and not surveyor.scattered(block.followers, block.targets)


def without_celebrities(block: Block, surveyor: Surveyor, ceiling: float) -> np.ndarray | None:
    """
    The block's targets, keeping of those near or above the ceiling only such as owe their fame to stray
    followers. None if the well-known ones are celebrities after all.
    """
    outside = _outside_followers(block, surveyor)
    known = outside > _NEAR_CEILING * ceiling
    believable = outside <= fame_ceiling(len(surveyor.graph.out.degree), len(block.followers))
    famous = block.targets[known & believable]
    famous = famous[~surveyor.drawing_the_active(block.followers, famous)]
    if len(famous) >= _MIN_FAMOUS and surveyor.scattered(block.followers, famous):
        return np.union1d(block.targets[~known], famous)
    ordinary = outside <= ceiling
    if not ordinary.any() or np.median(outside[ordinary]) > _NEAR_CEILING * ceiling:
        return None
    return block.targets[ordinary]


def _outside_followers(block: Block, surveyor: Surveyor) -> np.ndarray:
    return surveyor.graph.into.degree[block.targets] - surveyor.hits(block.followers, block.targets)
