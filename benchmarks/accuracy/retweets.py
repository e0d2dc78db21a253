"""Planted buyers of retweets among honest authors made of real Weibo threads."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl
from sklearn.ensemble import IsolationForest

from benchmarks.common import AccuracyRow, data_folder, precision_recall_f1
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection
from shillscope.detectors.retweets import PAPER, Settings, detect
from shillscope.detectors.retweets.threads import usable_threads
from shillscope.simulate.retweets import SHAPES, buyer, news_account
from shillscope.simulate.scenario import Scenario
from shillscope_tables.kinds import TIME

PEER = "Isolation Forest on each author's mean and spread of the seven features"

_MIXED = "40% organic posts"
_KINDS = (*SHAPES, _MIXED)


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


def among_weibo(weibo: Scenario, buyers: int, seed: int) -> tuple[Scenario, dict[str, str], set[str]]:
    """The scenario, each buyer's kind, and the accounts in crews."""
    rng = np.random.default_rng(seed)
    posts = weibo.tables["posts"].drop_nulls("audience").sample(fraction=1, shuffle=True, seed=seed)
    spare, posts = posts[:300], posts[300:].sort("audience", maintain_order=True)
    # Few real authors have many posts, so posts with about the same audience make up an author.
    author = np.repeat(np.arange(len(posts)), rng.integers(20, 31, len(posts)))[: len(posts)]
    own_posts = [posts.with_columns(author_id="h" + pl.Series(author).cast(pl.String))]
    planted = news_account("news", [f"reader{i}" for i in range(20_000)], seed)
    kinds, crews = {}, set()
    for i in range(buyers):
        name, kind = f"b{i}", _KINDS[i % 4]
        threads, package = int(rng.integers(20, 41)), int(rng.choice([30, 50, 100, 250, 500]))
        if kind == _MIXED:
            organic = round(0.4 * threads)
            own_posts.append(spare[:organic].with_columns(author_id=pl.lit(name)))
            spare, threads = spare[organic:], threads - organic
        crew = [f"crew{i}-{j}" for j in range(2 * package)] if i // 4 % 2 else []
        shape = SHAPES[i // 4 % 3] if kind == _MIXED else SHAPES[i % 4]
        spread = rng.uniform(0.02, 0.3)
        planted += buyer(name, shape, int(rng.integers(2**31)), threads, package, crew, spread)
        kinds[name] = kind
        crews.update(crew)
    honest = Scenario({"posts": pl.concat(own_posts), "retweets": weibo.tables["retweets"]})
    return honest + planted, kinds, crews


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    weibo = read_weibo(data_folder())
    figures: dict[tuple[str, str], list[list[float]]] = defaultdict(list)
    named = []
    for seed in seeds:
        network = _network(among_weibo(weibo, 0, seed)[0])
        detection, flags = _flags(network, seed)
        figures["Weibo, no buyer", "share flagged"].append([len(f) / len(detection.scores) for f in flags])
        figures["News account", "share flagged"].append([float("news" in f) for f in flags])
        for case, buyers, rounded in (
            ("Weibo, 16 buyers", 16, False),
            ("Weibo, 16 buyers, times to the minute", 16, True),
            ("Weibo, 60 buyers", 60, False),
        ):
            scenario, kinds, crews = among_weibo(weibo, buyers, seed)
            network = _network(scenario, rounded)
            detection, flags = _flags(network, seed)
            figures[case, "F1"].append([precision_recall_f1(f, set(kinds))[2] for f in flags])
            if case == "Weibo, 16 buyers":
                named.append(precision_recall_f1(set(network.ids_of(detection.members("retweeter"))), crews))
                for kind in _KINDS:
                    truth = {name for name in kinds if kinds[name] == kind}
                    figures[f"Buyers with {kind}", "recall"].append([len(f & truth) / 4 for f in flags])
    targets = {"F1": {"at_least": 0.9}, "share flagged": {"at_most": 0.01}, "recall": {}}
    rows = [
        AccuracyRow(case, name, *np.mean(values, axis=0).tolist(), **targets[name])
        for (case, name), values in figures.items()
    ]
    precision, recall, _ = np.mean(named, axis=0).tolist()
    case = "Accounts named as a buyer's retweeters"
    return [*rows, AccuracyRow(case, "precision", precision), AccuracyRow(case, "recall", recall)]


def _network(scenario: Scenario, rounded: bool = False) -> Network:
    tables = scenario.tables
    if rounded:
        tables = {kind: t.with_columns(pl.col(TIME).dt.truncate("1m")) for kind, t in tables.items()}
    return Network.from_tables(**tables)


def _flags(network: Network, seed: int) -> tuple[Detection, list[set[str]]]:
    """Our detection, and who is flagged by us, by the paper's settings and by the peer."""
    ours = detect(network, Settings())
    threads = usable_threads(network, Settings(), np.random.default_rng(seed))
    by_author = np.split(np.log1p(np.nan_to_num(threads.features)), threads.bounds[1:-1])
    summary = [np.concatenate([own.mean(axis=0), own.std(axis=0)]) for own in by_author]
    peer = threads.authors[IsolationForest(random_state=seed).fit_predict(summary) < 0]
    flagged = (ours.members("author"), detect(network, PAPER).members("author"), peer)
    return ours, [set(network.ids_of(accounts)) for accounts in flagged]
