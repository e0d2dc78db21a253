"""The stored scores against a user's own labels."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from shillscope.detectors import DETECTORS, FLAG_THRESHOLD
from shillscope.errors import NotEnoughData, UsageError
from shillscope.investigate.neighbourhood import table
from shillscope.scoring import risk
from shillscope.store import status
from shillscope.store.access import Store
from shillscope.store.database import Database, Row
from shillscope_loaders import read_labels
from shillscope_loaders.source import InputError, ReadOptions

_STORED = {"id": pl.String(), "prior": pl.Float64(), **risk.INPUTS}
_KNOWN = pl.col("prior").is_not_null() | pl.col("verdict").is_not_null()


@dataclass(frozen=True)
class Evaluation:
    rows: list[Row]
    notes: list[str]  # what to know before quoting the figures


def read(path: Path, options: ReadOptions) -> pl.DataFrame:
    """`user_id`, `label` and `detector`, which is null where a label holds for every detector."""
    try:
        labels = read_labels(path, options)
    except InputError as error:
        raise UsageError(str(error)) from None
    if "detector" not in labels.columns:
        return labels.with_columns(detector=pl.lit(None, pl.String))
    if unknown := sorted(set(labels["detector"].drop_nulls()) - set(DETECTORS)):
        raise UsageError(f"{path}: there is no detector {unknown[0]!r}. Choose from {', '.join(DETECTORS)}.")
    return labels


def detectors(database: Database, labels: pl.DataFrame, held_out: bool) -> Evaluation:
    accounts, notes = _labelled_accounts(database, labels, held_out)
    states = status.detector_states(database)
    ran = [name for name in DETECTORS if "run" in states.get(name, {})]
    if not ran:
        raise NotEnoughData("Nothing has been scored yet. Run `shillscope run` first.")
    # A cleared account's stored risk is 0, which is a person's work and not the detectors'.
    accounts = risk.with_risk(accounts.with_columns(verdict=pl.lit(None, pl.String)))
    rows = []
    for name in (*ran, "risk"):
        joined = _for_detector(labels, name).join(accounts, left_on="user_id", right_on="id")
        scores = joined["risk" if name == "risk" else f"{name}_score"]
        rows.append({"detector": name, **measures(joined["label"].to_numpy(), scores.to_numpy())})
    if any(row["unscored"] for row in rows):
        notes.append(
            "An unscored account counts as not flagged for recall. "
            "Average precision and AUC are over the scored accounts only."
        )
    if labels.filter("label")["detector"].null_count() and len(ran) > 1:
        notes.append(
            "A bad account without a `detector` column counts against every detector's recall, "
            "whatever it did. The row for risk judges them together."
        )
    if idle := [name for name in DETECTORS if name not in ran]:
        notes.append(f"No scores from: {', '.join(idle)}.")
    if any("scan" in states[name] for name in ran):
        notes.append(
            "Warning: this workspace holds a scan's excerpt, which lacks most unflagged accounts, "
            "so recall is too high. Measure on the scan's Parquet files."
        )
    if torn := [name for name in ran if "incomplete" in states[name]]:
        notes.append(f"Warning: the scores of {', '.join(torn)} are incomplete. Run again first.")
    return Evaluation(rows, notes)


def motifs(store: Store, labels: pl.DataFrame, held_out: bool) -> Evaluation:
    from shillscope.detectors.comments import Settings
    from shillscope.detectors.comments.paper.selection import rank_motifs
    from shillscope.scoring import settings
    from shillscope.store.pull import Subgraph

    database = store.database()
    accounts, notes = _labelled_accounts(database, labels, held_out, warn=False)
    labels = _for_detector(labels, "comments").join(accounts, left_on="user_id", right_on="id", how="semi")
    chosen = settings.build("comments", store.config().detectors.get("comments", {}))
    assert isinstance(chosen, Settings)
    with store.progress.stage("Counting motifs"):
        network = Subgraph(database).network(["comments"])
        spam, honest = (
            np.flatnonzero(network.user_ids.is_in(labels.filter(label=bad)["user_id"].implode()).to_numpy())
            for bad in (True, False)
        )
        return Evaluation(rank_motifs(network, spam, honest, chosen).to_dicts(), notes)


def measures(bad: np.ndarray, scores: np.ndarray) -> Row:
    """A score is NaN where there is none. A measure is None where it is not defined."""
    from sklearn.metrics import average_precision_score, roc_auc_score

    flagged, scored = scores >= FLAG_THRESHOLD, ~np.isnan(scores)
    hits, both = int((flagged & bad).sum()), len(np.unique(bad[scored])) == 2
    return {
        "bad": int(bad.sum()),
        "good": int((~bad).sum()),
        "unscored": int((~scored).sum()),
        "flagged": int(flagged.sum()),
        "precision": hits / int(flagged.sum()) if flagged.any() else None,
        "recall": hits / int(bad.sum()) if bad.any() else None,
        "average_precision": float(average_precision_score(bad[scored], scores[scored])) if both else None,
        "auc": float(roc_auc_score(bad[scored], scores[scored])) if both else None,
    }


def _for_detector(labels: pl.DataFrame, name: str) -> pl.DataFrame:
    if name != "risk":
        labels = labels.filter(pl.col("detector").is_null() | (pl.col("detector") == name))
    return labels.group_by("user_id").agg(pl.col("label").any())


def _labelled_accounts(
    database: Database, labels: pl.DataFrame, held_out: bool, warn: bool = True
) -> tuple[pl.DataFrame, list[str]]:
    ids = labels["user_id"].unique(maintain_order=True).to_list()
    accounts = table(database, "properties", _STORED, ids, keys=list(_STORED))
    if accounts.is_empty():
        raise UsageError(
            f"None of the labelled accounts, such as {ids[0]!r}, is in this workspace. "
            "Labels name accounts by id; if the data was loaded with --prefix, give it here too."
        )
    notes = []
    if absent := len(ids) - accounts.height:
        notes.append(f"Left out, since they are not in this workspace: {absent:,} of {len(ids):,} accounts.")
    known = accounts.filter(_KNOWN).height
    if held_out:
        notes.append(f"Left out, since they have a prior or a verdict: {known:,}.")
        accounts = accounts.remove(_KNOWN)
    elif known and warn:
        notes.append(
            f"Warning: {known:,} of the labelled accounts had a prior or a verdict. Linking is told those, "
            "which flatters it and risk. --held-out leaves them out."
        )
    if accounts.is_empty():
        raise UsageError("Every labelled account has a prior or a verdict, so none is held out.")
    return accounts, notes
