"""
The decision. A block that the search settles on is a ring unless a doubt bars it, whatever its points.
Points rank the other blocks, and the oddest of them are leads.
"""

import math

import numpy as np

from shillscope.detectors.card import Card, Measure
from shillscope.detectors.lockstep.blocks import STRANGERS_DENSITY, Block, Surveyor
from shillscope.detectors.lockstep.paper.propagation import MIN_SHARE
from shillscope.detectors.lockstep.settings import Settings

CARD = Card(
    title="Accounts that follow alike",
    measures={
        "block": Measure(-14, "any graph holds blocks"),
        "size": Measure(2, "", most=3.5),  # the logarithm of its follows
        "significance": Measure(0.5, "chance would not give so dense a block", most=4),
        "gap": Measure(0.4, "a gap parts them from the targets' other followers", most=5),
        "density": Measure(3, ""),
        "apart": Measure(5, "they are {:.0%} of the comparable accounts that follow even half as many"),
        "audience": Measure(3, "they are {:.0%} of those accounts' loaded followers"),
        "focus": Measure(3, "{:.0%} of their loaded follows outside the group go there"),
        "even": Measure(3, "{:.0%} of them follow about the same number of accounts"),
        "unknown": Measure(2, "{:.0%} of them have no loaded follower outside the block"),
        "inwardness": Measure(-3, "the followers, or the targets, follow each other", most=1),
    },
    lead=3,
    finding=-math.inf,
    innocent="People who took the same suggestions, starter pack or follow list follow alike, and so do "
    "colleagues, fans of one act, and one owner's accounts. Those whom they follow may know nothing of it.",
    collect="These accounts' profiles, with creation dates, their whole following lists, and the times of "
    "the follows. A batch was created together and follows target by target.",
    doubts={
        "chance": "a graph of this size could hold such a block by chance",
        "community": "its accounts follow each other, as a community's do",
        "fading": "it fades into accounts that follow less of it, as an honest audience does",
        "small": "it has too few followers or targets for a ring",
        "celebrities": "its targets are among the best-known accounts, which anyone may follow",
        "pack": "each followed in one sitting, as people do who take a starter pack",
        "sides": "the follows are returned and nothing shows which side began (both sides are listed)",
        "comparison": "too few other accounts' follows were loaded to compare it with",
        "unsettled": "its accounts were picked for being alike, which makes any group look sharp",
    },
)

_MIN_SIGNIFICANCE = 1.5
# People who know each other share interests too, so their block needs far more evidence.
_COHESIVE, _MIN_COHESIVE_SIGNIFICANCE = 0.5, 4.0
_STRONG_SIGNIFICANCE = 4.0  # for a block whose edge rests on weaker signs than a gap
_MIN_LIFT = 3
MAX_OVERLAP = 0.1
MAX_RECIPROCITY = 0.3  # people return about this share of ordinary follows
# Inwardness is near 1 in a community, and near 0 among a seller's customers, who are strangers.
_MAX_INWARDNESS, _MAX_INWARDNESS_PAST_A_GAP = 0.15, 0.25
_MAX_INWARDNESS_UNCOMPARED = 0.05  # accounts that were collected together are often alike for that reason
_SHARP = 0.95
_UNRELATED = 0.7  # with less, the collected lists share an audience anyway, as celebrities' do
# Some fading is allowed where the block is far denser than expected.
_FADING, _FADING_LIFT, _UNRETURNED = 0.8, 15, 0.05
_VAST_LIFT = 50  # stands in for a gap, which bots with very unequal workloads do not leave
_MIN_OUTSIDERS = 5  # without them the file may hold the block only because somebody filtered it so
_SURE_SIDES = ("direction", "first")
_INFERRED_SIDE = 0.74  # the most for a ring whose side is a guess: too little to become a prior for linking


def doubts(block: Block) -> list[str]:
    """Those that its own figures raise. See also celebrities.py, sides.py and timing.py."""
    met = {"community": _two_sided(block), "fading": edge(block), "chance": _beyond_chance(block)}
    return [doubt for doubt in met if not met[doubt]]


def large_enough(followers: np.ndarray, targets: np.ndarray, settings: Settings) -> bool:
    return len(followers) >= settings.min_followers and len(targets) >= settings.min_targets


def _beyond_chance(block: Block) -> bool:
    needed = _MIN_COHESIVE_SIGNIFICANCE if block.cohesion > _COHESIVE else _MIN_SIGNIFICANCE
    return block.significance >= needed and block.lift >= _MIN_LIFT


def _direction_shows(block: Block) -> bool:
    """Whether few follows are returned, in data that would show it if they were."""
    return block.reciprocity <= MAX_RECIPROCITY and not block.partial


def _two_sided(block: Block) -> bool:
    """Followers here and targets there, as no community is. Follows that nobody returns show it too."""
    return block.overlap <= MAX_OVERLAP and (_direction_shows(block) or _sides_are_strangers(block))


def _sides_are_strangers(block: Block) -> bool:
    if block.fills_crawl:
        return block.inwardness <= _MAX_INWARDNESS_UNCOMPARED
    if _overwhelming(block) and block.inwardness * block.density <= STRANGERS_DENSITY:
        return True
    return block.inwardness <= (_MAX_INWARDNESS_PAST_A_GAP if block.gap.clear else _MAX_INWARDNESS)


def _overwhelming(block: Block) -> bool:
    return block.lift >= _VAST_LIFT and block.significance >= _STRONG_SIGNIFICANCE


def edge(block: Block) -> str | None:
    """What shows that it ends, if anything. An honest core fades into accounts that follow less of it."""
    if block.chosen_targets or block.fills_crawl:
        return "gap" if block.gap.clear and block.sharpness >= _UNRELATED else None
    sharp, dense = block.sharpness >= _SHARP, block.density >= MIN_SHARE
    fades_a_little = block.sharpness >= _FADING and block.lift >= _FADING_LIFT
    if dense and _direction_shows(block) and (sharp or (fades_a_little and block.reciprocity <= _UNRETURNED)):
        return "sharpness"
    if block.gap.clear:
        return "gap"
    if not (sharp or fades_a_little):
        return None
    if block.gap.visible and not _direction_shows(block):
        return "gap"
    if _has_a_thin_fringe(block):
        return "fringe"
    return "sharpness" if dense and _overwhelming(block) and not _direction_shows(block) else None


def ends_abruptly(block: Block) -> bool:
    """What a block that was grown without a least density must show, since such a block is always sharp."""
    return block.gap.clear or _has_a_thin_fringe(block)


def _has_a_thin_fringe(block: Block) -> bool:
    significant = block.significance >= _STRONG_SIGNIFICANCE and block.lift >= _FADING_LIFT
    return block.gap.thin_fringe and significant and _sides_are_strangers(block)


def confidence(block: Block, side: str = "direction") -> float:
    """From 0.5 to 1, growing with significance and sharpness."""
    weight = 1 - math.exp(-block.significance / 2)
    sure = 0.5 + 0.5 * weight * block.sharpness**2 * (1 - block.reciprocity * min(block.inwardness, 1))
    return sure if side in _SURE_SIDES else min(sure, _INFERRED_SIDE)


def has_a_comparison(block: Block, surveyor: Surveyor) -> bool:
    """Whether other accounts' follows were seen as the followers' were."""
    out, crawl = surveyor.graph.out, surveyor.crawl
    following = out.degree > 0
    in_other_parts = out.active - following.sum()
    if block.fills_crawl:
        following &= crawl.collected
        in_other_parts = min(in_other_parts, crawl.lists - crawl.collected.sum())
    following[block.followers] = following[block.targets] = False
    return bool(following.sum() + in_other_parts >= _MIN_OUTSIDERS)
