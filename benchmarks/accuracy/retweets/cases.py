"""Authors made of real threads, and the buyers and honest look-alikes that are planted among them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from shillscope.detectors.network import Network
from shillscope.simulate.retweets import LOOKALIKES, Order, Shape, boost, buyer, lookalike, news_account
from shillscope.simulate.scenario import Scenario
from shillscope_tables.kinds import TIME

AUDIENCE, VARIED, FIFTH = KINDS = ("with an audience", "who vary their orders", "who boost one post in five")
PACES: tuple[Shape, ...] = ("burst", "steady drip", "random drip", "flash", "rush", "swell")
NEWS = "a news account with fast retweets"
_OWN_POSTS = 5  # real authors with this many keep their posts


@dataclass(frozen=True)
class Buyer:
    kind: str
    order: Order
    boosted: int


def read_weibo(folder: Path) -> Scenario:
    """The set as it is. Its posts also have the column `audience`."""
    posts = pl.read_csv(folder / "weibo" / "posts.csv", infer_schema=False).select(
        id="post_no",
        author_id="author",
        created_at=pl.coalesce(
            (pl.col("time").cast(pl.Int64, strict=False) * 10**6).cast(TIME),
            pl.col("time").str.to_datetime("%a %b %d %H:%M:%S %z %Y", strict=False).cast(TIME),
        ),
        audience=pl.col("author_followers").cast(pl.Int64),
    )
    local = pl.col("date").str.to_datetime("%Y-%m-%d %H:%M:%S", strict=False)
    retweets = pl.read_csv(folder / "weibo" / "reposts.csv.gz", infer_schema=False).select(
        user_id="user", post_id="post_no", at=local.dt.offset_by("-8h").cast(TIME)
    )
    return Scenario({"posts": posts, "retweets": retweets})


def read_twitter15(folder: Path) -> Scenario:
    """It has no follower counts, so a post's `audience` is its number of retweets."""
    rows = pl.read_csv(folder / "twitter15" / "retweets.csv.gz", infer_schema=False)
    rows = rows.with_columns((pl.col("at", "post_created_at").cast(pl.Int64) * 10**6).cast(TIME))
    posts = rows.group_by(id="post_id", maintain_order=True).agg(
        pl.first("author_id"), created_at=pl.first("post_created_at"), audience=pl.len()
    )
    return Scenario({"posts": posts, "retweets": rows.select("user_id", "post_id", "at")})


def regrouped(real: Scenario, seed: int) -> Scenario:
    """Few real authors have many posts, so the others' posts form authors of 5 to 30, alike in audience."""
    rng = np.random.default_rng(seed)
    posts = real.tables["posts"].drop_nulls(["author_id", "audience", "created_at"])
    prolific = pl.len().over("author_id") >= _OWN_POSTS
    rest = posts.filter(~prolific)
    rest = rest[np.argsort(rest["audience"].to_numpy() * rng.lognormal(0, 0.3, len(rest)))]
    author = np.repeat(np.arange(len(rest)), rng.integers(5, 31, len(rest)))[: len(rest)]
    return _authored(real, pl.concat([posts.filter(prolific), rest.with_columns(author_id=_named(author))]))


def steady(real: Scenario, seed: int) -> Scenario:
    """Authors of 20 real threads that are alike in size and were posted in the same quarter of the day."""
    sizes = real.tables["retweets"].group_by(id="post_id").len()
    quarter = (pl.col("created_at").dt.hour() + seed % 6) % 24 // 6
    posts = real.tables["posts"].drop_nulls("created_at").join(sizes, on="id").sort(quarter, "len", "id")
    return _authored(real, posts.with_columns(author_id=_named(np.arange(len(posts)) // 20)))


def with_buyers(honest: Scenario, share: float, seed: int) -> tuple[Scenario, dict[str, Buyer]]:
    """That share of the authors buy, on top of their real retweets. Every other one reuses a crew."""
    rng, planted, buyers = np.random.default_rng(seed), Scenario(), {}
    authors = honest.tables["posts"].partition_by("author_id")
    free = [authors[i] for i in rng.permutation(len(authors)) if len(authors[i]) >= _OWN_POSTS]
    for i in range(round(share * len(free))):
        kind = KINDS[i % 3]
        posts = free.pop(next(at for at, own in enumerate(free) if kind != FIFTH or len(own) >= 10))
        posts = posts.sample(round(len(posts) / 5), seed=seed + i) if kind == FIFTH else posts
        name, package = posts["author_id"][0], int(rng.choice([30, 50, 100, 100, 250, 500]))
        crew = [f"{name}-c{j}" for j in range(int(package * rng.uniform(1.2, 4)))] if i % 2 else []
        paces = [PACES[at] for at in rng.permutation(len(PACES))]
        order = (
            Order(paces[:3], package, crew, 0.7, 0.7) if kind == VARIED else Order(paces[:1], package, crew)
        )
        planted += boost(posts, order, int(rng.integers(2**31)))
        buyers[name] = Buyer(kind, order, len(posts))
    return honest + planted, buyers


def lookalikes(each: int, seed: int) -> Scenario:
    rng = np.random.default_rng(seed)
    scenario = news_account("news", [f"reader{i}" for i in range(20_000)], seed)
    for i, kind in enumerate(LOOKALIKES * each):
        scenario += lookalike(f"like{i}", kind, int(rng.integers(2**31)), int(rng.integers(5, 41)))
    return scenario


def mimics(count: int, seed: int) -> Scenario:
    """Buyers who show no sign: fresh accounts that fade as people do, in about equal amounts."""
    rng, scenario = np.random.default_rng(seed), Scenario()
    for i in range(count):
        threads, package = int(rng.integers(20, 41)), int(rng.choice([30, 100, 250]))
        scenario += buyer(f"mimic{i}", "mimic", int(rng.integers(2**31)), threads, package)
    return scenario


def as_network(scenario: Scenario, to_the_minute: bool = False) -> Network:
    tables = scenario.tables
    if to_the_minute:
        tables = {kind: t.with_columns(pl.col(TIME).dt.truncate("1m")) for kind, t in tables.items()}
    return Network.from_tables(**tables)


def _named(author: np.ndarray) -> pl.Series:
    return "h" + pl.Series(author).cast(pl.String)


def _authored(real: Scenario, posts: pl.DataFrame) -> Scenario:
    return Scenario({"posts": posts, "retweets": real.tables["retweets"]})
