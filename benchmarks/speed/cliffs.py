"""Each detector's time a row on every real set that it can run on."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from statistics import median

import polars as pl

from benchmarks.accuracy.comments.data import gambling, youtube_2013, youtube_uci
from benchmarks.accuracy.coordination.cases import real
from benchmarks.accuracy.followers import read_genuine
from benchmarks.accuracy.linking.trials import otc
from benchmarks.accuracy.lockstep.trials import GRAPHS, graph
from benchmarks.accuracy.retweets.cases import read_twitter15, read_weibo, regrouped
from benchmarks.common import SpeedRow, data_folder, timed
from shillscope.detectors import DETECTORS
from shillscope.detectors.network import Network
from shillscope.errors import NotEnoughData

_MOST = 5  # times the median set's time a row
_FEWEST_ROWS = 3000  # below it a detector's fixed costs are all that is measured


def measure() -> Iterator[SpeedRow]:
    costs: dict[str, dict[str, tuple[float, int]]] = defaultdict(dict)
    for name, network in _sets():
        for detector in DETECTORS.values():
            rows = sum(network.tables[table].height for table in detector.needed)
            with suppress(NotEnoughData):
                module = detector.module
                seconds = min(timed(lambda: module.detect(network, module.Settings()))[1] for _ in range(2))  # noqa: B023
                costs[detector.name][name] = seconds, rows
    for detector, of_sets in costs.items():
        paces = {name: seconds / rows for name, (seconds, rows) in of_sets.items() if rows >= _FEWEST_ROWS}
        worst, usual = max(paces, key=paces.__getitem__), median(paces.values())
        said = "µs a row: " + ", ".join(f"{name} {pace * 1e6:.1f}" for name, pace in paces.items())
        if small := [seconds for name, (seconds, _) in of_sets.items() if name not in paces]:
            said += f"; {len(small)} smaller sets, at most {max(small):.2f} s each"
        seconds, rows = of_sets[worst]
        yield SpeedRow(
            f"{detector} on {worst}", "its median pace", seconds, usual * rows, 1 / _MOST, said, True
        )


def _sets() -> Iterator[tuple[str, Network]]:
    data = data_folder()
    for name in GRAPHS:
        yield name, Network.from_tables(**graph(name).tables)
    yield "Bitcoin OTC", otc(1).network
    for file in sorted((data / "linking-graphs").glob("*.tsv")):
        arcs = pl.read_csv(file, separator="\t", infer_schema=False)
        yield (
            file.stem,
            Network.from_tables(follows=arcs.select(follower_id=pl.nth(0), followee_id=pl.nth(1))),
        )
    for name, threads in (("twitter15", read_twitter15(data)), ("weibo", read_weibo(data))):
        yield name, Network.from_tables(**regrouped(threads, 1).tables)
    for name in ("german-election", "CooRTweet"):
        yield name, Network.from_tables(**real(name))
    yield "youtube-2013", Network.from_tables(**youtube_2013().tables)
    yield "youtube-uci", Network.from_tables(**youtube_uci()[0].tables)
    for name in ("gambling-comments", "gambling-livechat"):
        yield name, Network.from_tables(**gambling(name)[0].tables)
    yield "genuine profiles", Network.from_tables(users=read_genuine(data))
