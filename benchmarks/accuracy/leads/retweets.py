"""Orders of retweets that show no sign of delivery, or too few, among authors made of real threads."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from unittest.mock import patch

import numpy as np
import polars as pl

from benchmarks.accuracy.leads.trial import BEST, Planted, shown
from benchmarks.accuracy.retweets import cases
from benchmarks.common import AccuracyRow, data_folder
from shillscope.detectors.retweets import candidates
from shillscope.detectors.retweets.card import ALIKE
from shillscope.simulate.retweets import Order, Shape, boost, buyer
from shillscope.simulate.scenario import DAY, Scenario

_HOUR = 3600
_CREW = [f"crew{i}" for i in range(40)]


@cache
def _twitter15() -> Scenario:
    return cases.read_twitter15(data_folder())


def ordered(
    honest: Scenario, seed: int, order: Order, posts: int | None = None, led: bool = False
) -> Planted:
    """One author with 20 posts or more, of the smaller audiences, gets this order on top of its own."""
    sizes = honest.tables["retweets"].group_by(id="post_id").len()
    authors = honest.tables["posts"].join(sizes, on="id", maintain_order="left").partition_by("author_id")
    busy = sorted(
        (own for own in authors if len(own) >= 20), key=lambda own: np.median(own["len"].to_numpy())
    )
    own = busy[np.random.default_rng(seed).integers(len(busy) // 2)][:posts]
    bought = boost(own, order, seed)
    if led:
        first = bought.tables["retweets"].group_by("post_id").agg(pl.col("at").min() - pl.duration(seconds=5))
        bought += Scenario({"retweets": first.with_columns(user_id=pl.lit("leader"))})
    return Planted((honest + bought).tables, frozenset(own["author_id"]))


def _half_buy(seed: int) -> Planted:
    scenario = honest = cases.regrouped(_twitter15(), seed)
    buyers = honest.tables["posts"].partition_by("author_id")[::2]
    for turn, own in enumerate(buyers):
        scenario += boost(own, Order(["burst"]), 1000 * seed + turn)
    return Planted(scenario.tables, frozenset(own["author_id"][0] for own in buyers))


ORDERS: dict[str, Callable[[Scenario, int], Planted]] = {
    "a fading seller": partial(ordered, order=Order(["rush"], 60, time_spread=0.4, wait=_HOUR, span=600)),
    "a crew that starts with the post": partial(ordered, order=Order(["mimic"], 40, _CREW, 0, span=60)),
    "a crew with a leader": partial(ordered, order=Order(["rush"], 40, _CREW, 0, 0.4, _HOUR, 600), led=True),
    "small orders": partial(ordered, order=Order(["burst"], 8, (), 0, wait=4 * _HOUR, span=50)),
    "a slow drip": partial(ordered, order=Order(["random drip"], 60, wait=600, span=4 * DAY)),
    "one boosted post": partial(ordered, order=Order(["burst"], 300, wait=4 * _HOUR, span=50), posts=1),
}


def _attack(name: str, seed: int) -> Planted:
    return ORDERS[name](cases.regrouped(_twitter15(), seed), seed)


ATTACKS: dict[str, Callable[[int], Planted]] = {
    **{name: partial(_attack, name) for name in ORDERS},
    "half are buyers": _half_buy,
}


def same_orders(count: int, seed: int) -> Scenario:
    """
    Buyers whose every order has about one size and start, and then dies away. Every other one reuses a
    crew, and every third also has a few real readers.
    """
    rng, scenario = np.random.default_rng(seed), Scenario()
    for i in range(count):
        name, package, posts = f"same{i}", int(rng.choice([30, 60, 100, 250])), int(rng.integers(15, 41))
        crew = [f"{name}-c{j}" for j in range(int(package * rng.uniform(1.2, 4)))] if i % 2 else []
        wait, span = np.exp(rng.uniform(np.log([30, 600]), np.log([_HOUR, 4 * _HOUR])))
        shape: Shape = "fade" if i % 4 < 2 else "rush"
        loose = {"size_spread": rng.uniform(0.03, 0.1), "time_spread": rng.uniform(0.05, 0.15)}
        bought = buyer(
            name, shape, int(rng.integers(2**31)), posts, package, crew, wait=wait, span=span, **loose
        )
        if i % 3 == 0:
            readers = Order(["mimic"], package // 20, size_spread=0.6, time_spread=1, span=2 * _HOUR)
            real = boost(bought.tables["posts"], readers, seed + i).tables["retweets"]
            bought += Scenario({"retweets": real.with_columns(pl.col("user_id") + "-reader")})
        scenario += bought
    return scenario


def by_audience(real: Scenario, posts_each: int) -> Scenario:
    """Authors of so many real threads, in the order of their real authors' followers."""
    posts = real.tables["posts"].drop_nulls(["audience", "created_at"]).sort("audience", "id")
    author = pl.format("h{}", pl.int_range(pl.len()) // posts_each)
    return Scenario({"posts": posts.with_columns(author_id=author), "retweets": real.tables["retweets"]})


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    weibo, case = cases.read_weibo(data_folder()), "12 buyers of one size and start among weibo's threads"
    trials = [(by_audience(weibo, 15 + 5 * turn), same_orders(12, seed)) for turn, seed in enumerate(seeds)]
    with patch.object(candidates, "with_alike_threads", lambda *_: ()):
        without = list(_same_orders(f"{case}, without ND-Sync", trials, {}, {}))
    real = {"twitter15": _twitter15(), "weibo": weibo}
    return [
        *_same_orders(case, trials, {"at_least": 0.9}, {"at_most": 0.01}),
        *without,
        *(_proposed_by_nd_sync(name, each) for name, each in real.items()),
    ]


def _same_orders(
    case: str, trials: list[tuple[Scenario, Scenario]], floor: dict[str, float], ceiling: dict[str, float]
) -> Iterator[AccuracyRow]:
    flagged, seen, wrong, honest = [], [], 0, 0
    for real, planted in trials:
        run, buyers = shown((real + planted).tables, "retweets"), planted.planted["RetweetFraud"]
        best = run.flagged.union(*(ids for _, ids in run.leads[:BEST]))
        flagged += [buyer in run.flagged for buyer in buyers]
        seen += [buyer in best for buyer in buyers]
        wrong, honest = (
            wrong + len(run.flagged - buyers),
            honest + real.tables["posts"]["author_id"].n_unique(),
        )
    yield AccuracyRow(case, "flagged", float(np.mean(flagged)), **floor)
    yield AccuracyRow(case, "flagged or in the best ten", float(np.mean(seen)))
    yield AccuracyRow(case, f"of {honest} honest authors, flagged", wrong / honest, **ceiling)


def _proposed_by_nd_sync(name: str, real: Scenario) -> AccuracyRow:
    titles = [lead.details["title"] for lead, _ in shown(real.tables, "retweets").leads]
    return AccuracyRow(f"retweets: {name}", f"of {len(titles)} leads, ND-Sync's", titles.count(ALIKE.title))
