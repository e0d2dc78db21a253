"""Farms in words, numbers and pictures."""

from collections.abc import Callable

import numpy as np

from shillscope.detectors.linking.closeness import REASONS
from shillscope.detectors.linking.farms import Farm
from shillscope.detectors.linking.labeling import Labeling
from shillscope.detectors.linking.metrics import Partition
from shillscope.detectors.linking.validation import Validated
from shillscope.detectors.result import Detail, Finding, Plot, Series

# From a group and its number of aberrant priors, a summary and the details of what decided.
Reason = Callable[[Farm, int], tuple[str, dict[str, Detail]]]

_DIRECTIONS = ("normal to normal", "normal to aberrant", "aberrant to normal", "aberrant to aberrant")


def farm_reason(farm: Farm, known: int) -> tuple[str, dict[str, Detail]]:
    summary = (
        f"Possible link farm: {len(farm.members):,} accounts, {known:,} of them already marked aberrant, get "
        f"{1 - farm.outside_share:.0%} of their followers from each other; they make {farm.outgoing:,} "
        f"follows of other accounts and receive {farm.incoming:,}."
    )
    return summary, {"decided_by": "farm"}


def modularity_reason(farm: Farm, known: int) -> tuple[str, dict[str, Detail]]:
    summary = (
        f"The paper's rule: {len(farm.members):,} accounts, {known:,} of them already marked aberrant, lie "
        "above the most modular cut of its Markov random field, as ordinary accounts often do."
    )
    return summary, {"decided_by": "modularity"}


def threshold_reason(group: Farm, known: int, test: Validated) -> tuple[str, dict[str, Detail]]:
    size, (aberrant, all_aberrant), (normal, all_normal) = len(group.members), test.aberrant, test.normal
    summary = (
        f"Close to known aberrant accounts, though no closed farm: {size:,} account{'s' * (size != 1)}, "
        f"{known:,} of them already marked; {REASONS[test.ranking]}. With their own marks hidden, "
        f"{aberrant:,} of {all_aberrant:,} aberrant accounts and {normal:,} of {all_normal:,} normal ones "
        "passed the same test."
    )
    return summary, {"decided_by": test.ranking, "held_out_aberrant": aberrant, "held_out_normal": normal}


def group_finding(
    group: Farm, members: dict[str, np.ndarray], known: int, score: float, reason: Reason, plotted: bool
) -> Finding:
    size, (summary, decision) = len(group.members), reason(group, known)
    details = {
        "accounts": size,
        "known_aberrant": known,
        "links_inside": group.inside,
        "links_in": group.incoming,
        "links_out": group.outgoing,
        "outside_share": group.outside_share,
        "density": group.inside / max(size * (size - 1), 1),
    }
    return Finding(members, score, summary, details | decision, plots=(farm_plot(group),) if plotted else ())


def farm_plot(farm: Farm) -> Plot:
    return Plot(
        "Links between the group and everyone else",
        "A farm follows itself and others, and few others follow it.",
        "direction",
        "follows",
        (Series("follows", [0, 1, 2], [farm.incoming, farm.outgoing, farm.inside], "flagged"),),
        kind="bars",
        categories=("others to group", "group to others", "within the group"),
    )


def run_plots(labeling: Labeling, aberrant: np.ndarray, split: Partition) -> tuple[Plot, ...]:
    trust = Plot(
        "Trust and distrust",
        "Farms lie to the upper left: they lead to aberrant accounts, and normal ones seldom lead to them.",
        "TrustRank (1 is average, 0.001 or less at the edge)",
        "AntiTrustRank (1 is average)",
        tuple(
            Series.sample(
                label,
                labeling.trust[side].clip(1e-3),
                labeling.distrust[side].clip(1e-3),
                "flagged" if side is aberrant else "background",
                1200,
            )
            for label, side in (("normal", ~aberrant), ("aberrant", aberrant))
            if side.any()
        ),
        log_x=True,
        log_y=True,
    )
    if not split.n0 or not split.n1:
        return (trust,)
    each = [split.w00 / split.n0, split.w01 / split.n0, split.w10 / split.n1, split.w11 / split.n1]
    between = Plot(
        "Links between normal and aberrant accounts",
        "The second bar is low when normal accounts seldom follow aberrant ones.",
        "direction",
        "link weight for each following account",
        (Series("links", [0, 1, 2, 3], each, "other"),),
        kind="bars",
        categories=_DIRECTIONS,
    )
    return between, trust
