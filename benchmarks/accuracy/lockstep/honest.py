"""Real graphs with nothing planted: whole, made mutual, and crawled as an investigator might."""

from collections.abc import Iterator, Sequence
from itertools import product

import polars as pl

from benchmarks.accuracy.lockstep.trials import GRAPHS, Outcome, graph, network_of
from benchmarks.common import AccuracyRow, data_folder
from shillscope.detectors.lockstep import PAPER
from shillscope.simulate.lockstep import crawled, made_mutual
from shillscope.simulate.scenario import Scenario

LABELLED, LIMIT = "share of accounts in a finding", 0.001


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    rows = []
    for name in GRAPHS:
        for case, scenario in (("untouched", graph(name)), ("made mutual", made_mutual(graph(name)))):
            network = network_of(scenario)
            ours, paper = Outcome.of(network).labelled(), Outcome.of(network, PAPER).labelled()
            rows.append(AccuracyRow(f"{name}, {case}", LABELLED, ours, paper, at_most=LIMIT))
        shares = [Outcome.of(network_of(crawl)).labelled() for crawl in honest_crawls(graph(name), seeds[0])]
        rows.append(_worst(f"{name}, {len(shares)} honest crawls", shares))
    shares = [Outcome.of(network_of(other)).labelled() for other in _other_graphs()]
    return [*rows, _worst(f"{len(shares) // 2} KONECT graphs, each also made mutual", shares)]


def honest_crawls(whole: Scenario, seed: int, sizes: Sequence[int] = (10, 30, 300)) -> Iterator[Scenario]:
    """Three kinds of list, of accounts picked at random, for their fame, or around one account."""
    follows = whole.tables["follows"]
    followed, following = (
        follows.group_by(id=column).len().sort("len", "id") for column in ("followee_id", "follower_id")
    )

    def with_at_least(counts: pl.DataFrame, least: int, size: int) -> pl.Series:
        return counts.filter(pl.col("len") >= least)["id"].sample(size, seed=seed)

    for size in sizes:
        (fan,), (idol,) = with_at_least(following, size, 1), with_at_least(followed, size, 1)
        picks = (
            with_at_least(followed, 20, size),
            followed["id"].tail(size),
            follows.filter(follower_id=fan)["followee_id"].sample(size, seed=seed),
            follows.filter(followee_id=idol)["follower_id"].sample(size, seed=seed),
        )
        for accounts, lists in product(picks, ("follower", "following", "both")):
            crawl = crawled(whole, accounts, lists)
            if crawl.tables["follows"].height >= 100:
                yield made_mutual(crawl) if lists == "both" else crawl


def _other_graphs() -> Iterator[Scenario]:
    for file in sorted((data_folder() / "linking-graphs").glob("*.tsv")):
        arcs = pl.read_csv(file, separator="\t", infer_schema=False)
        scenario = Scenario({"follows": arcs.select(follower_id="source", followee_id="target")})
        yield from (scenario, made_mutual(scenario))


def _worst(case: str, shares: list[float]) -> AccuracyRow:
    return AccuracyRow(case, f"highest {LABELLED}", max(shares), at_most=LIMIT)
