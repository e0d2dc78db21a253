"""Farms and leads in words, numbers and pictures."""

from collections.abc import Callable

import numpy as np

from shillscope.detectors.linking.closeness import REASONS
from shillscope.detectors.linking.ties import Group
from shillscope.detectors.linking.validation import Validated
from shillscope.detectors.result import Detail, Finding, Plot, Series
from shillscope.text import counted

# From a group and its number of aberrant priors, a summary and the details of what decided.
Reason = Callable[[Group, int], tuple[str, dict[str, Detail]]]


def farm_reason(farm: Group, known: int) -> tuple[str, dict[str, Detail]]:
    summary = (
        f"Possible link farm: {len(farm.members):,} accounts, {known:,} of them already marked aberrant, get "
        f"{1 - farm.outside_share:.0%} of their followers from each other; they make {farm.outgoing:,} "
        f"follows of other accounts and receive {farm.incoming:,}."
    )
    return summary, {"decided_by": "farm"}


def modularity_reason(farm: Group, known: int) -> tuple[str, dict[str, Detail]]:
    summary = (
        f"The paper's rule: {len(farm.members):,} accounts, {known:,} of them already marked aberrant, lie "
        "above the most modular cut of its Markov random field, as ordinary accounts often do."
    )
    return summary, {"decided_by": "modularity"}


def threshold_reason(group: Group, known: int, test: Validated) -> tuple[str, dict[str, Detail]]:
    size, (aberrant, all_aberrant), (normal, all_normal) = len(group.members), test.aberrant, test.normal
    summary = (
        f"Close to known aberrant accounts, though no closed farm: {size:,} account{'s' * (size != 1)}, "
        f"{known:,} of them already marked; {REASONS[test.ranking]}. With their own marks hidden, "
        f"{aberrant:,} of {all_aberrant:,} aberrant accounts and {normal:,} of {all_normal:,} normal ones "
        "passed the same test."
    )
    return summary, {"decided_by": test.ranking, "held_out_aberrant": aberrant, "held_out_normal": normal}


def lead_reason(size: int, reasons: list[str]) -> Reason:
    def reason(group: Group, known: int) -> tuple[str, dict[str, Detail]]:
        others = len(group.members) - size
        company = f", and {others:,} already marked or flagged," if others else ""
        summary = f"{counted(size, 'account')}{company} have {group.inside:,} follows among them"
        return f"{summary}: {'; '.join(reasons)}.", {"accounts": size}

    return reason


def finding(
    group: Group, members: dict[str, np.ndarray], known: int, score: float, reason: Reason, plotted: bool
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


def farm_plot(farm: Group) -> Plot:
    return Plot(
        "Links between the group and everyone else",
        "A farm follows itself and others, and few others follow it.",
        "direction",
        "follows",
        (Series("follows", [0, 1, 2], [farm.incoming, farm.outgoing, farm.inside], "flagged"),),
        kind="bars",
        categories=("others to group", "group to others", "within the group"),
    )
