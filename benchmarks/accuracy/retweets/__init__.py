"""Planted buyers of retweets, and honest look-alikes, among authors made of real threads."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import polars as pl
from sklearn.ensemble import IsolationForest
from sklearn.metrics import roc_auc_score

from benchmarks.accuracy.retweets import ablations, cases, crowds
from benchmarks.common import AccuracyRow, data_folder
from shillscope.detectors.network import Network
from shillscope.detectors.retweets import PAPER, Settings, detect
from shillscope.detectors.retweets.delivery import find_parts
from shillscope.detectors.retweets.threads import Threads, usable_threads
from shillscope.simulate.retweets import LOOKALIKES, honest_threads
from shillscope.simulate.scenario import Scenario

PEER = (
    "Isolation Forest on each author's mean and spread of ND-Sync's seven features, "
    "with the cut-off that flags 1% of each trial's honest authors"
)

_BUYING = 0.15
_TRIALS = {"twitter15": 3, "weibo": 1}  # of buyers for each seed, for about as many in each set
_HONEST, _MIMIC, _PLAIN = pl.col("kind") == "honest", pl.col("kind") == "mimic", pl.col("case") == "buyers"
_BUYER, _ALIKE = pl.col("kind").is_in(cases.KINDS), pl.col("kind").is_in([*LOOKALIKES, cases.NEWS])


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    sets = {"twitter15": cases.read_twitter15(data_folder()), "weibo": cases.read_weibo(data_folder())}
    trials = (
        authors.with_columns(set=pl.lit(name))
        for name, real in sets.items()
        for authors in _trials(real, _TRIALS[name], seeds)
    )
    authors = pl.concat(trials, how="diagonal_relaxed")
    rows = [row for name in sets for row in _of_set(name, authors.filter(set=name))]
    simulated = {"Simulated honest threads": honest_threads(60, 1500, 400_000, 100_000, seeds[0])}
    for name, scenario in (sets | simulated).items():
        shown = find_parts(_threads(cases.as_network(scenario), min_threads=2)).strength.any(axis=1)
        rows.append(AccuracyRow(name, "share of threads that show a sign", shown.mean()))
    return [*rows, *_of_both_sets(authors), *_ablations(authors)]


def _trials(real: Scenario, repeats: int, seeds: Sequence[int]) -> Iterator[pl.DataFrame]:
    yield _trial("as it is", real, {}, outliers=False)
    yield _trial("mimics", cases.regrouped(real, seeds[0]) + cases.mimics(10, seeds[0]), {}, outliers=True)
    for seed in seeds:
        # ROBPCA takes longer than all the rest, so it runs on the first seed only.
        trial = partial(_trial, outliers=seed == seeds[0])
        honest, alike = cases.regrouped(real, seed), cases.lookalikes(3, seed)
        yield trial("steady", cases.steady(real, seed), {})
        yield trial("no buyer", honest + alike, {})
        for turn in range(repeats):
            scenario, buyers = cases.with_buyers(honest, _BUYING, 10 * seed + turn)
            yield trial("buyers", scenario, buyers)
        yield trial("minute", scenario + alike, buyers, to_the_minute=True)
        for case, plant in (("quick", crowds.with_quick_orders), ("crowds", crowds.with_crowds)):
            scenario, kinds = plant(honest, seed)
            planted = {kind: frozenset(id for id in kinds if kinds[id] == kind) for kind in kinds.values()}
            yield trial(case, scenario + Scenario(lookalikes=planted), {})


def _trial(
    case: str, scenario: Scenario, buyers: dict[str, cases.Buyer], outliers: bool, to_the_minute: bool = False
) -> pl.DataFrame:
    """A row for each author. A planted buyer who was not judged counts as missed."""
    network = cases.as_network(scenario, to_the_minute)
    threads, scores = _threads(network), detect(network, Settings()).scores
    judged = network.ids_of(threads.authors)
    kinds = dict.fromkeys(judged, "honest") | dict.fromkeys(scenario.planted.get("RetweetFraud", ()), "mimic")
    kinds |= {id: kind for kind, ids in scenario.lookalikes.items() for id in ids}
    kinds |= {id: buyer.kind for id, buyer in buyers.items()}
    paper = set(network.ids_of(detect(network, PAPER).members("author"))) if outliers else None
    oddness = _oddness(threads)
    cut_off = np.quantile(oddness[[kinds[id] == "honest" for id in judged]], 0.99, method="higher")
    answers = {"id": judged, "score": scores["score"], "excess": scores["excess"], "oddness": oddness}
    answers |= {"ours": scores["score"] >= 0.5, "peer": oddness > cut_off}
    answers |= ablations.variants(threads) if outliers and not to_the_minute else {}
    truth = [
        {"id": id, "case": case, "kind": kind, "paper": None if paper is None else id in paper}
        | (_order(buyers[id]) if id in buyers else {})
        for id, kind in kinds.items()
    ]
    table = pl.DataFrame(truth, infer_schema_length=None).join(pl.DataFrame(answers), on="id", how="left")
    return table.with_columns(pl.col(list(answers)[1:]).fill_null(strategy="zero"))


def _order(buyer: cases.Buyer) -> dict[str, Any]:
    order = buyer.order
    pace = order.shapes[0] if len(order.shapes) == 1 else "mixed"
    return {"pace": pace, "package": order.package, "crew": bool(order.crew), "boosted": buyer.boosted}


def _threads(network: Network, **settings: Any) -> Threads:
    return usable_threads(network, Settings(**settings), np.random.default_rng(0))


def _oddness(threads: Threads) -> np.ndarray:
    by_author = np.split(np.log1p(np.nan_to_num(threads.features)), threads.bounds[1:-1])
    summary = [np.concatenate([own.mean(axis=0), own.std(axis=0)]) for own in by_author]
    return -IsolationForest(random_state=0).fit(summary).score_samples(summary)


def _share(case: str, measure: str, authors: pl.DataFrame, **target: float) -> AccuracyRow:
    ours, paper, peer = authors.select(pl.col("ours", "paper", "peer").cast(pl.Float64).mean()).row(0)
    by_construction = set(authors["kind"]) == {"honest"}
    return AccuracyRow(
        f"{case} ({len(authors):,})", measure, ours, paper, None if by_construction else peer, **target
    )


def _of_set(name: str, authors: pl.DataFrame) -> Iterator[AccuracyRow]:
    for case, words in (
        ("as it is", "its own authors"),
        ("no buyer", "regrouped, no buyer"),
        ("steady", "steady posters made of real threads"),
    ):
        yield _share(f"{name}, {words}", "share flagged", authors.filter(_HONEST, case=case), at_most=0.01)
    plain = authors.filter(_PLAIN)
    for kind in cases.KINDS:
        yield _share(f"{name}, planted buyers {kind}", "recall", plain.filter(kind=kind), at_least=0.9)
    yield _share(
        f"{name}, the honest authors among them", "share flagged", plain.filter(_HONEST), at_most=0.01
    )
    ours, peer = (roc_auc_score(plain["kind"] != "honest", plain[score]) for score in ("score", "oddness"))
    yield AccuracyRow(f"{name}, all planted buyers", "AUC", ours, peer=peer)
    for kind in crowds.ORDERS:
        yield _share(f"{name}, quick orders on {kind}", "recall", authors.filter(kind=kind), at_least=0.9)
    rounded = authors.filter(case="minute")
    yield _share(f"{name}, times to the minute, buyers", "recall", rounded.filter(_BUYER))
    yield _share(
        f"{name}, times to the minute, honest", "share flagged", rounded.filter(~_BUYER), at_most=0.01
    )


def _of_both_sets(authors: pl.DataFrame) -> Iterator[AccuracyRow]:
    alike, buyers = authors.filter(_ALIKE, case="no buyer"), authors.filter(_PLAIN, _BUYER)
    for kind in (*LOOKALIKES, cases.NEWS):
        yield _share(f"Planted honest: {kind}", "share flagged", alike.filter(kind=kind), at_most=0.01)
    for kind in crowds.CROWDS:
        yield _share(f"Real threads with {kind}", "share flagged", authors.filter(kind=kind), at_most=0.01)
    fifth, quick = pl.col("kind") == cases.FIFTH, pl.col("pace").is_in(["burst", "flash", "swell"])
    for words, which in {
        **{f"pace: {pace}": pl.col("pace") == pace for pace in cases.PACES},
        "a reused crew": pl.col("crew"),
        "fresh accounts": ~pl.col("crew"),
        "30 or 50 a post": pl.col("package") < 100,
        "100 to 500 a post": pl.col("package") >= 100,
        "one in five, 2 or 3 posts boosted": fifth & (pl.col("boosted") < 4),
        "one in five, 4 to 10 posts boosted": fifth & (pl.col("boosted") >= 4),
        "one in five, by burst, flash or swell of 100 or more": fifth & quick & (pl.col("package") >= 100),
    }.items():
        yield _share(f"Buyers, {words}", "recall", buyers.filter(which))
    yield _share("Mimics, who show no sign", "recall", authors.filter(_MIMIC))
    pair = authors.filter(_MIMIC | _ALIKE, pl.col("case") != "minute")
    auc = roc_auc_score(pair["kind"] == "mimic", pair["excess"])
    yield AccuracyRow("ND-Sync's `excess`: mimics against planted honest authors", "AUC", auc)


def _ablations(authors: pl.DataFrame) -> Iterator[AccuracyRow]:
    stages = [name for name in authors.columns if name[0].isupper()]
    ablated = authors.drop_nulls(stages)
    groups = {
        "recall": _BUYER,
        "recall of quick orders": pl.col("kind").is_in(crowds.ORDERS),
        "crowds flagged": pl.col("kind").is_in(crowds.CROWDS),
        "steady real authors flagged": pl.col("case") == "steady",
        "planted honest flagged": _ALIKE,
        "mimics found": _MIMIC,
    }
    shares = {measure: ablated.filter(which).select(stages).mean() for measure, which in groups.items()}
    for stage in stages:
        for measure, share in shares.items():
            # After the first stage, only recall and the figures that move.
            if measure == "recall" or stage == stages[0] or share[stage][0] != share[stages[0]][0]:
                yield AccuracyRow(stage, measure, share[stage][0])
