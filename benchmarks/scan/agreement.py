"""The flags of `scan` against those of `load` and `run`: as it comes, and cut into parts far too small."""

from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path

import polars as pl

from benchmarks.accuracy.comments.data import gambling, youtube_2013
from benchmarks.accuracy.followers import read_genuine
from benchmarks.accuracy.linking.trials import farms
from benchmarks.accuracy.lockstep import dense
from benchmarks.accuracy.lockstep.trials import graph
from benchmarks.accuracy.retweets import cases
from benchmarks.common import REPORT_SEEDS, data_folder, precision_recall_f1
from benchmarks.scan import MASTER
from benchmarks.workspaces import scratch_folder, scratch_workspace, wipe
from shillscope import Workspace, demo
from shillscope.detectors import DETECTORS, FLAG_THRESHOLD
from shillscope.detectors.spread.data import weight
from shillscope.scan import spark
from shillscope.simulate import followers, linking
from shillscope.simulate.scenario import Scenario

_PARTS = 3
_SLOW_TO_WIPE = 5 << 20  # bytes of files
Flags = set[tuple[str, str]]


def main() -> None:
    print(
        "| Data | Flags of `run` | F1 | F1, cut | Flags that only the cut scan has |\n|---|--:|--:|--:|--:|"
    )
    with (
        scratch_folder() as scratch,
        spark.started(MASTER, scratch, scratch / "log"),
        scratch_workspace() as case,
    ):
        for number, (name, data) in enumerate(_sets(REPORT_SEEDS[0])):
            files = data if isinstance(data, list) else demo.write_tables(data, scratch / str(number))
            is_large = sum(file.stat().st_size for file in files) > _SLOW_TO_WIPE
            wipe(case)
            with scratch_workspace() if is_large else nullcontext(case) as loaded:
                rows = sum(weight(file.tables) for file in loaded.load(*files))
                loaded.run()
                run = {(d, suspect["id"]) for suspect in loaded.suspects() for d in suspect["detectors"]}
            usual, cut = _scan(case, files), _scan(case, files, part_rows=max(rows // _PARTS, 1000))
            f1 = (precision_recall_f1(each, run)[2] if each or run else 1 for each in (usual, cut))
            print(
                "| {} | {:,} | {:.3f} | {:.3f} | {} |".format(name, len(run), *f1, len(cut - run)), flush=True
            )


def _scan(case: Workspace, files: list[Path], **options: int) -> Flags:
    wipe(case)
    summary = case.scan(*files, spark=MASTER, **options)
    assert not summary.run.failed, summary.run
    flags = {(d, suspect["id"]) for suspect in case.suspects() for d in suspect["detectors"]}
    scores = pl.read_parquet(summary.scores)
    assert flags == {
        (d, id) for d in DETECTORS for id in scores.filter(pl.col(f"{d}_score") >= FLAG_THRESHOLD)["id"]
    }
    return flags


def _sets(seed: int) -> Iterator[tuple[str, Scenario | list[Path]]]:
    data = data_folder()
    yield "The demo", demo.scenario()
    yield "youtube-2013", youtube_2013()
    for name in ("gambling-comments", "gambling-livechat"):
        yield name, gambling(name)[0]
    yield "german-election", [data / "german-election" / "shares.csv.gz"]
    threads = cases.regrouped(cases.read_twitter15(data), seed)
    yield "twitter15, with planted buyers", cases.with_buyers(threads, 0.15, seed)[0] + Scenario()
    yield "Bitcoin OTC, with half of its labels", bitcoin_otc(data / "bitcoin-otc")
    genuine = read_genuine(data)
    yield (
        "Genuine profiles, with planted buyers",
        followers.with_purchases(genuine, genuine["id"][::20].to_list(), 5000),
    )
    farmed = farms(graph("Epinions"), seed)
    rings = dense.planted(farmed, list(dense.ATTACKS.values()), seed)[0]
    yield "Epinions, with planted rings and farms", rings + linking.known_labels(farmed, seed, 0.03)
    yield "weibo", cases.read_weibo(data) + Scenario()
    yield "ego-twitter", [data / "follow-graphs" / "ego-twitter.csv.gz"]
    yield (
        "Collectors' files",
        [data / "exports" / name for name in ("twarc2", "bluesky", "reddit", "mastodon")],
    )


def bitcoin_otc(folder: Path) -> Scenario:
    ratings = pl.read_csv(folder / "otc_network.csv", has_header=False)
    follows = ratings.select(follower_id="column_1", followee_id="column_2", weight="column_3")
    labels = pl.read_csv(folder / "otc_gt.csv", has_header=False, infer_schema=False).gather_every(2)
    priors = labels.select(user_id="column_1", prior=(pl.col("column_2") == "-1").cast(float))
    return Scenario({"follows": follows.filter(pl.col("weight") > 0), "priors": priors})
