"""An invented network in blocks of ten million rows, with one planted attack or more for each detector."""

import json
from pathlib import Path

import numpy as np
import polars as pl

from shillscope import demo
from shillscope.simulate import comments, coordination, followers, linking, lockstep, retweets
from shillscope.simulate.background import follow_graph
from shillscope.simulate.scenario import DAY, END, Scenario
from shillscope_tables.kinds import TIME

ACCOUNTS, FOLLOWS, RETWEETS, COMMENTS, PROFILES = 600_000, 6_000_000, 3_100_000, 300_000, 200_000
HUB_FOLLOWERS, VIRAL_RETWEETS = 500_000, 100_000  # from each block
_COMMUNITY = 250
_WATCHED = 1000  # accounts with daily snapshots, of which a fifth buy followers
_RINGS = (
    lockstep.Ring(25, 15, 0.5),
    lockstep.Ring(60, 20, 0.6, 2, "popular", hijacked=True),
    lockstep.Ring(5000, 30, 0.7, camouflage=0.5),
)


def write(folder: Path, blocks: int) -> dict[str, list[str]]:
    """Returns whom each detector should flag. Files that are there already are used again."""
    truth = folder.with_suffix(".json")
    if not truth.exists():
        folder.mkdir(parents=True, exist_ok=True)
        graph = follow_graph(ACCOUNTS, 1, 12, _COMMUNITY).tables["follows"].sample(FOLLOWS, seed=1)
        for block in range(blocks):
            honest = _honest(graph, block, blocks)
            if block == 0:
                attacks, honest = _attacks(honest)
                demo.write_tables(attacks, folder / "planted")
            for kind, table in honest.tables.items():
                table = table.select(column.name for column in table if column.count())
                if kind == "comments":
                    table.write_csv(folder / f"{kind}-{block}.csv", datetime_format="%Y-%m-%dT%H:%M:%SZ")
                else:
                    table.write_parquet(folder / f"{kind}-{block}.parquet")
        guilty = demo.truth(attacks).drop_nulls("detector").group_by("detector").agg("user_id")
        truth.write_text(json.dumps(dict(guilty.rows())))
    return json.loads(truth.read_text())


def _honest(graph: pl.DataFrame, block: int, blocks: int) -> Scenario:
    """Every block has the same communities, and its other follows go to all blocks."""
    rng = np.random.default_rng(block)

    def named(column: str, of_block: int | pl.Series = block) -> pl.Expr:
        return pl.format("u{}", _number(column) + ACCOUNTS * pl.lit(of_block)).alias(column)

    is_local = graph.select(_number("follower_id") // _COMMUNITY == _number("followee_id") // _COMMUNITY)
    elsewhere = pl.Series(np.where(is_local.to_series(), block, rng.integers(blocks, size=graph.height)))
    everyone = pl.DataFrame({"user_id": "u" + pl.int_range(ACCOUNTS, eager=True).cast(pl.String)})
    everyone = everyone.select(named("user_id"))
    star = everyone.sample(HUB_FOLLOWERS, seed=block).select(
        follower_id="user_id", followee_id=pl.lit("star")
    )
    at = END - 30 * DAY + rng.lognormal(np.log(7200), 1.2, VIRAL_RETWEETS).clip(max=20 * DAY)
    viral = everyone.sample(VIRAL_RETWEETS, seed=block).with_columns(
        post_id=pl.lit("viral"), at=pl.Series(at.astype(np.int64) * 10**6).cast(TIME)
    )
    threads = retweets.honest_threads(3000, 60_000, RETWEETS, ACCOUNTS, block, f"t{block}-").tables
    remarks = comments.honest_comments(COMMENTS, ACCOUNTS, 3000, block).tables["comments"]
    return Scenario(
        {
            "follows": pl.concat([graph.select(named("follower_id"), named("followee_id", elsewhere)), star]),
            "retweets": pl.concat([threads["retweets"].with_columns(named("user_id")), viral]),
            "posts": threads["posts"].with_columns(named("author_id")),
            "comments": remarks.with_columns(named("user_id"), post_id=pl.col("post_id") + f"-{block}"),
            "users": followers.profiles(PROFILES, block).tables["users"].with_columns(named("id")),
        }
    )


def _number(column: str) -> pl.Expr:
    return pl.col(column).str.slice(1).cast(pl.Int64)


def _attacks(honest: Scenario) -> tuple[Scenario, Scenario]:
    """The planted rows, and the block without the profiles that they replace."""
    graph = Scenario({"follows": honest.tables["follows"].filter(pl.col("followee_id") != "star")})
    some = [f"u{n}" for n in range(0, ACCOUNTS, 100)]
    crew = [f"crew{n}" for n in range(80)]
    watched, others = honest.tables["users"].head(_WATCHED), honest.tables["users"].slice(_WATCHED)
    bought = dict.fromkeys(watched["id"].gather_every(5), followers.TRACES[0])
    buyers = followers.with_history(watched, bought, 500_000, 1, days=12, seen_followers=0, viral_share=0)
    attacks = (
        sum(lockstep.plant_rings(graph, _RINGS, 1), linking.demo_part(graph, 1))
        + retweets.buyer(
            "buyer", "burst", 1, threads=24, package=60, crew=crew, audience=some, wait=900, span=90
        )
        + coordination.demo_part(Scenario({"users": pl.DataFrame({"id": some})}), 1)
        + comments.campaign(honest, "many_on_few", 1, "spam", hours=20 * 24, disguised=True)
        + comments.campaign(honest, "few_on_many", 2, "few", pitch=1)
        + buyers
        + Scenario(planted={"Coordinated": frozenset(crew)})
    )
    return attacks, Scenario({**honest.tables, "users": others})
