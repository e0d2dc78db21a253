"""Linking's flags at several sizes of part, against those on the whole graph. Lists stand in for Spark."""

from collections.abc import Iterator

import shillscope
from benchmarks.accuracy.linking.trials import farms
from benchmarks.accuracy.lockstep.trials import graph
from benchmarks.common import REPORT_SEEDS, data_folder, precision_recall_f1
from benchmarks.scan.agreement import bitcoin_otc
from shillscope.simulate import linking
from shillscope.simulate.scenario import Scenario
from tests.scan.in_process import flagged, in_parts

_SHARES = (3, 6, 10)


def main() -> None:
    print("| Data | Flags of a run |", *(f"Parts of 1/{share} |" for share in _SHARES))
    print("|---|--:|" + "--:|" * len(_SHARES))
    for name, scenario in _sets(REPORT_SEEDS[0]):
        tables, cells = scenario.tables, []
        run = set(shillscope.detect("linking", **tables).flagged)
        for share in _SHARES:
            cut = flagged("linking", in_parts("linking", tables, tables["follows"].height // share + 1))
            unplanted = cut - run - scenario.planted.get(linking.LABEL, frozenset())
            cells.append(f"{precision_recall_f1(cut, run)[2]:.3f} ({len(cut - run)}, {len(unplanted)}) |")
        print(f"| {name} | {len(run):,} |", *cells, flush=True)


def _sets(seed: int) -> Iterator[tuple[str, Scenario]]:
    yield "Bitcoin OTC, with half of its labels", bitcoin_otc(data_folder() / "bitcoin-otc")
    mutual = linking.made_mutual(graph("wiki-Vote"))
    rings, farmed = mutual + linking.friend_rings(mutual, seed), farms(graph("wiki-Vote"), seed)
    yield "wiki-Vote made mutual, with planted open rings", rings + linking.known_labels(rings, seed, 0.1)
    yield "wiki-Vote, with planted farms", farmed + linking.known_labels(farmed, seed, 0.03)
