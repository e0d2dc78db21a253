"""Each paper's own picture of all the data, computed on demand, with or without a finding."""

import json
import threading
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path

import numpy as np

from shillscope import detectors
from shillscope.errors import NotEnoughData, UsageError
from shillscope.files import replacing
from shillscope.store import results, schema, status
from shillscope.store.access import Store
from shillscope.store.database import Database, Row

EXCERPT = "This workspace holds a scan's excerpt, so the picture is only of that."
_COMPUTING = threading.Lock()  # each takes the memory of a run


@cache
def available() -> list[str]:
    """The detectors that have one."""
    return [
        name
        for name, detector in detectors.DETECTORS.items()
        if (files(detector.package) / "picture.py").is_file()
    ]


def check(name: str, path: Path | None = None) -> None:
    """Refuse a wrong call before any server is started."""
    if detectors.named(name).name not in available():
        raise UsageError(f"The {name} detector has no paper's picture. Choose from {', '.join(available())}.")
    if path and path.suffix.lower() != ".png":
        raise UsageError(f"A picture is PNG, so end {path} in .png.")


def write(store: Store, name: str, path: Path, subjects: Sequence[str]) -> None:
    from shillscope.investigate.report import figures

    database = store.database()
    marked = [account for subject in subjects for account in results.subject(database, subject).accounts]
    if schema.graph_record(database).get("excerpt"):
        store.progress.note(EXCERPT)
    with replacing(path) as scratch, store.progress.stage("Drawing the picture"):
        scratch.write_bytes(figures.sheet(plots(store, database, name, marked)))


def plots(store: Store, database: Database, name: str, marked: Sequence[str]) -> list[Row]:
    """With the settings of the detector's last run, and the priors that a run would give it."""
    from shillscope.runs import matching, memory
    from shillscope.scoring import priors, scores, settings
    from shillscope.store.pull import Subgraph

    detector, last = detectors.named(name), status.detector_states(database).get(name, {}).get("settings")
    chosen = settings.build(name, json.loads(last) if last else store.config().detectors.get(name, {}))
    with _COMPUTING:
        memory.check(detector.reads, database.read("schema.counts")[0], None)
        subgraph = Subgraph(database)
        network = subgraph.network(detector.reads)
        if "priors" in detector.reads:
            stored = scores.for_everyone(network.n_users, subgraph.stored_results(scores.stored_columns([])))
            network = network.with_tables(priors=priors.with_flags(network.priors, stored, name))
        positions = np.flatnonzero(network.user_ids.is_in(list(marked)).to_numpy())
        drawn = matching.plots_as_json(detector.module.pictures(network, chosen, positions))
    if not drawn:
        raise NotEnoughData(f"There is too little data for the picture of {name}.")
    return list(json.loads(drawn))
