"""Follower rings to plant in a follow graph, and the honest groups that resemble them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import polars as pl

from shillscope.simulate.scenario import DAY, END, Scenario
from shillscope_tables.kinds import TIME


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
    returned: float = 0  # share of the ring's follows that the targets return
    timed: bool = False  # each target is served within some hours, on a day of its own
    least_followed: int = 1  # real targets have this many followers already


def plant_rings(background: Scenario, rings: Sequence[Ring], seed: int) -> list[Scenario]:
    """The additions to the background, one for each ring. No account is in two rings."""
    rng = np.random.default_rng(seed)
    follows = background.tables["follows"]
    accounts, ranked = pl.Series(background.accounts()), by_popularity(background)
    pools = {"random": accounts, "popular": follows["followee_id"], "top": ranked.head(50)}
    unused = {column: follows[column].unique().sort().shuffle(seed) for column in follows.columns[:2]}
    fresh = _names("a", sum(ring.followers + ring.targets for ring in rings), rng)

    def recruit(count: int, column: str, real: bool, least_followed: int = 0) -> pl.Series:
        nonlocal fresh
        if not real:
            chosen, fresh = fresh[:count], fresh[count:]
            return chosen
        chosen = unused[column]
        if least_followed > 1:
            chosen = chosen.filter(chosen.is_in(_followed(follows, least_followed).implode()))
        chosen = chosen[:count]
        if len(chosen) < count:
            raise ValueError("The background has too few accounts for these rings.")
        unused.update({name: ids.filter(~ids.is_in(chosen.implode())) for name, ids in unused.items()})
        return chosen

    def draw(ids: pl.Series, count: float) -> pl.Series:
        return ids.gather(rng.integers(len(ids), size=round(count)))

    parts = []
    for ring in rings:
        followers = recruit(ring.followers, "follower_id", ring.hijacked)
        targets = recruit(ring.targets, "followee_id", ring.real_targets, ring.least_followed)
        rows, columns = np.nonzero(_shape(ring) & (rng.random((ring.followers, ring.targets)) < ring.density))
        cover, fans = ring.camouflage * len(rows), ring.fame * len(rows)
        table = _follows(
            pl.concat([followers.gather(rows), draw(followers, cover), draw(accounts, fans)]),
            pl.concat(
                [targets.gather(columns), draw(pools[ring.camouflage_towards], cover), draw(targets, fans)]
            ),
        )
        ends = followers.gather(rows), targets.gather(columns)
        if ring.timed:
            at = END - rng.uniform(1, 60, ring.targets)[columns] * DAY + rng.uniform(0, DAY / 4, len(rows))
            table = table.join(_follows(*ends, at), table.columns, "left", maintain_order="left")
        if ring.returned:
            back = _follows(*ends[::-1]).sample(fraction=ring.returned, seed=seed)
            table = pl.concat([table, back], how="diagonal")
        planted = {"LockstepFollower": frozenset(followers), "LockstepTarget": frozenset(targets)}
        parts.append(Scenario({"follows": table}, planted))
    return parts


def following(targets: pl.Series, cells: np.ndarray, at: np.ndarray | None = None) -> Scenario:
    """A new bot for each row of `cells`, which follows the targets that are true in it, at those times."""
    bots, (rows, columns) = pl.Series([f"ab{row}" for row in range(len(cells))]), np.nonzero(cells)
    table = _follows(bots.gather(rows), targets.gather(columns), None if at is None else at[cells])
    return Scenario({"follows": table}, {"LockstepFollower": frozenset(bots)})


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
    members, suggested = _names("an", size, rng), by_popularity(background)
    rows, columns = np.nonzero(rng.random((size, celebrities)) < density)
    table = pl.concat(
        [_follows(members.gather(rows), suggested.gather(columns)), _interests(background, members, rng)]
    ).unique(maintain_order=True)
    return Scenario(
        {"follows": table}, lookalikes={"newcomers who follow the same celebrities": frozenset(members)}
    )


def starter_pack(
    background: Scenario, seed: int, takers: int = 160, listed: int = 25, by_hand: float = 0.1
) -> Scenario:
    """
    People who follow a list of little-known accounts, each on a day of their own within a month. Most take
    it with one click, and the share `by_hand` go through it over a week.
    """
    rng = np.random.default_rng(seed)
    members, ranked = _names(f"ap{seed}-", takers, rng), by_popularity(background)
    pack = ranked[len(ranked) // 2 :].sample(listed, seed=seed)
    rows, columns = np.nonzero(rng.random((takers, listed)) < 0.9)
    sitting = np.where(rng.random(takers) < by_hand, 7 * DAY, 30)
    at = (END - rng.uniform(8, 38, takers) * DAY)[rows] + rng.random(len(rows)) * sitting[rows]
    table = _follows(members.gather(rows), pack.gather(columns), at)
    table = pl.concat([table, _interests(background, members, rng)], how="diagonal")
    return Scenario({"follows": table}, lookalikes={"people who took a starter pack": frozenset(members)})


def made_mutual(scenario: Scenario) -> Scenario:
    """The same links as friendships, stored both ways and untimed."""
    one, other = scenario.tables["follows"].select("follower_id", "followee_id")
    return replace(scenario, tables={"follows": _follows(pl.concat([one, other]), pl.concat([other, one]))})


def crawled(
    scenario: Scenario,
    accounts: Iterable[str],
    lists: Literal["follower", "following", "both"],
    counts: bool = False,
) -> Scenario:
    """What collecting those accounts' lists gives, with everyone's true `counts` in a users table or not."""
    follows, chosen = scenario.tables["follows"], list(accounts)
    columns = {"follower": ["followee_id"], "following": ["follower_id"], "both": follows.columns[:2]}[lists]
    seen = follows.filter(pl.any_horizontal(pl.col(columns).is_in(chosen)))
    if not counts:
        return replace(scenario, tables={"follows": seen})
    users = pl.DataFrame({"id": Scenario({"follows": seen}).accounts()})
    for column, count in (("follower_id", "following_count"), ("followee_id", "followers_count")):
        users = users.join(follows.group_by(id=column).len(count), "id", "left")
    return replace(scenario, tables={"follows": seen, "users": users.fill_null(0)})


def friend_lists(
    rings: Sequence[tuple[int, int, float]], seed: int, lists: int = 5000, unevenness: float = 0.9
) -> Scenario:
    """
    Whole friend lists, stored one way, of some 220 accounts each that mostly appear once or twice. Each ring
    is bots, customers and density. Orders are log-normal, and so are workloads, with this `unevenness`.
    """
    rng = np.random.default_rng(seed)
    owner = np.repeat(np.arange(lists), rng.lognormal(4.9, 1, lists).astype(int) + 3)
    world = 400 * lists
    arcs = [(owner, lists + (world * rng.random(len(owner)) ** 1.5).astype(int))]
    bots, customers = 0, lists + world
    for rows, columns, density in rings:
        weight = np.outer(rng.lognormal(0, unevenness, rows), rng.lognormal(0, 1, columns))
        bot, customer = np.nonzero(rng.random(weight.shape) < density * weight / weight.mean())
        arcs.append((bots + bot, customers + customer))
        arcs.append(
            (rng.integers(lists, size=columns // 2), customers + rng.integers(columns, size=columns // 2))
        )
        bots, customers = bots + rows, customers + columns
    owners, friends = ("v" + pl.Series(end).cast(pl.String) for end in np.concatenate(arcs, axis=1))
    table = _follows(owners, friends)
    return Scenario({"follows": table}, {"LockstepFollower": frozenset(f"v{bot}" for bot in range(bots))})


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


def by_popularity(background: Scenario) -> pl.Series:
    """The followed accounts, the most followed first."""
    counts = background.tables["follows"].group_by("followee_id").len()
    return counts.sort("len", "followee_id", descending=True)["followee_id"]


def _followed(follows: pl.DataFrame, least: int) -> pl.Series:
    return follows.group_by("followee_id").len().filter(pl.col("len") >= least)["followee_id"]


def _interests(background: Scenario, members: pl.Series, rng: np.random.Generator) -> pl.DataFrame:
    followees = background.tables["follows"]["followee_id"]
    who = np.repeat(np.arange(len(members)), rng.poisson(2, len(members)))
    return _follows(members.gather(who), followees.gather(rng.integers(len(followees), size=len(who))))


def _follows(followers: pl.Series, followees: pl.Series, at: np.ndarray | None = None) -> pl.DataFrame:
    table = pl.DataFrame({"follower_id": followers, "followee_id": followees})
    if at is not None:
        table = table.with_columns(at=pl.Series((at * 1e6).astype(np.int64)).cast(TIME))
    return table.filter(pl.col("follower_id") != pl.col("followee_id")).unique(maintain_order=True)
