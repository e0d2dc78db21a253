"""Keeping the best-known accounts out of rings: newcomers follow them in lockstep without being paid."""

import math

import numpy as np

from shillscope.detectors.lockstep.blocks import Block, Surveyor

# Fame that is believed of an account that is no celebrity: the most in the paper's Table 1, or a few times
# what the ring gives it.
_MAX_FAME = 0.02
_MAX_FANS_PER_FOLLOWER = 2.5
_MIN_FAMOUS = 5  # with fewer, a scattering cannot be told from luck
_MIN_CELEBRITY = 15
_NEAR_CEILING = 0.7
# Of a typical target's followers, by its profile. A few lists of celebrities' newest followers overlap too.
_MIN_SUPPLY = 0.005


def celebrity_ceiling(degrees: np.ndarray, accounts: np.ndarray) -> float:
    """
    An account with more followers than this is among the graph's best known: anyone may follow it.
    So many `accounts` have each of the sorted `degrees`.
    """
    everyone, followed = accounts.sum(), accounts[degrees > 0].sum()
    ranks = [min(round(1.5 * math.sqrt(everyone)), everyone), (followed + 1) // 2, followed // 2 + 1]
    famous, *middle = degrees[::-1][np.searchsorted(np.cumsum(accounts[::-1]), ranks)]
    return float(max(famous, sum(middle), _MIN_CELEBRITY))  # at least twice the median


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
    believable = outside <= fame_ceiling(surveyor.graph.out.accounts, len(block.followers))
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


def ordinary_targets(block: Block, surveyor: Surveyor, ceiling: float) -> np.ndarray:
    """The targets of a block grown to a gap that are no celebrities: none, if the typical one is."""
    if block.chosen_targets:
        supply = surveyor.hits(block.followers, block.targets) / surveyor.crawl.followers[block.targets]
        return block.targets if np.median(supply) >= _MIN_SUPPLY else block.targets[:0]
    outside = _outside_followers(block, surveyor)
    return block.targets[(outside <= ceiling) & (np.median(outside) <= _NEAR_CEILING * ceiling)]
