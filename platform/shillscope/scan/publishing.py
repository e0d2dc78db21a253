"""A scan's results into the graph, as a run's go: the same matching of findings, labels and history."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import polars as pl

from shillscope.detectors import DETECTORS, FLAG_THRESHOLD, Detector
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection, Finding
from shillscope.detectors.settings import BaseSettings
from shillscope.detectors.spread.judging import Found, Judged
from shillscope.progress import Advance
from shillscope.runs.pipeline import Run
from shillscope.runs.record import RunRecord
from shillscope.runs.scope import Scope
from shillscope.scan import scoring
from shillscope.scoring import scores
from shillscope.store.access import Store
from shillscope.store.database import Row
from shillscope.store.lock import Writer
from shillscope.store.pull import Subgraph


@dataclass
class Results:
    settings: Mapping[str, BaseSettings]
    scope: Scope
    folder: Path  # of the scores
    answers: dict[str, Judged | Exception] = field(default_factory=dict)
    inputs: dict[str, int] = field(default_factory=dict)
    timings: dict[str, float] = field(default_factory=dict)
    around: pl.Series | None = None


class Publication(Run):
    """A run whose detectors have answered already, on the accounts that the graph holds."""

    judging = "Matching findings"
    at_once = True

    def __init__(self, store: Store, writer: Writer, results: Results, record: RunRecord) -> None:
        super().__init__(store, writer, results.settings, results.scope, record)
        self.results = results

    def pull(self, tables: set[str], advance: Advance) -> tuple[Subgraph, Network]:
        subgraph = Subgraph(self.database)
        ids, results = subgraph.users.ids, self.results
        answers = (each for each in results.answers.values() if isinstance(each, Judged))
        found = [found for each in answers for found in each.findings + each.leads]
        things = {
            label: pl.Series(sorted({id for each in found for id in getattr(each, name)}), dtype=pl.String)
            for label, name in (("Post", "posts"), ("Item", "items"))
        }
        rows = scoring.read_back(results.folder, ids)
        self.rows = rows.with_columns(user=ids.search_sorted(rows["id"]).cast(pl.Int32))
        if not self.scope.is_whole:
            self.in_scope = ids.is_in(
                (ids if results.around is None else results.around).implode()
            ).to_numpy()
        return subgraph, Network.from_positions({"User": ids, **things}, {})

    def inputs(self, network: Network) -> dict[str, int]:
        return self.results.inputs

    def detect(self, detector: Detector, network: Network, chosen: BaseSettings) -> Detection:
        answer = self.results.answers[detector.name]
        if isinstance(answer, Exception):
            raise answer
        cut = f"Judged in {answer.parts:,} parts. Its data was cut, so a run's flags could differ."
        notes = answer.notes if answer.is_whole else [cut, *answer.notes]
        findings, leads = (
            tuple(_placed(found, network) for found in each) for each in (answer.findings, answer.leads)
        )
        own = scoring.as_detected(self.rows, detector)
        return Detection(own, findings, answer.details, tuple(notes), answer.plots, leads)

    def scored(self, detector: Detector, detection: Detection) -> int:
        column = pl.col(f"{detector.name}_score")
        files = scoring.files(self.results.folder)
        return sum(
            pl.scan_parquet(file, glob=False).select(column.count()).collect().item() for file in files
        )

    def state(self, name: str) -> Row:
        """What is typical comes from a file of scores, since the graph holds the suspects' circle."""
        rows = pl.read_parquet(scoring.files(self.results.folder)[0], glob=False).with_columns(user=0)
        ordinary = scoring.as_detected(rows, DETECTORS[name]).filter(pl.col("score") < FLAG_THRESHOLD)
        return super().state(name) | {
            "evidence": scores.typical(DETECTORS[name], Detection(ordinary)),
            "scan": str(self.results.folder),
        }


def _placed(found: Found, network: Network) -> Finding:
    def positions(among: pl.Series, ids: Iterable[str]) -> np.ndarray:
        wanted = pl.Series(sorted(ids), dtype=pl.String)
        found = among.search_sorted(wanted).clip(0, max(len(among) - 1, 0))
        # Another program may have deleted an account, and its neighbour must not take its place.
        return found.filter(among.gather(found) == wanted).to_numpy().astype(np.int32)

    return replace(
        found.finding,
        members={role: positions(network.user_ids, ids) for role, ids in found.members.items()},
        posts=tuple(positions(network.post_ids, found.posts).tolist()),
        items=tuple(positions(network.item_ids, found.items).tolist()),
    )
