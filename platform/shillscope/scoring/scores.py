"""The result properties of accounts, as one table with a row for each position in the network."""

import json

import numpy as np
import polars as pl

from shillscope.detectors import Detector
from shillscope.detectors.result import Detection
from shillscope.scoring import risk


def columns_of(detector: Detector) -> dict[str, pl.DataType]:
    extra = {name: pl.Int64() if type is int else pl.Float64() for name, type in detector.properties.items()}
    return {f"{detector.name}_score": pl.Float64(), f"{detector.name}_evidence": pl.String(), **extra}


def stored_columns(running: list[Detector]) -> dict[str, pl.DataType]:
    own = {name: dtype for detector in running for name, dtype in columns_of(detector).items()}
    return {**risk.INPUTS, "risk": pl.Float64(), **own}


def for_everyone(accounts: int, rows: pl.DataFrame) -> pl.DataFrame:
    everyone = pl.DataFrame({"user": np.arange(accounts, dtype=np.int32)})
    return everyone.join(rows.cast({"user": pl.Int32}), on="user", how="left", maintain_order="left")


def updated(
    table: pl.DataFrame, detector: Detector, detection: Detection, replace: np.ndarray | None
) -> pl.DataFrame:
    """The table with this detector's columns replaced in the rows that `replace` marks, or in all."""
    numbers = [
        pl.when(pl.col(name).is_finite())
        .then(pl.col(name).round_sig_figs(4).cast(pl.String))
        .fill_null("null")
        for name in detector.evidence
    ]
    evidence = pl.format("[{}]", pl.concat_str(numbers, separator=",").str.replace_all(r"\.0\b", ""))
    fresh = detection.scores.select(
        "user",
        risk.rounded(pl.col("score")).alias(f"{detector.name}_score"),
        evidence.alias(f"{detector.name}_evidence"),
        *detector.properties,
    ).cast(columns_of(detector))  # type: ignore[arg-type]
    fresh = for_everyone(table.height, fresh)
    mask = pl.Series(np.ones(table.height, bool) if replace is None else replace)
    return table.with_columns(fresh[name].zip_with(mask, table[name]) for name in columns_of(detector))


def typical(detector: Detector, detection: Detection) -> str:
    """The median of each number of evidence over the accounts that were not flagged."""
    ordinary = detection.scores.filter(~pl.col("user").is_in(detection.members(*detector.labels)))
    medians = ordinary.select(pl.col(name).fill_nan(None).median() for name in detector.evidence)
    return json.dumps(
        [
            {"name": name, "meaning": meaning, "typical": medians[name].item()}
            for name, meaning in detector.evidence.items()
        ]
    )


def differing(new: pl.DataFrame, old: pl.DataFrame, columns: list[str]) -> tuple[np.ndarray, list[str]]:
    """Which rows differ, and in which of these columns."""
    masks = {name: new[name].ne_missing(old[name]).to_numpy() for name in columns}
    return np.logical_or.reduce(list(masks.values())), [name for name, mask in masks.items() if mask.any()]
