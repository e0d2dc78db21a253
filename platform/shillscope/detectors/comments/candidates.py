"""Whatever might be something, with its measures. `card.py` weighs them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from polars import col

from shillscope.detectors.card import Candidate, Card
from shillscope.detectors.comments import card, wording
from shillscope.detectors.comments.addresses import ADDRESSES
from shillscope.detectors.comments.campaigns import is_large_enough
from shillscope.detectors.comments.repetition import ALONE, NAMED, REPEATED, Repetition
from shillscope.detectors.result import Finding
from shillscope.measures.groups import MOSTLY

_MOST_SUBJECTS = 300
_MOST_APART = 25  # leads of one thing or thread each; beside a campaign, the rest are listed together


@dataclass(frozen=True)
class Candidates:
    mentions: pl.DataFrame
    item_ids: pl.Series
    weights: Card

    def campaigns(self, flagged: pl.DataFrame) -> Iterator[Candidate]:
        """Worst first."""
        rows = flagged.with_columns(score=card.score(pl.lit(True), self.weights))
        rows = rows.with_columns(col("score").median().over("campaign"), size=pl.len().over("campaign"))
        rows = rows.sort(-col("score"), -col("size").cast(int), col("key").min().over("campaign"), "message")
        for part in self._parts(rows):
            by_card = part.filter(col("points") >= self.weights.finding)
            by_motifs = 2 * by_card.height < part.height
            judged_by, scored = (
                (card.MOTIFS, part.filter(col("motifs") > 0)) if by_motifs else (self.weights, by_card)
            )
            yield _of_messages(judged_by, part, scored, part["score"][0])

    def short_of_a_flag(self, near: pl.DataFrame, any_flagged: bool, min_copies: int) -> Iterator[Candidate]:
        """Scattered accounts with a sign or two are odd only where there is spam for them to resemble."""
        near = near.with_columns(mean=col("points").mean().over("campaign"))
        is_apart = (col("campaign") >= 0) & (
            pl.struct("mean", "campaign").rank("dense", descending=True).over(col("campaign") >= 0)
            <= _MOST_APART
        )
        rest = pl.when(col("campaign") < 0).then("campaign").otherwise(-len(card.SIGNS) - 1)
        near = near.with_columns(
            campaign=pl.when(is_apart).then("campaign").otherwise(rest),
            kind=pl.when(is_apart).then("kind").otherwise(pl.lit("names")),
        )
        near = near.filter((col("campaign") >= 0) | any_flagged).filter(is_large_enough(min_copies))
        for part in self._parts(near.sort("message")):
            judged_by = self.weights if part["campaign"][0] >= 0 else replace(self.weights, title=card.ALIKE)
            yield replace(_of_messages(judged_by, part, part, 0), doubts=("few",))

    def repeated(
        self, found: Repetition, standing: pl.DataFrame, messages: pl.DataFrame
    ) -> Iterator[Candidate]:
        """`standing` has the `motif_excess` of the accounts that were profiled."""
        uses = found.uses.join(standing, on="user", how="left", maintain_order="left")
        uses = self._with_addresses(uses.join(messages, on="message", maintain_order="left"))
        parts = uses.sort("message").partition_by("subject", as_dict=True)
        for measures in found.subjects.iter_rows(named=True):
            yield _repeated(parts[(measures.pop("subject"),)], measures)

    def _parts(self, rows: pl.DataFrame) -> list[pl.DataFrame]:
        return self._with_addresses(rows).partition_by("campaign") if rows.height else []

    def _with_addresses(self, messages: pl.DataFrame) -> pl.DataFrame:
        reach = self.mentions.join(messages, on="message", how="semi").filter(col("kind").is_in(ADDRESSES))
        reach = reach.sort(col("kind") != "link", "label", "link").unique("message", keep="first")
        items = self.item_ids.to_frame("id").with_row_index("item")
        reach = reach.select("message", reach="label", id="link:" + col("link")).join(
            items, on="id", how="left"
        )
        return messages.join(reach.drop("id"), on="message", how="left", maintain_order="left")


def _of_messages(judged_by: Card, messages: pl.DataFrame, scored: pl.DataFrame, score: float) -> Candidate:
    """Its measures are the means of those that are `scored`, and so are its points."""

    def describe(is_finding: bool, drawn: bool) -> Finding:
        return wording.weighed(messages, candidate, score, is_finding, drawn)

    measures = scored.select(col(list(judged_by.measures)).mean()).row(0, named=True)
    candidate = Candidate(judged_by, np.unique(messages["user"].to_numpy()), measures, describe)
    return candidate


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


def _repeated(messages: pl.DataFrame, measures: dict[str, float]) -> Candidate:
    def describe(_: bool, drawn: bool) -> Finding:
        return wording.lead(messages, candidate.reasons(), drawn)

    if len(excess := messages["motif_excess"].drop_nulls()):
        measures["motifs"] = float(excess.to_numpy().mean())
    accounts = np.unique(messages["user"].to_numpy())
    judged_by = ALONE if len(accounts) == 1 else NAMED if messages["kind"][0] == "name" else REPEATED
    candidate = Candidate(judged_by, accounts, measures, describe)
    return candidate
