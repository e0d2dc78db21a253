"""An invented network with one planted attack for each detector, loaded and scored by the ordinary path."""

from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import polars as pl

from shillscope.answers import FileSummary
from shillscope.detectors import DETECTORS
from shillscope.errors import UsageError
from shillscope.loading import pipeline as loading
from shillscope.runs import pipeline as runs
from shillscope.runs.scope import Scope
from shillscope.runs.summary import RunSummary
from shillscope.simulate.background import follow_graph
from shillscope.simulate.scenario import Scenario
from shillscope.store import schema
from shillscope.store.access import Store
from shillscope_loaders.source import ReadOptions
from shillscope_tables.kinds import REQUIRED

SEED = 7
ACCOUNTS = 3000


@dataclass(frozen=True)
class Demo:
    folder: Path  # the input files
    truth: Path  # who was planted, for `evaluate`
    files: list[FileSummary]
    run: RunSummary


def scenario(seed: int = SEED) -> Scenario:
    background = follow_graph(ACCOUNTS, seed)
    simulators = filter(find_spec, (f"shillscope.simulate.{name}" for name in DETECTORS))
    parts = (import_module(simulator).demo_part(background, seed) for simulator in simulators)
    return sum(parts, background)


def write_tables(invented: Scenario, folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    for kind, table in invented.tables.items():
        used = [column.name for column in table if column.count() or column.name in REQUIRED[kind]]
        table.select(used).write_csv(folder / f"{kind}.csv", datetime_format="%Y-%m-%dT%H:%M:%SZ")
    return [folder / f"{kind}.csv" for kind in sorted(invented.tables, reverse=True)]


def truth(invented: Scenario) -> pl.DataFrame:
    """Every account, with the detector that should flag it if one should."""
    guilty = [
        (account, detector.name)
        for detector in DETECTORS.values()
        for role in detector.suspect_roles
        for account in sorted(invented.planted.get(detector.labels[role], ()))
    ]
    planted = pl.DataFrame(guilty, ["user_id", "detector"], orient="row")
    everyone = pl.DataFrame({"user_id": invented.accounts()}).join(
        planted, "user_id", "left", maintain_order="left"
    )
    return everyone.with_columns(label=pl.col("detector").is_not_null().cast(pl.Int8))


def run(store: Store) -> Demo:
    with store.turn():
        with store.progress.stage("Inventing a network"):
            invented = scenario()
        folder, truth_file = store.home / "demo", store.home / "demo-truth.csv"
        claim = store.home / "demo.unfinished"
        if not store.is_unused:  # an unused workspace stays so, and the import tool can fill it
            _refuse_other_data(store, invented, is_claimed=claim.exists())
        claim.touch()
        paths = write_tables(invented, folder)
        truth(invented).write_csv(truth_file)
        store.meanwhile = _import_detectors if store.is_unused else None
        files = loading.load(store, paths, ReadOptions(), strict=True)
        with store.writing() as writer:
            writer.write("schema.update_graph", properties={"demo": True})
        claim.unlink()
        return Demo(folder, truth_file, files, runs.run(store, (), Scope(), {}))


def _import_detectors() -> None:
    for detector in DETECTORS.values():
        detector.part("detect")


def _refuse_other_data(store: Store, invented: Scenario, is_claimed: bool) -> None:
    """Invented accounts must never mix with real ones. A killed demo's claim is still only a file."""
    database, counts = store.database(), store.counts()
    loaded = {record["file"] for record in database.read("load.records")}
    only_ours = (
        (is_claimed or schema.graph_record(database).get("demo"))
        and loaded <= {f"{kind}.csv" for kind in invented.tables}
        and counts["users"] <= len(invented.accounts())
    )
    if (counts["users"] or counts["posts"]) and not only_ours:
        raise UsageError(
            "This workspace holds other data. Give the demo its own: shillscope demo --home demo"
        )
