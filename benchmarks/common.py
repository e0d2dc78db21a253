"""What the benchmarks share: the rows that they return, the real data and a stopwatch."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TypeVar

import polars as pl

import shillscope_loaders
from shillscope_loaders.source import ReadOptions, Source

T = TypeVar("T")

# Defaults are tuned on seeds below 100 and never on these.
REPORT_SEEDS = (1001, 1002, 1003, 1004, 1005)


@dataclass(frozen=True)
class AccuracyRow:
    case: str
    measure: str
    ours: float
    paper: float | None = None  # the same detector with the paper's settings
    peer: float | None = None
    at_least: float | None = None
    at_most: float | None = None


@dataclass(frozen=True)
class SpeedRow:
    work: str
    against: str
    ours_seconds: float
    their_seconds: float
    target_speedup: float | None  # their time over ours
    answers: str  # how the two answers compare, with the figures
    answers_agree: bool


def data_folder() -> Path:
    if not os.environ.get("SHILLSCOPE_DATA"):
        raise SystemExit("Set SHILLSCOPE_DATA to the folder of real data sets: see docs/accuracy.md.")
    return Path(os.environ["SHILLSCOPE_DATA"])


def real_follows(name: str) -> pl.DataFrame:
    """The follows table of "epinions" or "wiki-vote"."""
    file = {"epinions": "soc-Epinions1.txt.gz", "wiki-vote": "Wiki-Vote.txt"}[name]
    lines = pl.read_csv(
        data_folder() / "follow-graphs" / file, has_header=False, separator="|", comment_prefix="#"
    )
    ends = lines.to_series().str.extract_groups(r"(?<follower_id>\S+)\s+(?<followee_id>\S+)")
    return ends.struct.unnest().drop_nulls()


def timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def precision_recall_f1(flagged: set[str], truth: set[str] | frozenset[str]) -> tuple[float, float, float]:
    hits = len(flagged & truth)
    return (
        hits / max(len(flagged), 1),
        hits / max(len(truth), 1),
        2 * hits / max(len(flagged) + len(truth), 1),
    )


ORDINARY = (
    "youtube-brazil-comments",
    "twitch-comments",
    "tiktok-comments",
    "x-election-tweets",
    "x-hashtag-tweets",
)


@cache
def ordinary(name: str) -> dict[str, pl.DataFrame]:
    """One of the collections as people make them."""
    return read(data_folder() / "ordinary" / f"{name}.csv.gz")


def read(*paths: Path) -> dict[str, pl.DataFrame]:
    """The tables in these files, as `load` reads them."""
    sources = (each for each in shillscope_loaders.read(paths, ReadOptions()) if isinstance(each, Source))
    batches = [batch.tables for source in sources for batch in source.batches()]
    kinds = dict.fromkeys(kind for tables in batches for kind in tables)
    return {kind: pl.concat([t[kind] for t in batches if kind in t], how="diagonal") for kind in kinds}
