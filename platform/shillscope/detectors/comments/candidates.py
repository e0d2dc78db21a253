"""Whatever might be something, with its measures. `card.py` weighs them."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from shillscope.detectors.card import Candidate
from shillscope.detectors.comments import wording
from shillscope.detectors.comments.addresses import ADDRESSES
from shillscope.detectors.comments.card import ALONE, CAMPAIGN, NAMED, REPEATED
from shillscope.detectors.comments.repetition import Repetition
from shillscope.detectors.result import Finding
from shillscope.measures.groups import MOSTLY

_MOST_SUBJECTS = 300


def campaigns(flagged: pl.DataFrame, mentions: pl.DataFrame, item_ids: pl.Series) -> Iterator[Candidate]:
    """Worst first."""
    parts = _with_addresses(flagged, mentions, item_ids).partition_by("campaign") if flagged.height else []
    for part in sorted(parts, key=lambda part: (-_score(part), -part.height, part["key"].min())):
        yield _campaign(part)


def _campaign(messages: pl.DataFrame) -> Candidate:
    score, accounts = _score(messages), np.unique(messages["user"].to_numpy())
    return Candidate(
        CAMPAIGN, accounts, {"rule": score}, lambda _, drawn: wording.campaign(messages, score, drawn)
    )


def _score(messages: pl.DataFrame) -> float:
    return float(np.median(messages["score"].to_numpy()))


def within_reach(found: Repetition, flagged: pl.DataFrame) -> Repetition:
    """The unflagged subjects that are leads, or that motifs could make one. Best first."""
    points = pl.sum_horizontal(
        each.weight * pl.col(name).clip(upper_bound=each.most)
        for name, each in REPEATED.measures.items()
        if name in found.subjects
    )
    shares = found.uses.unique(["subject", "user"]).group_by("subject")
    told = shares.agg(told=pl.col("user").is_in(flagged["user"].implode()).mean()).filter(
        pl.col("told") >= MOSTLY
    )
    subjects = found.subjects.join(told, on="subject", how="anti")
    subjects = subjects.filter(points + REPEATED.measures["motifs"].points(1) >= REPEATED.lead)
    subjects = subjects.sort(-points, "subject").head(_MOST_SUBJECTS)
    return Repetition(
        subjects.select("subject").join(found.uses, on="subject", maintain_order="left_right"), subjects
    )


def repeated(
    found: Repetition,
    standing: pl.DataFrame,
    messages: pl.DataFrame,
    mentions: pl.DataFrame,
    item_ids: pl.Series,
) -> Iterator[Candidate]:
    """`standing` has the `motif_excess` of the accounts that were profiled."""
    uses = found.uses.join(standing, on="user", how="left", maintain_order="left").join(
        messages, on="message", maintain_order="left"
    )
    parts = _with_addresses(uses, mentions, item_ids).sort("message").partition_by("subject", as_dict=True)
    for measures in found.subjects.iter_rows(named=True):
        yield _repeated(parts[(measures.pop("subject"),)], measures)


def _repeated(messages: pl.DataFrame, measures: dict[str, float]) -> Candidate:
    def describe(_: bool, drawn: bool) -> Finding:
        return wording.lead(messages, candidate.reasons(), drawn)

    if len(excess := messages["motif_excess"].drop_nulls()):
        measures["motifs"] = float(excess.to_numpy().mean())
    accounts = np.unique(messages["user"].to_numpy())
    card = ALONE if len(accounts) == 1 else NAMED if messages["kind"][0] == "name" else REPEATED
    candidate = Candidate(card, accounts, measures, describe)
    return candidate


def _with_addresses(messages: pl.DataFrame, mentions: pl.DataFrame, item_ids: pl.Series) -> pl.DataFrame:
    reach = mentions.filter(pl.col("kind").is_in(ADDRESSES)).sort(pl.col("kind") != "link", "label", "link")
    reach = reach.unique("message", keep="first").select(
        "message", address="label", id="link:" + pl.col("link")
    )
    items = item_ids.to_frame("id").with_row_index("item")
    return messages.join(reach, on="message", how="left").join(items, on="id", how="left")
