"""Scams and honest repeaters, planted among real comments."""

from collections.abc import Sequence
from itertools import product
from statistics import mean

from benchmarks.accuracy.comments.data import background, network_of
from benchmarks.accuracy.comments.flags import Peer, flags
from benchmarks.common import AccuracyRow
from shillscope.detectors.comments.wording import FEW_ON_MANY, MANY_ON_FEW, MANY_ON_ONE
from shillscope.simulate.comments import Strategy, all_fans, campaign
from shillscope.simulate.repeaters import INDISTINGUISHABLE, REPEATERS, repeaters, warners
from shillscope.simulate.scams import SCAMS, scam
from shillscope.simulate.scenario import Scenario

STRATEGIES: dict[Strategy, str] = {
    "few_on_many": FEW_ON_MANY,
    "many_on_few": MANY_ON_FEW,
    "many_on_one": MANY_ON_ONE,
}


def measure(seeds: Sequence[int], peer: Peer) -> list[AccuracyRow]:
    runs = [[*_scams(seed, peer), *_strategies(seed, peer), *_honest(seed, peer)] for seed in seeds]
    return [_mean(rows) for rows in zip(*runs, strict=True)]


def honest_repeaters(seed: int, among: Scenario) -> Scenario:
    parts = (repeaters(among, kind, 20 * seed + i, f"honest{i}-") for i, kind in enumerate(REPEATERS))
    return sum(parts, all_fans(among, seed))


def _scams(seed: int, peer: Peer) -> list[AccuracyRow]:
    """Each alone, so that none gives another away. People who warn of it then name what it pushed."""
    rows, warned = [], []
    for number, kind in enumerate(SCAMS):
        attack = scam(background(), kind, 20 * seed + number, "planted-")
        found = flags(network_of(background() + attack), seed, peer)
        rows.append(found.share(f"planted: {kind}", "recall", attack.planted["CommentSpammer"], at_least=0.9))
        if kind in ("a wallet", "three templates with one link"):
            size = len(attack.accounts())
            names = [f.name or "" for f in found.detection.findings if len(f.members["spammer"]) == size]
            honest = warners(background(), names[0], seed, "honest-")
            found = flags(network_of(background() + attack + honest), seed, peer)
            warned.append(
                found.share("honest: people who warn of a scam", "flagged", honest.accounts(), at_most=0.1)
            )
    return [*rows, _mean(warned)]


def strategies(seed: int, among: Scenario) -> dict[tuple[Strategy, bool], Scenario]:
    """The paper's three, spun: with a link within six hours, and with only a brand name over 40 days."""
    return {
        (strategy, link): campaign(
            among,
            strategy,
            10 * seed + number,
            f"planted{number}-",
            link,
            seed + number,
            6 if link else 960,
        )
        for number, (strategy, link) in enumerate(product(STRATEGIES, (True, False)))
    }


def _strategies(seed: int, peer: Peer) -> list[AccuracyRow]:
    attacks = strategies(seed, background())
    network = network_of(sum(attacks.values(), background()))
    found, rows, named = flags(network, seed, peer), [], 0
    campaigns = [
        (set(network.ids_of(f.members["spammer"])), f.details["strategy"]) for f in found.detection.findings
    ]
    for (strategy, link), attack in attacks.items():
        accounts = attack.planted["CommentSpammer"]
        case = f"planted: {STRATEGIES[strategy]}, {'link, 6 hours' if link else 'no link, 40 days'}"
        rows.append(found.share(case, "recall", accounts, at_least=0.9))
        named += any(
            len(members & accounts) >= 0.9 * len(members | accounts) and given == STRATEGIES[strategy]
            for members, given in campaigns
        )
    return [
        *rows,
        AccuracyRow("planted: those six", "found as one, with the right strategy", named / len(attacks)),
    ]


def _honest(seed: int, peer: Peer) -> list[AccuracyRow]:
    rows = []
    for honest in (
        honest_repeaters(seed, background()),
        *(repeaters(background(), kind, seed) for kind in INDISTINGUISHABLE),
    ):
        found = flags(network_of(background() + honest), seed, peer)
        rows += [
            found.share(f"honest: {who}", "flagged", ids, at_most=0.1)
            for who, ids in honest.lookalikes.items()
        ]
    return rows


def _mean(rows: Sequence[AccuracyRow]) -> AccuracyRow:
    def of(field: str) -> float | None:
        known = [value for row in rows if (value := getattr(row, field)) is not None]
        return mean(known) if known else None

    row = rows[0]
    return AccuracyRow(
        row.case, row.measure, of("ours") or 0, of("paper"), of("peer"), row.at_least, row.at_most
    )
