"""The decision: a block is a ring unless a doubt bars it."""

import math

from shillscope.detectors.card import Card
from shillscope.detectors.lockstep.blocks import STRANGERS_DENSITY, Block, Surveyor
from shillscope.detectors.lockstep.paper.propagation import MIN_SHARE

CARD = Card(
    title="Accounts that follow alike",
    measures={},
    lead=math.inf,
    finding=-math.inf,
    innocent="People who took the same suggestions, starter pack or follow list follow alike too.",
    collect="The accounts' profiles and whole following lists, and the times of the follows.",
)

_MIN_SIGNIFICANCE = 1.5
# People who know each other share interests too, so their block needs far more evidence.
_COHESIVE, _MIN_COHESIVE_SIGNIFICANCE = 0.5, 4.0
_STRONG_SIGNIFICANCE = 4.0  # for a block whose edge rests on weaker signs than a gap
_MIN_LIFT = 3
_MAX_OVERLAP = 0.1
_MAX_RECIPROCITY = 0.3  # people return about this share of ordinary follows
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


def is_ring(block: Block) -> bool:
    return _beyond_chance(block) and _two_sided(block) and edge(block) is not None


def _beyond_chance(block: Block) -> bool:
    needed = _MIN_COHESIVE_SIGNIFICANCE if block.cohesion > _COHESIVE else _MIN_SIGNIFICANCE
    return block.significance >= needed and block.lift >= _MIN_LIFT


def _direction_shows(block: Block) -> bool:
    """Whether few follows are returned, in data that would show it if they were."""
    return block.reciprocity <= _MAX_RECIPROCITY and not block.partial


def _two_sided(block: Block) -> bool:
    """Followers here and targets there, as no community is. Follows that nobody returns show it too."""
    return block.overlap <= _MAX_OVERLAP and (_direction_shows(block) or _sides_are_strangers(block))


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
