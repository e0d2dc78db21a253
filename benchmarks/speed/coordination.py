"""
The plain networks and the coordination detector, against Coordination Network Toolkit's compute step.

    python -m benchmarks.speed.coordination [ACTIONS]
"""

import multiprocessing
import os
import resource
import sqlite3
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, redirect_stdout
from io import StringIO
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.common import SpeedRow, timed
from benchmarks.workspaces import scratch_folder
from shillscope.detectors import coordination
from shillscope.detectors.coordination import networks
from shillscope.detectors.coordination.traces import NETWORKS
from shillscope.detectors.network import Network
from shillscope.simulate.scenario import DAY, END

_ACTIONS, _VIRAL, _BESIDE_VIRAL = 10_000_000, 200_000, 1_000_000
_KINDS = {"co-retweet": 0.7, "co-link": 0.2, "co-reply": 0.1}
_WINDOW, _MIN_WEIGHT = 60, 2
_CREW, _ORDERS, _ACTIONS_A_CREW = 20, 10, 50_000
_MEMORY_GB = 4

Pairs = set[tuple[int, int, int]]


def actions(count: int, seed: int = 1) -> pl.DataFrame:
    """`kind`, `thing`, `at` and `user`, unsorted. Audiences and activity are heavy-tailed."""
    rng = np.random.default_rng(seed)
    accounts, things, crews = count // 8, count // 200, count // _ACTIONS_A_CREW
    honest = count - crews * _CREW * _ORDERS

    def drawn(among: int, spread: float) -> np.ndarray:
        weights = rng.lognormal(0, spread, among)
        return np.repeat(np.arange(among), rng.multinomial(honest, weights / weights.sum()))

    thing, user = drawn(things, 1.3), rng.permutation(drawn(accounts, 1.2))
    delay = rng.lognormal(np.log(3600), 0.8, things)[thing] * rng.lognormal(0, 1.8, honest) % (30 * DAY)
    order = np.repeat(np.arange(crews * _ORDERS), _CREW)
    thing = np.append(thing, rng.choice(things, crews * _ORDERS, replace=False)[order])
    user = np.append(user, accounts + order // _ORDERS * _CREW + np.arange(len(order)) % _CREW)
    delay = np.append(
        delay, rng.uniform(600, 20_000, crews * _ORDERS)[order] + rng.uniform(0, 60, len(order))
    )
    kind = rng.choice(len(_KINDS), things, p=list(_KINDS.values())).astype(np.int8)
    at = (rng.integers(END - 90 * DAY, END - 30 * DAY, things)[thing] + delay).round()
    table = pl.DataFrame({"kind": kind[thing], "thing": thing, "at": at, "user": user})
    table = table.cast({"thing": pl.Int32, "user": pl.Int32})
    # The toolkit counts messages and we count things, which is the same when nobody repeats.
    return table.unique(["thing", "user"], keep="first", maintain_order=True).sample(
        fraction=1, shuffle=True, seed=seed
    )


def as_network(rows: pl.DataFrame) -> Network:
    """Sorting is ours to pay for, as the toolkit pays for its indexes."""
    retweets, links, replies = (rows.filter(kind=number) for number in range(len(_KINDS)))
    users, things = (
        pl.int_range(rows[c].max() + 1, eager=True).cast(pl.String).str.zfill(9) for c in ("user", "thing")
    )
    unknown = {name: pl.lit(None, pl.String) for name in ("text", "parent_id", "role")}
    tables = {
        "retweets": retweets.select(post="thing", at="at", user="user"),
        "shares": links.select(item="thing", at="at", user="user"),
        "comments": replies.select(
            "user", post="thing", at="at", approximate=pl.lit(None, pl.Boolean), **unknown
        ),
    }
    return Network.from_positions(
        {"User": users, "Post": things, "Item": "link:https://a.example/" + things}, tables
    )


def our_networks(rows: pl.DataFrame) -> list[pl.DataFrame]:
    network = as_network(rows)
    traces = (NETWORKS[name][0](network) for name in _KINDS)
    return [networks.pairs(trace, network.n_users, _WINDOW, _MIN_WEIGHT, 10**9) for trace in traces]


def our_flags(rows: pl.DataFrame) -> np.ndarray:
    return coordination.detect(as_network(rows), coordination.Settings()).members("member")


def detect_alone(file: Path) -> tuple[np.ndarray, float, float]:
    """In a process of its own: the flags, the seconds, and the peak of memory in GB."""
    our_flags(actions(_ACTIONS_A_CREW))
    rows = pl.read_parquet(file)
    flags, seconds = timed(lambda: our_flags(rows))
    status = Path("/proc/self/status")  # Linux's ru_maxrss starts from the parent's
    if status.exists():
        return flags, seconds, int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**20
    return flags, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**30


def their_networks(rows: pl.DataFrame, database: str) -> tuple[list[Pairs], float]:
    """With a process for each core, and the weight that lets it skip accounts. Its loading is not timed."""
    from coordination_network_toolkit import compute_networks, preprocess

    def messages() -> Iterator[tuple]:
        for id, (kind, thing, at, user) in enumerate(rows.sort("at").iter_rows()):
            retweeted, link, answered = (thing + 1 if kind == number else None for number in range(3))
            yield id, user, "", retweeted, answered, "", at, [link] if link else []

    preprocess.preprocess_data(database, messages())
    found, seconds = [], 0.0
    for name in (name.replace("-", "_") for name in _KINDS):
        compute = getattr(
            compute_networks, f"compute_{name}_{'parallel' if name == 'co_retweet' else 'network'}"
        )
        settings = {"min_edge_weight": _MIN_WEIGHT, "n_threads": os.cpu_count()}
        with redirect_stdout(StringIO()):
            seconds += timed(lambda: compute(database, _WINDOW, **settings))[1]  # noqa: B023
        with closing(sqlite3.connect(database)) as connection:
            found.append(set(connection.execute(f"select * from {name}_network where user_1 < user_2")))
    return found, seconds


def measure(count: int = _ACTIONS) -> list[SpeedRow]:
    our_networks(actions(_ACTIONS_A_CREW))
    rows, against = actions(count), "Coordination Network Toolkit's compute step"
    with scratch_folder() as folder:
        rows.write_parquet(folder / "actions.parquet")
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            flags, detecting, peak = process.submit(detect_alone, folder / "actions.parquet").result()
        ours, building = timed(lambda: our_networks(rows))
        theirs, computing = their_networks(rows, str(folder / "toolkit.db"))
    are_equal = [set(pairs.iter_rows()) for pairs in ours] == theirs
    pairs = f"{sum(map(len, ours)):,} pairs against {sum(map(len, theirs)):,}"
    pairs += ", all equal" if are_equal else ", not equal"
    planted, found = count // _ACTIONS_A_CREW * _CREW, int((flags >= count // 8).sum())
    answers = f"{found:,} of {planted:,} planted accounts, {len(flags) - found} others; peak {peak:.2f} GB"
    size, is_right = f"{rows.height:,} actions", found >= 0.9 * planted and peak <= _MEMORY_GB
    return [
        SpeedRow(
            f"Co-retweet, co-link and co-reply networks: {size}",
            against,
            building,
            computing,
            10,
            pairs,
            are_equal,
        ),
        SpeedRow(f"Coordination detector: {size}", against, detecting, computing, 3, answers, is_right),
        _viral(min(count, _BESIDE_VIRAL)),
    ]


def _viral(count: int) -> SpeedRow:
    rng, rows = np.random.default_rng(2), actions(count)
    crowd = rng.permutation(max(count // 8, _VIRAL))[:_VIRAL]
    post = {"kind": 0, "thing": count // 200, "at": END + rng.integers(3600, size=_VIRAL), "user": crowd}
    viral, usual = pl.concat([rows, pl.DataFrame(post).cast(rows.schema)]), actions(count + _VIRAL)

    def seconds(rows: pl.DataFrame) -> float:
        return min(timed(lambda: (our_networks(rows), our_flags(rows)))[1] for _ in range(3))

    our_flags(actions(_ACTIONS_A_CREW))
    work = f"Networks and detector: {count:,} actions and one post with {_VIRAL:,} retweets in an hour"
    before, after = len(our_flags(rows)), len(our_flags(viral))
    answers = f"{after:,} flagged, and {before:,} without the post"
    # A fifth is left for the noise of timing.
    return SpeedRow(
        work, "as many ordinary actions", seconds(viral), seconds(usual), 0.8, answers, after <= 1.01 * before
    )


if __name__ == "__main__":
    print(*measure(*map(int, sys.argv[1:])), sep="\n")
