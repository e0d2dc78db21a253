"""Linking's blind spots, planted in real graphs, and what the paper's field adds to its leads."""

from collections.abc import Callable, Iterator, Sequence
from unittest.mock import patch

import numpy as np
import polars as pl

from benchmarks.accuracy.leads.trial import BEST, Planted, shown
from benchmarks.accuracy.linking.trials import otc
from benchmarks.accuracy.lockstep.trials import graph
from benchmarks.common import AccuracyRow
from shillscope.detectors.linking.paper import mrf
from shillscope.simulate.linking import LABEL, link_farm, marked
from shillscope.simulate.lockstep import by_popularity, following
from shillscope.simulate.scenario import Scenario

Attack = Callable[[Scenario, int], Planted]


def _farm(known: int, **shape: float) -> Attack:
    def attack(background: Scenario, seed: int) -> Planted:
        farm = link_farm(background, seed, **shape)  # type: ignore[arg-type]
        members = np.random.default_rng(seed).permutation(sorted(farm.planted[LABEL])).tolist()
        return Planted((background + farm + marked(members[:known], ())).tables, farm.planted[LABEL])

    return attack


def _star(background: Scenario, seed: int) -> Planted:
    ranked = by_popularity(background)
    frauds = ranked[len(ranked) // 2 :].sample(3, seed=seed)
    star = following(frauds, np.ones((100, 3), bool))
    return Planted((background + star + marked(frauds, ())).tables, *star.planted.values())


PLANS: dict[str, Attack] = {
    "no known member": _farm(0, size=80),
    "many outside followers": _farm(3, size=80, inside=8, camouflage=24, followed_back=0.5),
    "a thin farm": _farm(5, size=150, inside=2.5, camouflage=4),
    "a star": _star,
}


def few_priors(seed: int) -> Planted:
    """Real frauds. Most accounts have no label, and count against a lead that holds them."""
    trial = otc(seed, known=0.1)
    network, ids = trial.network, trial.network.user_ids
    follows, priors = network.follows, network.priors
    tables = {
        "follows": follows.select(
            "weight", follower_id=ids.gather(follows["follower"]), followee_id=ids.gather(follows["followee"])
        ),
        "priors": priors.select("prior", user_id=ids.gather(priors["user"])),
    }
    return Planted(tables, frozenset(ids.filter(pl.Series(trial.truth == 1))))


ATTACKS: dict[str, Callable[[int], Planted]] = {
    **{name: lambda seed, plan=plan: plan(graph("wiki-Vote"), seed) for name, plan in PLANS.items()},
    "few priors": few_priors,
}


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    planted = [plan(graph(name), seed) for plan in PLANS.values() for name in _GRAPHS for seed in seeds[:2]]
    real = [few_priors(seed) for seed in seeds]
    with patch.object(mrf, "solve", lambda links, *_: np.full(links.shape[0], 0.5)):
        without = list(_rows(", without the field", planted, real))
    return [*_rows("", planted, real), *without]


_GRAPHS = ("wiki-Vote", "Epinions")


def _rows(how: str, planted: list[Planted], real: list[Planted]) -> Iterator[AccuracyRow]:
    found = [shown(each.tables, "linking").has(each.accounts) for each in planted]
    yield AccuracyRow(f"linking: four planted attacks{how}", "flagged or in the best ten", np.mean(found))
    runs = [(shown(each.tables, "linking"), each.accounts) for each in real]
    seen = [(run.flagged.union(*(ids for _, ids in run.leads[:BEST])), frauds) for run, frauds in runs]
    case = f"linking: Bitcoin OTC with a tenth of the labels{how}"
    yield AccuracyRow(case, "hidden frauds shown", np.mean([len(ids & bad) / len(bad) for ids, bad in seen]))
    yield AccuracyRow(case, "accounts shown", np.mean([len(ids) for ids, _ in seen]).round())
