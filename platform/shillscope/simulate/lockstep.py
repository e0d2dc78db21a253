"""Follower rings to plant in a follow graph, and the honest groups that resemble them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from shillscope.simulate.scenario import Scenario


@dataclass(frozen=True)
class Ring:
    followers: int
    targets: int
    density: float = 0.9
    camouflage: float = 0  # follows of other accounts, for each follow in the ring
    camouflage_towards: Literal["random", "popular", "top"] = "random"  # by in-degree; the 50 most followed
    fame: float = 0  # follows of the targets by other accounts, for each follow in the ring
    hijacked: bool = False  # the followers are accounts of the background
    real_targets: bool = False  # so are the targets
    steps: int = 1  # a staircase: each group of followers takes three groups of targets, shifted by one


def plant_rings(background: Scenario, rings: Sequence[Ring], seed: int) -> list[Scenario]:
    """The additions to the background, one for each ring. No account is in two rings."""
    rng = np.random.default_rng(seed)
    follows = background.tables["follows"]
    accounts, ranked = pl.Series(background.accounts()), _by_popularity(background)
    pools = {"random": accounts, "popular": follows["followee_id"], "top": ranked.head(50)}
    unused = {column: follows[column].unique().sort().shuffle(seed) for column in follows.columns[:2]}
    fresh = _names("a", sum(ring.followers + ring.targets for ring in rings), rng)

    def recruit(count: int, column: str, real: bool) -> pl.Series:
        nonlocal fresh
        if not real:
            chosen, fresh = fresh[:count], fresh[count:]
            return chosen
        if len(unused[column]) < count:
            raise ValueError("The background has too few accounts for these rings.")
        chosen = unused[column][:count]
        unused.update({name: ids.filter(~ids.is_in(chosen.implode())) for name, ids in unused.items()})
        return chosen

    def draw(ids: pl.Series, count: float) -> pl.Series:
        return ids.gather(rng.integers(len(ids), size=round(count)))

    parts = []
    for ring in rings:
        followers = recruit(ring.followers, "follower_id", ring.hijacked)
        targets = recruit(ring.targets, "followee_id", ring.real_targets)
        rows, columns = np.nonzero(_shape(ring) & (rng.random((ring.followers, ring.targets)) < ring.density))
        cover, fans = ring.camouflage * len(rows), ring.fame * len(rows)
        table = _follows(
            pl.concat([followers.gather(rows), draw(followers, cover), draw(accounts, fans)]),
            pl.concat(
                [targets.gather(columns), draw(pools[ring.camouflage_towards], cover), draw(targets, fans)]
            ),
        )
        planted = {"LockstepFollower": frozenset(followers), "LockstepTarget": frozenset(targets)}
        parts.append(Scenario({"follows": table}, planted))
    return parts


def mutual_community(background: Scenario, seed: int, size: int = 40, density: float = 0.7) -> Scenario:
    """New accounts that follow each other, and a few others each."""
    rng = np.random.default_rng(seed)
    members = _names("ac", size, rng)
    rows, columns = np.nonzero(rng.random((size, size)) < density)
    table = pl.concat(
        [_follows(members.gather(rows), members.gather(columns)), _interests(background, members, rng)]
    )
    return Scenario(
        {"follows": table}, lookalikes={"a community that follows each other": frozenset(members)}
    )


def newcomers(
    background: Scenario, seed: int, size: int = 150, celebrities: int = 15, density: float = 0.85
) -> Scenario:
    """New accounts that take the suggestion to follow the most followed accounts."""
    rng = np.random.default_rng(seed)
    members, suggested = _names("an", size, rng), _by_popularity(background)
    rows, columns = np.nonzero(rng.random((size, celebrities)) < density)
    table = pl.concat(
        [_follows(members.gather(rows), suggested.gather(columns)), _interests(background, members, rng)]
    ).unique(maintain_order=True)
    return Scenario(
        {"follows": table}, lookalikes={"newcomers who follow the same celebrities": frozenset(members)}
    )


def power_law_graph(accounts: int, seed: int, follows_each: float = 3) -> Scenario:
    """The paper's background: a Chung-Lu graph with power-law degrees and no communities."""
    rng = np.random.default_rng(seed)
    weight = np.arange(1, accounts + 1) ** -(2 / 3)
    names = pl.select(pl.format("u{}", pl.int_range(accounts))).to_series()

    def ends() -> pl.Series:
        degrees = rng.multinomial(round(accounts * follows_each), weight / weight.sum())
        return names.gather(rng.permutation(np.repeat(rng.permutation(accounts), degrees)))

    return Scenario({"follows": _follows(ends(), ends())})


def demo_part(background: Scenario, seed: int) -> Scenario:
    (ring,) = plant_rings(background, [Ring(60, 20, 0.8, camouflage=0.4, fame=0.1)], seed)
    return ring + mutual_community(background, seed + 1, size=30) + newcomers(background, seed + 2, size=80)


def _shape(ring: Ring) -> np.ndarray:
    step = np.arange(ring.followers)[:, None] * ring.steps // ring.followers
    group = np.arange(ring.targets) * (ring.steps + 2) // ring.targets
    return (step <= group) & (group < step + 3)


def _names(prefix: str, count: int, rng: np.random.Generator) -> pl.Series:
    return pl.Series([f"{prefix}{number}" for number in rng.permutation(count)], dtype=pl.String)


def _by_popularity(background: Scenario) -> pl.Series:
    counts = background.tables["follows"].group_by("followee_id").len()
    return counts.sort("len", "followee_id", descending=True)["followee_id"]


def _interests(background: Scenario, members: pl.Series, rng: np.random.Generator) -> pl.DataFrame:
    followees = background.tables["follows"]["followee_id"]
    who = np.repeat(np.arange(len(members)), rng.poisson(2, len(members)))
    return _follows(members.gather(who), followees.gather(rng.integers(len(followees), size=len(who))))


def _follows(followers: pl.Series, followees: pl.Series) -> pl.DataFrame:
    table = pl.DataFrame({"follower_id": followers, "followee_id": followees})
    return table.filter(pl.col("follower_id") != pl.col("followee_id")).unique(maintain_order=True)
