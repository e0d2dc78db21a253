"""The result properties of accounts, as one table with a row for each position in the network."""

import dataclasses
import json

import numpy as np
import polars as pl

from shillscope.detectors import DETECTORS, Detector
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection
from shillscope.runs import risk

# A flag this strong becomes a prior for linking.
CONFIDENT = 0.75
_WHOLE_NUMBERS = ("estimated_followers",)


def columns_of(detector: Detector) -> dict[str, pl.DataType]:
    extra = {name: pl.Int64() if name in _WHOLE_NUMBERS else pl.Float64() for name in detector.properties}
    return {f"{detector.name}_score": pl.Float64(), f"{detector.name}_evidence": pl.String(), **extra}


def stored_columns(running: list[Detector]) -> dict[str, pl.DataType]:
    own = {name: dtype for detector in running for name, dtype in columns_of(detector).items()}
    return {**risk.INPUTS, "risk": pl.Float64(), **own}


def for_everyone(accounts: int, rows: pl.DataFrame) -> pl.DataFrame:
    everyone = pl.DataFrame({"user": np.arange(accounts, dtype=np.int32)})
    return everyone.join(rows.cast({"user": pl.Int32}), on="user", how="left", maintain_order="left")


def updated(
    table: pl.DataFrame, detector: Detector, detection: Detection, replace: np.ndarray
) -> pl.DataFrame:
    """The table with this detector's columns replaced in the rows that `replace` marks."""
    numbers = [
        pl.when(pl.col(name).is_finite())
        .then(pl.col(name).round_sig_figs(4).cast(pl.String))
        .fill_null("null")
        for name in detector.module.EVIDENCE
    ]
    evidence = pl.format("[{}]", pl.concat_str(numbers, separator=",").str.replace_all(r"\.0\b", ""))
    fresh = detection.scores.select(
        "user",
        risk.rounded(pl.col("score")).alias(f"{detector.name}_score"),
        evidence.alias(f"{detector.name}_evidence"),
        *detector.properties,
    ).cast(columns_of(detector))  # type: ignore[arg-type]
    fresh = for_everyone(table.height, fresh)
    mask = pl.Series(replace)
    return table.with_columns(fresh[name].zip_with(mask, table[name]) for name in columns_of(detector))


def typical(detector: Detector, detection: Detection) -> str:
    """The median of each number of evidence over the accounts that were not flagged."""
    ordinary = detection.scores.filter(~pl.col("user").is_in(detection.members(*detector.labels)))
    medians = ordinary.select(pl.col(name).fill_nan(None).median() for name in detector.module.EVIDENCE)
    return json.dumps(
        [
            {"name": name, "meaning": meaning, "typical": medians[name].item()}
            for name, meaning in detector.module.EVIDENCE.items()
        ]
    )


def with_derived_priors(network: Network, table: pl.DataFrame, reader: str) -> Network:
    """Add the other detectors' confident flags. People's priors come first; `reader` never sees its own."""
    flags = pl.concat(
        table.filter(pl.col(f"{name}_score") >= CONFIDENT).select(
            "user", prior=pl.lit(1.0), confidence=f"{name}_score", source=pl.lit(name)
        )
        for name in DETECTORS
        if name != reader
    ).sort("confidence", descending=True, maintain_order=True)
    priors = pl.concat([network.priors, flags]).unique("user", keep="first").sort("user")
    return dataclasses.replace(network, priors=priors)


def differing(new: pl.DataFrame, old: pl.DataFrame, columns: list[str]) -> tuple[np.ndarray, list[str]]:
    """Which rows differ, and in which of these columns."""
    masks = {name: new[name].ne_missing(old[name]).to_numpy() for name in columns}
    return np.logical_or.reduce(list(masks.values())), [name for name, mask in masks.items() if mask.any()]
