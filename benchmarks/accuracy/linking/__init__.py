"""Linking: Bitcoin OTC's real labels, then planted rings and farms, wrong priors, and each stage's part."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from benchmarks.accuracy.linking.ablations import ablation_rows
from benchmarks.accuracy.linking.trials import (
    AUC,
    COMMUNITY,
    CROWDED,
    DISLIKED,
    F1,
    FIVE_FARMS,
    FLAGS,
    HONEST,
    OTC,
    PRECISION,
    RECALL,
    RINGS,
    STARS,
    UNLABELLED,
    WRONG,
    Trial,
    community,
    farms,
    flagged_elsewhere,
    mean_of,
    otc,
    rings,
    with_fans,
    wrongly_marked,
)
from benchmarks.common import AccuracyRow, real_follows
from shillscope.detectors.linking import PAPER
from shillscope.simulate import linking as simulate
from shillscope.simulate.scenario import Scenario

PEER = "the better of TrustRank and AntiTrustRank, cut where its F1 on the hidden labels is best"


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    rows, cases = [], {}

    def add(case: str, trials: Iterable[Trial], *names: str, compared: bool = False, **targets: Any) -> None:
        cases[case] = list(trials)
        rows.extend(case_rows(case, cases[case], names, compared, targets))

    flags = RECALL, PRECISION
    floors = {RECALL: 0.6, PRECISION: 0.9, AUC: 0.94}
    add(OTC, map(otc, seeds), *flags, AUC, UNLABELLED, DISLIKED, compared=True, at_least=floors)
    variants: dict[str, dict[str, Any]] = {
        "made mutual": {"mutual": True},
        "a quarter of the labels known": {"known": 0.25},
        "a tenth of the labels known": {"known": 0.1},
        "10% of the priors flipped": {"flipped": 0.1},
        "30% of the priors flipped": {"flipped": 0.3},
    }
    for case, options in variants.items():
        add(f"{OTC}, {case}", (otc(seed, **options) for seed in seeds), *flags, UNLABELLED)
    add(CROWDED, (otc(seed, fans=300) for seed in seeds), *flags)

    graphs = {name: Scenario({"follows": real_follows(name)}) for name in ("wiki-vote", "epinions")}
    mutual = simulate.made_mutual(graphs["wiki-vote"])
    add(RINGS, (rings(mutual, s) for s in seeds), *flags, AUC, compared=True, at_least={PRECISION: 0.9})
    for name, graph in graphs.items():
        planted, case = {seed: farms(graph, seed) for seed in seeds}, FIVE_FARMS.format(name)
        labelled = (Trial.of(each + simulate.known_labels(each, seed)) for seed, each in planted.items())
        add(case, labelled, F1, AUC, compared=True, at_least={F1: 0.96, AUC: 0.98})
        add(f"{case}, {FLAGS}", (flagged_elsewhere(graph, each, s) for s, each in planted.items()), F1)
        case = f"{name}, 50 honest accounts flagged by other detectors, with planted fans"
        add(case, (with_fans(graph, seed) for seed in seeds), HONEST, at_most={HONEST: 0.001})
    add(WRONG, (wrongly_marked(graphs["wiki-vote"], s) for s in seeds), HONEST, at_most={HONEST: 0.001})
    add(f"{COMMUNITY}a tenth of the others marked normal", (community(s, False) for s in seeds), HONEST)
    add(STARS, (community(seed, True) for seed in seeds), HONEST)
    return [*rows, *ablation_rows(cases)]


def case_rows(
    case: str, trials: list[Trial], names: Sequence[str], compared: bool, targets: dict[str, dict[str, float]]
) -> Iterator[AccuracyRow]:
    columns = [[(t.ours, t.ours >= 0.5) for t in trials]]
    if compared:
        columns += [[(x := t.scores(PAPER), x >= 0.5) for t in trials], [t.peer() for t in trials]]
    for name in names:
        means = (
            mean_of(t.figure(name, *run) for t, run in zip(trials, runs, strict=True)) for runs in columns
        )
        bounds = {bound: figures[name] for bound, figures in targets.items() if name in figures}
        yield AccuracyRow(case, name, *means, **bounds)  # type: ignore[arg-type]
