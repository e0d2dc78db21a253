"""Honest profiles and their history, a celebrity, and accounts that buy followers."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import polars as pl

from shillscope.simulate.scenario import DAY, END, Scenario
from shillscope_tables.kinds import TIME, conform

Trace = Literal["burst", "batch-created followers", "follow-unfollow churn"]
TRACES: tuple[Trace, ...] = ("burst", "batch-created followers", "follow-unfollow churn")

_FIRST = "Ada Bo Cleo Dev Edda Finn Gus Hana Ivo Juno Kai Lena Milo Nia Otto Pia Rafa Sana Teo Uma Vik Wren"
_LAST = "Alderwick Brimsey Corvale Dunmarsh Elmhollow Fenbrook Galloran Hartwick Inglemoor Juniperry Kestrow"
_ROLES = "Teacher Nurse Designer Student Engineer Writer Baker Gardener Researcher Musician Librarian Parent"
_INTERESTS = "cycling chess films coffee football poetry hiking jazz history cooking birds travel science"
_OLDEST_DAYS = 12 * 365
# The part of log followers that no field shows. Its tail is that of the genuine accounts of Cresci et al.
# (2017), where about one account in 200 has ten times its estimate.
_LUCK, _LUCK_DEGREES = 0.5, 4


def profiles(accounts: int, seed: int) -> Scenario:
    """A users table for u0, u1, ..., with heavy-tailed counts that predict each other loosely."""
    rng = np.random.default_rng(seed)
    ids = "u" + pl.int_range(accounts, eager=True).cast(pl.String)
    standing = rng.lognormal(np.log(300), 1.2, accounts)
    return Scenario({"users": _users(ids, standing, rng)})


def celebrity(account: str, seed: int) -> Scenario:
    """An honest, verified account with millions of followers that follows few and posts little."""
    user = _users(pl.Series([account]), np.array([2000.0]), np.random.default_rng(seed))
    user = user.with_columns(followers_count=2_400_000, following_count=180, listed_count=9000, verified=True)
    return Scenario({"users": conform("users", user)}, lookalikes={"a celebrity": frozenset({account})})


def with_purchases(users: pl.DataFrame, buyers: Sequence[str], followers: int) -> Scenario:
    """These users, with that many more followers for each buyer and no other trace."""
    inflated = pl.col("followers_count") + followers * pl.col("id").is_in(buyers)
    return Scenario({"users": users.with_columns(inflated)}, {"InflatedFollowers": frozenset(buyers)})


def with_history(
    users: pl.DataFrame,
    buyers: dict[str, Trace],
    followers: int,
    seed: int,
    days: int = 30,
    seen_followers: int = 60,
    viral_share: float = 0.01,
) -> Scenario:
    """
    These users with daily snapshots and a sample of their followers. Each buyer gains that many followers
    and leaves one trace. Some honest accounts go viral, for a week or for just a day, and some clear out
    whom they follow, once or twice.
    """
    rng, n = np.random.default_rng(seed), len(users)
    row_of = {account: row for row, account in enumerate(users["id"])}
    trace = np.full(n, "", object)
    trace[[row_of[account] for account in buyers]] = list(buyers.values())
    count, following = (users[name].to_numpy() for name in ("followers_count", "following_count"))
    since = np.arange(days) - rng.integers(1, days - 3, (n, 1))  # days since the account's one event

    gains = rng.poisson(np.outer(count * rng.lognormal(np.log(0.001), 0.8, n), np.ones(days)))
    viral = (rng.random(n) < viral_share) & (trace == "")
    afterglow = rng.uniform(0.02, 0.7, (n, 1)) ** np.maximum(since, 0) * (since >= 0)
    gains += rng.poisson(afterglow * (viral * count * rng.uniform(0.05, 0.2, n))[:, None])
    bought = np.zeros((n, days), int)
    for row in np.flatnonzero(trace != ""):
        delivering = (since[row] >= 0) & (since[row] < rng.integers(1, 4))
        if trace[row] == "burst":
            bought[row] = rng.multinomial(followers, delivering / delivering.sum())
        elif trace[row] == "follow-unfollow churn":
            bought[row] = rng.multinomial(followers, np.full(days, 1 / days))
        else:  # bought before the snapshots begin
            bought[row, 0] = followers

    follows_gained = rng.poisson(0.3, (n, days)) - rng.poisson(0.2, (n, days))
    clearing = (rng.random(n) < 0.03) * following // 5
    again = (since == 3) & (rng.random((n, 1)) < 0.3)
    follows_gained -= ((since == 0) | again) * clearing[:, None]
    churn = (trace == "follow-unfollow churn")[:, None] * rng.integers(30, 200, (n, 1))
    follows_gained += churn * ((since % 4 == 0).astype(int) - (since % 4 == 2))

    def ending_at(last: np.ndarray, steps: np.ndarray) -> np.ndarray:
        return np.maximum(last[:, None] + steps.cumsum(axis=1) - steps.sum(axis=1, keepdims=True), 0)

    snapshots = pl.DataFrame(
        {
            "id": users["id"].gather(np.repeat(np.arange(n), days)),
            "observed_at": _times(np.tile(END - DAY * np.arange(days)[::-1], n)),
            "followers_count": (ending_at(count, gains) + bought.cumsum(axis=1)).ravel(),
            "following_count": ending_at(following, follows_gained).ravel(),
        }
    )
    last = snapshots.gather_every(days, days - 1)
    scenario = Scenario(
        {"users": users.with_columns(last.get_columns())},
        {"InflatedFollowers": frozenset(buyers)},
        {"an account that went viral": frozenset(users["id"].filter(viral))} if viral.any() else {},
    ) + Scenario({"users": snapshots.filter(pl.col("observed_at") < pl.col("observed_at").max())})
    if not seen_followers:
        return scenario
    fakes = (trace == "batch-created followers") * followers
    return scenario + _sampled_followers(users["id"], np.minimum(count, seen_followers), fakes // 5, rng)


def demo_part(background: Scenario, seed: int) -> Scenario:
    rng, follows = np.random.default_rng(seed), background.tables["follows"]
    ids = pl.Series("id", background.accounts())
    followed, following = (
        np.bincount(ids.search_sorted(follows[end]), minlength=len(ids))
        for end in ("followee_id", "follower_id")
    )
    standing = (followed + 4) * rng.uniform(15, 45, len(ids))
    users = _users(ids, standing, rng)
    users = users.with_columns(pl.col("following_count").clip(pl.Series(following)))
    star = celebrity(ids[int(followed.argmax())], seed + 1)
    users = pl.concat([users.filter(pl.col("id") != ids[int(followed.argmax())]), star.tables["users"]])
    obscure = ids.gather(np.lexsort([rng.random(len(ids)), followed])[:3])
    buyers = dict(zip(obscure, (TRACES[0], TRACES[0], TRACES[2]), strict=True))
    history = with_history(users, buyers, 6000, seed + 2, days=12, seen_followers=0, viral_share=0)
    return history + Scenario(lookalikes=star.lookalikes)


def _users(ids: pl.Series, standing: np.ndarray, rng: np.random.Generator) -> pl.DataFrame:
    """Profiles whose fields follow from `standing`, and whose followers also follow from luck."""
    n = len(ids)

    def pick(words: str) -> pl.Series:
        return pl.Series(words.split()).gather(rng.integers(0, len(words.split()), n))

    def count(typical: float, power: float, scatter: float) -> np.ndarray:
        return rng.poisson(
            typical * (standing / 300) ** power * np.exp(rng.triangular(-1, 0, 1, n) * scatter)
        )

    name, bio = pick(_FIRST) + " " + pick(_LAST), pick(_ROLES) + ". Mostly " + pick(_INTERESTS) + "."
    columns = {
        "id": ids,
        "handle": name.str.to_lowercase().str.replace(" ", "_") + ids.str.strip_prefix("u"),
        "name": name,
        "bio": bio.set(pl.Series(rng.random(n) < 0.15), None),
        "lang": pick("en en en en es de fr"),
        "created_at": _times(END - rng.integers(60 * DAY, _OLDEST_DAYS * DAY, n)),
        "observed_at": _times(np.full(n, END)),
        "followers_count": np.rint(standing * np.exp(_LUCK * rng.standard_t(_LUCK_DEGREES, n))).clip(0, 1e18),
        "following_count": count(280, 0.6, 0.7),
        "posts_count": count(3000, 0.9, 1.5),
        "likes_count": count(1200, 0.5, 2.5),
        "listed_count": count(6, 1.0, 0.7),
        "verified": np.zeros(n, bool),
        "has_avatar": rng.random(n) < 0.95,
    }
    return conform("users", pl.DataFrame(columns))


def _sampled_followers(
    ids: pl.Series, real: np.ndarray, fakes: np.ndarray, rng: np.random.Generator
) -> Scenario:
    """Followers known only by their creation time. An account's fakes were all created within ten days."""
    followee, batch = (np.repeat(np.arange(len(ids)), counts) for counts in (real, fakes))
    crowd = 20_000
    age = np.concatenate(
        [
            rng.triangular(60, 2000, _OLDEST_DAYS, crowd),
            rng.uniform(60, 1500, len(ids))[batch] + rng.uniform(0, 10, len(batch)),
        ]
    )
    names = "fw" + pl.Series(rng.permutation(len(age))).cast(pl.String)
    follower = np.concatenate([rng.integers(0, crowd, len(followee)), crowd + np.arange(len(batch))])
    follows = {"follower_id": names.gather(follower), "followee_id": ids.gather(np.append(followee, batch))}
    users = {"id": names, "created_at": _times(END - age * DAY)}
    return Scenario({"users": pl.DataFrame(users), "follows": pl.DataFrame(follows)})


def _times(seconds: np.ndarray) -> pl.Series:
    return pl.Series(seconds.astype(np.int64) * 10**6).cast(TIME)
