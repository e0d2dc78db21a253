"""Lockstep's blind spots, planted in real follow graphs; lone rings; and what each kind of seed adds."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import polars as pl

from benchmarks.accuracy.leads.trial import Planted, shown
from benchmarks.accuracy.lockstep.trials import FOLLOWER, GRAPHS, Outcome, graph, network_of
from benchmarks.common import AccuracyRow
from shillscope.simulate.lockstep import Ring, by_popularity, crawled, following, plant_rings
from shillscope.simulate.scenario import DAY, END, Scenario

Attack = Callable[[Scenario, int], Scenario]


def _ring(ring: Ring) -> Attack:
    return lambda background, seed: background + plant_rings(background, [ring], seed)[0]


def _few_links(background: Scenario, seed: int) -> Scenario:
    ranked = by_popularity(background)
    cells = np.random.default_rng(seed).permuted(np.tile(np.arange(6) < 2, (400, 1)), axis=1)
    return background + following(ranked[len(ranked) // 2 :].sample(6, seed=seed), cells)


def _shared_audience(background: Scenario, seed: int) -> Scenario:
    lists = by_popularity(background).head(30).sample(10, seed=seed, shuffle=True)
    return crawled(background + following(lists[:5], np.ones((150, 5), bool)), lists, "follower")


def _well_known(background: Scenario, seed: int) -> Scenario:
    famous = by_popularity(background).head(50).sample(15, seed=seed)
    return background + following(famous, np.ones((200, 15), bool))


def _each_other(background: Scenario, seed: int) -> Scenario:
    (ring,) = plant_rings(background, [Ring(100, 20, real_targets=True)], seed)
    bots = pl.DataFrame({"follower_id": sorted(ring.planted[FOLLOWER])})
    pairs = bots.join(bots.select(followee_id="follower_id"), how="cross")
    return background + ring + Scenario({"follows": pairs.sample(fraction=1 / 3, seed=seed)})


def _one_sitting(background: Scenario, seed: int) -> Scenario:
    rng, ranked = np.random.default_rng(seed), by_popularity(background)
    at = END - rng.uniform(1, 60, (150, 1)) * DAY + rng.uniform(0, 300, (150, 20))
    return background + following(ranked[len(ranked) // 2 :].sample(20, seed=seed), at > 0, at)


# Each with the real graph that it is planted in.
PLANS: dict[str, tuple[str, Attack]] = {
    "few targets": ("Epinions", _ring(Ring(200, 3, 1, real_targets=True))),
    "few followers": ("Epinions", _ring(Ring(8, 40, 1, real_targets=True))),
    "few links each": ("Epinions", _few_links),
    "a shared audience": ("wiki-Vote", _shared_audience),
    "well-known targets": ("Epinions", _well_known),
    "fame and camouflage": ("wiki-Vote", _ring(Ring(150, 20, 0.9, 1, "top", fame=3))),
    "bots follow each other": ("wiki-Vote", _each_other),
    "one sitting each": ("wiki-Vote", _one_sitting),
    "all follows returned": ("wiki-Vote", _ring(Ring(60, 60, returned=1))),
    "a tiny ring in a dense graph": ("ego-twitter", _ring(Ring(12, 6, 1, real_targets=True))),
}


def _planted(name: str, attack: Attack) -> Callable[[int], Planted]:
    def plant(seed: int) -> Planted:
        scenario = attack(graph(name), seed)
        return Planted(scenario.tables, scenario.planted[FOLLOWER])

    return plant


ATTACKS = {attack: _planted(*plan) for attack, plan in PLANS.items()}

LONE_RINGS = {
    "90% dense": (Ring(240, 14), 0.99),
    "85% dense, with 70% returned": (Ring(240, 14, 0.85, returned=0.7), 0.85),
}


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    return [*_lone_rings(seeds[:3]), *_by_subspaces(seeds[0])]


def _lone_rings(seeds: Sequence[int]) -> Iterator[AccuracyRow]:
    for words, (ring, floor) in LONE_RINGS.items():
        for name in GRAPHS:
            planted = (_ring(ring)(graph(name), seed) for seed in seeds)
            least = min(Outcome.of(network_of(each)).flagged(each.planted[FOLLOWER]) for each in planted)
            case = f"A lone ring of 240 on 14 new customers, {words}, in {name}"
            yield AccuracyRow(case, "least share flagged", least, at_least=floor)


def _by_subspaces(seed: int) -> Iterator[AccuracyRow]:
    planted = [attack(seed) for attack in ATTACKS.values()]
    for how, unused in (("the subspaces alone", "companion_seeds"), ("no subspaces", "spectral_seeds")):
        runs = (shown(each.tables, "lockstep", **{f"lockstep.{unused}": False}) for each in planted)
        found = sum(run.has(each.accounts) for run, each in zip(runs, planted, strict=True))
        yield AccuracyRow(f"lockstep: its {len(planted)} blind spots, with {how}", "shown", found)
    for name in GRAPHS:
        seeded = [lead.details["seeded_by"] for lead, _ in shown(graph(name).tables, "lockstep").leads]
        by_paper = sum(pattern in ("ray", "pearl") for pattern in seeded)
        yield AccuracyRow(f"lockstep: {name}", f"of {len(seeded)} leads, from the subspaces", by_paper)
