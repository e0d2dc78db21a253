"""Each stage taken away in turn, on five planted cases, in Epinions unless they say otherwise."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from unittest.mock import patch

import numpy as np

from benchmarks.accuracy.lockstep import crawls, dense, returned, timed
from benchmarks.accuracy.lockstep.trials import FOLLOWER, TARGET, Outcome, graph, network_of
from benchmarks.common import AccuracyRow, precision_recall_f1
from shillscope.detectors.lockstep import Settings, search
from shillscope.detectors.lockstep.paper.subspaces import Subspaces
from shillscope.simulate.lockstep import crawled, plant_rings

RANDOM = "spectral seeds replaced by random accounts"
STAGES = {
    "no spectral seeds": Settings(spectral_seeds=False),
    RANDOM: Settings(),
    "the paper's raw SVD": Settings(degree_scaling=False),
    "no companion seeds": Settings(companion_seeds=False),
    "no growth to a gap": Settings(gaps=False),
    "the paper's threshold": Settings(threshold=0.8),
    "no screening": Settings(screening=False, rounds=1),
    "no timing": Settings(timing=False),
    "one round": Settings(rounds=1),
}


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    """Every case has a row with all stages. A stage has one for each case that it changes, or says so."""
    seed, epinions = seeds[0], graph("Epinions")
    (ring,) = plant_rings(epinions, crawls.RINGS[1:2], seed)
    cases = {
        "30 dense rings": dense.planted(epinions, dense.thirty_rings(seed), seed)[0],
        "10 kinds of ring in wiki-Vote": dense.planted(
            graph("wiki-Vote"), list(dense.ATTACKS.values()), seed
        )[0],
        "customers' lists": crawled(epinions + ring, ring.planted[TARGET], "follower"),
        "mutual graph": returned.planted("Epinions", returned.MUTUAL, seed)[0],
        "starter packs": timed.planted("Epinions", seed),
    }
    networks = {case: network_of(scenario) for case, scenario in cases.items()}

    def f1(settings: Settings) -> dict[str, float]:
        flagged = {case: Outcome.of(network, settings).followers for case, network in networks.items()}
        return {case: precision_recall_f1(flagged[case], cases[case].planted[FOLLOWER])[2] for case in cases}

    whole = f1(Settings())
    rows = [AccuracyRow(f"Ablation: every stage; {case}", "F1", value) for case, value in whole.items()]
    for stage, settings in STAGES.items():
        at_random = patch.multiple(search, axis_seeds=_random_seeds, spectral_seeds=_random_seeds)
        with at_random if stage == RANDOM else nullcontext():
            without = f1(settings)
        changed = [case for case in cases if abs(without[case] - whole[case]) >= 0.005]
        rows += [AccuracyRow(f"Ablation: {stage}; {case}", "F1", without[case]) for case in changed]
        if not changed:
            rows.append(AccuracyRow(f"Ablation: {stage}", "cases whose F1 moves by 0.005", 0))
    return rows


def _random_seeds(subspaces: Subspaces) -> Iterator[tuple[str, np.ndarray]]:
    """The paper says that any seeds will do, only more slowly."""
    rng = np.random.default_rng(0)
    for _ in range(2 * subspaces.left.shape[1]):
        yield "ray", rng.permutation(subspaces.followers)[:100].astype(np.int32)
