"""Farms in words, numbers and pictures."""

import numpy as np

from shillscope.detectors.linking.farms import Farm
from shillscope.detectors.linking.labeling import Labeling
from shillscope.detectors.linking.metrics import Partition
from shillscope.detectors.result import Finding, Plot, Series

_DIRECTIONS = ("normal to normal", "normal to aberrant", "aberrant to normal", "aberrant to aberrant")


def farm_finding(
    farm: Farm, members: dict[str, np.ndarray], known: int, score: float, plots: tuple[Plot, ...]
) -> Finding:
    size = len(farm.members)
    summary = (
        f"Possible link farm: {size:,} accounts, {known:,} of them already marked aberrant, get "
        f"{1 - farm.outside_share:.0%} of their followers from each other; they make {farm.outgoing:,} "
        f"follows of other accounts and receive {farm.incoming:,}."
    )
    details = {
        "accounts": size,
        "known_aberrant": known,
        "links_inside": farm.inside,
        "links_in": farm.incoming,
        "links_out": farm.outgoing,
        "outside_share": farm.outside_share,
        "density": farm.inside / max(size * (size - 1), 1),
    }
    return Finding(members, score, summary, details, plots=plots)


def farm_plot(farm: Farm) -> Plot:
    return Plot(
        "Links between the farm and everyone else",
        "A farm follows itself and others, and few others follow it.",
        "direction",
        "follows",
        (Series("follows", [0, 1, 2], [farm.incoming, farm.outgoing, farm.inside], "flagged"),),
        kind="bars",
        categories=("others to farm", "farm to others", "within the farm"),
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
