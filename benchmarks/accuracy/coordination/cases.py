"""The real collections, and the crews and honest crowds that are planted in them."""

from functools import cache

import numpy as np
import polars as pl

from benchmarks.common import data_folder
from shillscope.detectors.network import Network
from shillscope.simulate.coordination import acts, alerted, as_posts, burst, fading, stories

Tables = dict[str, pl.DataFrame]
Cases = dict[str, tuple[list[str], Tables]]
_FEWEST_RETWEETS = 20  # of a post that something is planted on


@cache
def real(name: str) -> Tables:
    def read(path: str) -> pl.DataFrame:
        return pl.read_csv(data_folder() / path, infer_schema=False)

    at = pl.col("at").cast(pl.Float64).cast(pl.Int64)
    if name == "german-election":
        return {"shares": read("german-election/shares.csv.gz").with_columns(at)}
    if name == "CooRTweet":
        rows = read("exports/coortweet/russian_coord_tweets.csv.gz")
        rows = rows.select(user_id="account_id", post_id="object_id", at="timestamp_share")
        return {"retweets": rows.with_columns(at)}
    if name == "twitter15":
        rows = read("twitter15/retweets.csv.gz").with_columns(at, pl.col("post_created_at").cast(pl.Int64))
        return {"retweets": rows}
    posts = read("weibo/posts.csv").select(
        post_id="post_no", author_id="author", post_created_at=pl.col("time").cast(pl.Int64, strict=False)
    )
    local = pl.col("date").str.to_datetime("%Y-%m-%d %H:%M:%S", strict=False).dt.epoch("s")
    rows = read("weibo/reposts.csv.gz").select(user_id="user", post_id="post_no", at=local - 8 * 3600)
    return {"retweets": rows.drop_nulls().join(posts, "post_id", maintain_order="left")}


def planted(retweets: pl.DataFrame, seed: int) -> tuple[Cases, Cases]:
    """Crews and honest crowds, each on posts of its own."""
    rng = np.random.default_rng(seed)
    posts = retweets.group_by(id="post_id").agg(pl.len(), born=pl.col("post_created_at").first())
    posts = posts.drop_nulls().filter(pl.col("len") >= _FEWEST_RETWEETS).sort("id")
    free = iter(rng.permutation(posts.height).tolist())
    active = retweets["user_id"].value_counts().filter(pl.col("count") >= 3)["user_id"].sort()
    people = iter(active.gather(rng.permutation(len(active))))
    start, numbers = int(posts["born"].median()), iter(range(10**6))

    def accounts(count: int, are_real: bool = False) -> list[str]:
        return [next(people) if are_real else f"planted{next(numbers)}" for _ in range(count)]

    def retweeting(who, things, timing, turnout=1.0, grain=1):
        rows = acts(who, posts[[next(free) for _ in range(things)]], timing, rng.integers(2**32), turnout)
        return who, {"retweets": rows.select("user_id", post_id="id", at=pl.col("at") // grain * grain)}

    def posting(who, things, timing, turnout=1.0):
        rows = acts(who, things, timing, rng.integers(2**32), turnout)
        return who, {"posts": as_posts(rows, f"{who[0]}-", seed)}

    def on_new_posts(who, things, timing, turnout=1.0, dated=True):
        new = stories(f"{who[0]}.example", things, seed, start)
        rows = acts(who, new, timing, rng.integers(2**32), turnout).join(new, "id", maintain_order="left")
        rows = rows.select("user_id", "at", post_id="id", post_created_at="born")
        return who, {"retweets": rows if dated else rows.drop("post_created_at")}

    def in_a_surge(regulars):
        who, tables = retweeting(regulars, 12, burst(60))
        passers_by = pl.concat([tables["retweets"]] * 15)
        passers_by = passers_by.with_columns(user_id=pl.Series(accounts(passers_by.height)))
        return who, {"retweets": pl.concat([tables["retweets"], passers_by])}

    def in_batches(thing, things, rng):
        return 3600 + 20_000 * rng.integers(3, size=len(thing)) + rng.uniform(0, 10, len(thing))

    one_message = pl.DataFrame({"id": [" ".join(f"https://a.example/{n}" for n in range(5))], "born": start})
    goals = pl.DataFrame({"id": [f"#final #goal{n}" for n in range(8)], "born": start + 800 * np.arange(8)})
    crews = {
        "50 bots within a minute, on 20 posts": retweeting(accounts(50), 20, burst(60)),
        "7 real accounts within 2 minutes, on 12 posts": retweeting(accounts(7, True), 12, burst(120)),
        "15 real accounts within 15 minutes, on 25 posts": retweeting(accounts(15, True), 25, burst(900)),
        "30 accounts within an hour, on 30 posts": retweeting(accounts(30), 30, burst(3600)),
        "a pool of 500, a tenth for each of 80 posts": retweeting(accounts(500), 80, burst(120), 0.1),
        "12 accounts push 10 links within 5 minutes, under different texts": posting(
            accounts(12), stories("crew.example", 10, seed, start), burst(300)
        ),
        "45 bots in three batches, drawn anew for each of 10 posts": retweeting(accounts(45), 10, in_batches),
    }
    honest = {
        "60 fans of the same 30 posts": retweeting(accounts(60), 30, fading()),
        "60 with notifications on, for 30 posts": retweeting(accounts(60), 30, fading(45, 0.7)),
        "300 at a live event, with a hashtag for each of 8 goals": posting(
            accounts(300), goals, fading(20, 0.7), 0.6
        ),
        "200 readers of one news story, under 4 addresses": posting(
            accounts(200), stories("news.example", 4, seed, start, days=1), fading(1200, 1.2), 0.8
        ),
        "60 fans of 30 posts, times rounded to the minute": retweeting(
            accounts(60), 30, fading(900), grain=60
        ),
        "60 fans of 30 posts, times rounded to the hour": retweeting(accounts(60), 30, fading(), grain=3600),
        "20 regulars in 12 surges that everyone joined": in_a_surge(accounts(20)),
        "20 who pass on one list of 5 links at once": posting(accounts(20), one_message, burst(30)),
    }
    crews |= {
        "50 bots within a minute, starting 30 s to 4 minutes after 20 posts": retweeting(
            accounts(50), 20, burst(60, 30, 240)
        ),
        "a pool of 500 that is the whole audience of 80 posts": on_new_posts(
            accounts(500), 80, burst(120), 0.1
        ),
        "12 accounts push 15 links within 15 minutes": posting(
            accounts(12), stories("slow.example", 15, seed + 1, start), burst(900)
        ),
    }
    honest |= {
        "40 subscribers who share 30 alerts of one site": posting(
            accounts(40), stories("alerts.example", 30, seed + 2, start), fading(60, 0.8), 0.6
        ),
        "40 with notifications on, the whole audience of 30 undated posts": on_new_posts(
            accounts(40), 30, fading(45, 0.7), dated=False
        ),
        "40 whose notifications come up to 2 minutes late, for 30 posts": retweeting(
            accounts(40), 30, alerted()
        ),
    }
    return crews, honest


def together(*parts: Tables) -> Tables:
    kinds = {kind for part in parts for kind in part}
    return {kind: pl.concat([part[kind] for part in parts if kind in part], how="diagonal") for kind in kinds}


def with_cases(background: Tables, cases: Cases) -> Network:
    return Network.from_tables(**together(background, *(tables for _, tables in cases.values())))


def shuffled(network: Network, seed: int) -> Network:
    """Each thing keeps its accounts and its times, paired at random."""
    rng, mixed = np.random.default_rng(seed), {}
    for name, thing in (("retweets", "post"), ("shares", "item")):
        table = network.tables[name]
        order = np.argsort(table[thing].to_numpy() + rng.random(table.height))
        mixed[name] = table.with_columns(table["user"].gather(order))
    return network.with_tables(**mixed)
