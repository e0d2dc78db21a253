"""python -m benchmarks.scale [workspace|hubs|stream]...: time and memory as the data grows tenfold."""

import json
import sys
import time
from pathlib import Path

import polars as pl

from benchmarks.workspaces import Cost, cost_of, scratch_folder, scratch_workspace
from shillscope import demo
from shillscope.detectors.layout import LAYOUT
from shillscope.machine import GB
from shillscope.runs import memory
from shillscope.simulate import linking, lockstep
from shillscope.simulate.background import follow_graph
from shillscope.simulate.comments import honest_comments
from shillscope.simulate.followers import profiles
from shillscope.simulate.retweets import honest_threads
from shillscope.simulate.scenario import END, Scenario

Stages = dict[str, tuple[float, Cost | None]]


def workspace() -> None:
    """Up to 1M accounts, 10M follows, 5M retweets and 1M comments, with 1% priors, a ring and a farm."""
    _print("100,000 accounts", "1M accounts", *(_stages(network(n), rerun=True) for n in (10**5, 10**6)))


def hubs() -> None:
    """One account's followers and one post's identical comments."""
    _print("50,000 and 2,000", "500,000 and 20,000", *(_stages(_hubs(n, n // 25)) for n in (50_000, 500_000)))


def stream() -> None:
    """Tweets as JSON Lines, through `load` into a running, empty workspace."""
    results = []
    for size in (GB // 2, 5 * GB):
        with scratch_folder() as folder, scratch_workspace() as case:
            tweets = _write_tweets(folder / "tweets.jsonl", size)
            case.start()
            cost = cost_of(case, "load", folder / "tweets.jsonl")
            assert case.status()["retweets"] == tweets // 2
            results.append({"load": (cost.seconds, cost)})
    _print("0.5 GB", "5 GB", *results)


def network(accounts: int) -> Scenario:
    follows = follow_graph(accounts, 1, follows_each=12).tables["follows"].sample(10 * accounts, seed=1)
    priors = pl.DataFrame({"user_id": [f"u{i}" for i in range(0, accounts, 100)]})
    priors = priors.with_columns(prior=(pl.int_range(pl.len()) % 10 == 0).cast(pl.Float64))
    background = Scenario({"follows": follows, "priors": priors})
    return (
        background
        + lockstep.demo_part(background, 1)
        + linking.demo_part(background, 1)
        + profiles(accounts, 1)
        + honest_threads(accounts // 200, accounts // 10, 5 * accounts, accounts, 1)
        + honest_comments(accounts, accounts, accounts // 100, 1)
    )


def _hubs(followers: int, comments: int) -> Scenario:
    fans = pl.Series([f"u{i}" for i in range(followers)])
    text = "Everyone should really visit my new channel at videos.example today"
    chorus = pl.DataFrame({"user_id": fans.head(comments), "post_id": "v0", "text": text, "at": END * 10**6})
    star = pl.DataFrame({"follower_id": fans, "followee_id": "star"})
    return follow_graph(3000, 1) + Scenario({"follows": star, "comments": chorus})


def _stages(invented: Scenario, rerun: bool = False) -> Stages:
    stages: Stages = {}
    with scratch_folder() as folder, scratch_workspace() as case:
        files = demo.write_tables(invented, folder)
        # The large network's follows go first, for the import tool; a hub's take the ordinary path.
        for file in sorted(files, key=lambda file: file.stem != ("follows" if rerun else "comments")):
            cost = cost_of(case, "load", file)
            stages[f"load {file.stem}"] = cost.seconds, cost
        cost = cost_of(case, "run")
        (run,) = case.runs()
        stages |= {f"run: {name}": (seconds, None) for name, seconds in run["timings"].items() if seconds}
        stages["run, whole command"] = cost.seconds, cost
        estimate = memory.estimate(case._store.counts(), LAYOUT)
        print(f"run: estimated at {estimate / GB:.2f} GB, took {cost.python_bytes / GB:.2f}", file=sys.stderr)
        if rerun:
            cost = cost_of(case, "run")
            stages["second run: write"] = case.runs()[0]["timings"]["write"], None
            cost = cost_of(case, "report", folder / "report.html")
            stages["report"] = cost.seconds, cost
            print(f"report: {(folder / 'report.html').stat().st_size / 1e6:.1f} MB", file=sys.stderr)
        for label in ("LockstepFollower", "AberrantLinker") if rerun else ():
            flagged = {row["id"] for row in case.query(f"MATCH (u:{label}) RETURN u.id AS id")}
            planted = invented.planted[label]
            found = f"{len(flagged & planted)} of {len(planted)} planted, {len(flagged - planted)} others"
            print(f"{label}: {found}", file=sys.stderr)
        print({name: detector["flagged"] for name, detector in run["detectors"].items()}, file=sys.stderr)
    return stages


def _write_tweets(path: Path, size: int) -> int:
    """Twitter's v1.1 shape, padded to the 5 KB of a real line; every second one is a retweet."""

    def tweet(number: int) -> dict[str, object]:
        account = number * 7919 % (size // 25_000)
        user = {
            "id_str": str(10**17 + account),
            "screen_name": f"name{account}",
            "followers_count": account % 900,
        }
        return {
            "id_str": str(10**18 + number),
            "created_at": time.strftime("%a %b %d %H:%M:%S +0000 %Y", time.gmtime(END - number)),
            "full_text": f"Invented text {number}, about as long as people write with a lot to say.",
            "user": user | {"description": f"An invented account, number {account}"},
            "entities": entities,
        }

    entities = {
        "urls": [{"url": f"https://example.com/{'x' * 100}", "indices": [i, i + 23]} for i in range(20)]
    }
    count = 0
    with path.open("w") as file:
        while file.tell() < size:
            for original in range(count, count + 2000, 2):
                file.write(json.dumps(tweet(original)) + "\n")
                file.write(json.dumps(tweet(original + 1) | {"retweeted_status": tweet(original)}) + "\n")
            count += 2000
    return count


def _print(small_name: str, large_name: str, small: Stages, large: Stages) -> None:
    print(f"| Stage | {small_name}, s | {large_name}, s | Growth | Python, GB | With Neo4j, GB |")
    print("|---|--:|--:|--:|--:|--:|")
    for stage, (seconds, cost) in large.items():
        before = small.get(stage, (0, None))[0]
        growth = f"{seconds / before:.1f}" if before else ""
        memory = f"{cost.python_bytes / GB:.2f} | {cost.together_bytes / GB:.1f}" if cost else " | "
        print(f"| {stage} | {before:.1f} | {seconds:.1f} | {growth} | {memory} |")
    print(flush=True)


if __name__ == "__main__":
    with scratch_workspace() as first:
        first.demo()  # compiles the detectors, which would otherwise flatter the growth
    parts = {"workspace": workspace, "hubs": hubs, "stream": stream}
    for name in sys.argv[1:] or parts:
        parts[name]()
