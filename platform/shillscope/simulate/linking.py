"""Link farms, the honest accounts that resemble them, and priors about both."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from shillscope.simulate.scenario import Scenario

LABEL = "AberrantLinker"


def link_farm(
    background: Scenario,
    seed: int,
    size: int = 200,
    inside: int = 10,
    camouflage: int = 10,
    followed_back: float = 0.1,
    mutual: float = 0.0,
    prefix: str = "k",
) -> Scenario:
    """
    New accounts that each follow about `inside` of the others, a share `mutual` of whom return it, and
    about `camouflage` honest accounts, half of them chosen by popularity, of whom some follow back.
    """
    rng = np.random.default_rng(seed)
    members = _names(prefix, size)
    follower = np.repeat(members, 1 + rng.poisson(inside - 1, size))
    appeal = rng.lognormal(0, 0.5, size)
    followee = rng.choice(members, len(follower), p=appeal / appeal.sum())
    courting = np.repeat(members, rng.poisson(camouflage, size))
    courted = _courted(background, rng, len(courting))
    follows = _follows(
        (follower, followee),
        _returned(rng, follower, followee, mutual),
        (courting, courted),
        _returned(rng, courting, courted, followed_back),
    )
    return Scenario({"follows": follows}, {LABEL: frozenset(members.tolist())})


def friend_rings(
    background: Scenario, seed: int, rings: int = 4, size: int = 150, outside: float = 12, loners: float = 0.2
) -> Scenario:
    """
    Bots where every link is mutual. Each ring is 4% to 7% dense and far from closed, since a bot has about
    `outside` honest friends. A share `loners` of the bots belong to no ring.
    """
    rng = np.random.default_rng(seed)
    bots, pairs = _names("fr", rings * size), []
    for ring in bots.reshape(rings, size):
        linked = ring[: round((1 - loners) * size)]
        friendships = round(rng.uniform(0.04, 0.07) * len(linked) ** 2 / 2)
        pairs.append((rng.choice(linked, friendships), rng.choice(linked, friendships)))
    courting = np.repeat(bots, 1 + rng.poisson(outside * rng.lognormal(-0.32, 0.8, len(bots))))
    pairs.append((courting, _courted(background, rng, len(courting))))
    follows = _follows(*pairs, *(pair[::-1] for pair in pairs))
    return Scenario({"follows": follows}, {LABEL: frozenset(bots.tolist())})


def made_mutual(background: Scenario) -> Scenario:
    """The same follows, each one returned."""
    ends = [
        background.tables["follows"][end].to_numpy().astype(str) for end in ("follower_id", "followee_id")
    ]
    return Scenario({"follows": _follows((ends[0], ends[1]), (ends[1], ends[0]))})


def tight_community(background: Scenario, seed: int, size: int = 40, prefix: str = "q") -> Scenario:
    """Friends who follow each other and a few stars, and whom few others follow."""
    rng = np.random.default_rng(seed)
    members = _names(prefix, size)
    follower, followee = np.repeat(members, 10), rng.choice(members, 10 * size)
    follows = _follows(
        (follower, followee),
        _returned(rng, follower, followee, 0.7),
        (np.repeat(members, 4), _popular(background, rng, 4 * size)),
        (_anyone(background, rng, 2 * size), rng.choice(members, 2 * size)),
    )
    return Scenario({"follows": follows}, lookalikes={"tight community": frozenset(members.tolist())})


def fans(
    background: Scenario,
    seed: int,
    idols: Sequence[str],
    size: int = 1000,
    followed_back: float = 0.0,
    prefix: str = "v",
) -> Scenario:
    """Newcomers with no followers of their own who follow up to three of the idols, and two stars."""
    rng = np.random.default_rng(seed)
    members = _names(prefix, size)
    follower = np.repeat(members, rng.integers(1, 4, size))
    followee = rng.choice(np.array(idols), len(follower))
    follows = _follows(
        (follower, followee),
        _returned(rng, follower, followee, followed_back),
        (np.repeat(members, 2), _popular(background, rng, 2 * size)),
    )
    return Scenario({"follows": follows}, lookalikes={"fans": frozenset(members.tolist())})


def follow_backers(
    background: Scenario, seed: int, suitors: Sequence[str], size: int = 100, each: int = 6
) -> Scenario:
    """Existing accounts that are each followed by several suitors and politely follow them all back."""
    rng = np.random.default_rng(seed)
    polite = np.unique(_anyone(background, rng, size))
    follower, followee = rng.choice(np.array(suitors), each * len(polite)), np.repeat(polite, each)
    follows = _follows((follower, followee), (followee, follower))
    return Scenario({"follows": follows}, lookalikes={"follows back": frozenset(polite.tolist())})


def known_labels(scenario: Scenario, seed: int, share: float = 0.05) -> Scenario:
    """True priors for this share of the farms' members and of everyone else."""
    rng = np.random.default_rng(seed)
    planted = scenario.planted.get(LABEL, frozenset())
    honest = [account for account in scenario.accounts() if account not in planted]
    aberrant, normal = (
        rng.permutation(side)[: round(share * len(side))].tolist() for side in (sorted(planted), honest)
    )
    return marked(aberrant, normal)


def demo_part(background: Scenario, seed: int) -> Scenario:
    """A farm of which an analyst knows six members, a harmless club, and some well-known honest accounts."""
    farm = link_farm(background, seed, size=80, inside=7, camouflage=9, prefix="lk")
    club = tight_community(background, seed + 1, size=30, prefix="lq")
    known = np.random.default_rng(seed).permutation(sorted(farm.planted[LABEL]))[:6].tolist()
    audience = background.tables["follows"].group_by("followee_id").len()
    # The very biggest are left out: other parts of the demo may make a buyer of one.
    trusted = audience.sort("len", "followee_id", descending=True)["followee_id"][40:70]
    return farm + club + marked(known, trusted)


def marked(aberrant: Iterable[str], normal: Iterable[str]) -> Scenario:
    """Firm priors of each kind."""
    rows = [(account, 1.0, 1.0) for account in aberrant] + [(account, 0.0, 1.0) for account in normal]
    schema = pl.Schema({"user_id": pl.String(), "prior": pl.Float64(), "confidence": pl.Float64()})
    return Scenario({"priors": pl.DataFrame(rows, schema, orient="row")})


def _names(prefix: str, size: int) -> np.ndarray:
    return np.char.add(prefix, np.arange(size).astype(str))


def _courted(background: Scenario, rng: np.random.Generator, count: int) -> np.ndarray:
    return np.where(
        rng.random(count) < 0.5, _popular(background, rng, count), _anyone(background, rng, count)
    )


def _popular(background: Scenario, rng: np.random.Generator, count: int) -> np.ndarray:
    followees = background.tables["follows"]["followee_id"]
    return followees.gather(rng.integers(len(followees), size=count)).to_numpy().astype(str)


def _anyone(background: Scenario, rng: np.random.Generator, count: int) -> np.ndarray:
    accounts = background.tables["follows"]["follower_id"].unique(maintain_order=True)
    return accounts.gather(rng.integers(len(accounts), size=count)).to_numpy().astype(str)


def _returned(
    rng: np.random.Generator, follower: np.ndarray, followee: np.ndarray, share: float
) -> tuple[np.ndarray, np.ndarray]:
    back = rng.random(len(follower)) < share
    return followee[back], follower[back]


def _follows(*arcs: tuple[np.ndarray, np.ndarray]) -> pl.DataFrame:
    follower, followee = (np.concatenate(ends) for ends in zip(*arcs, strict=True))
    table = pl.DataFrame({"follower_id": follower, "followee_id": followee})
    return table.filter(pl.col("follower_id") != pl.col("followee_id")).unique(maintain_order=True)
