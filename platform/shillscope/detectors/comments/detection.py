"""The steps in order: texts, things, evidence, rules, scripts, campaigns, leads, scores."""

import polars as pl

from shillscope.detectors import levels
from shillscope.detectors.comments import EVIDENCE, candidates
from shillscope.detectors.comments.addresses import ADDRESSES
from shillscope.detectors.comments.campaigns import gather_campaigns
from shillscope.detectors.comments.corpus import Corpus, read_corpus
from shillscope.detectors.comments.evidence import weigh_evidence
from shillscope.detectors.comments.paper.outliers import (
    NO_VIEW,
    MotifView,
    motif_pushes,
    motif_view,
    sketch,
    to_profile,
)
from shillscope.detectors.comments.repetition import repetition
from shillscope.detectors.comments.rules import RULES, SCRIPT, Rule, pushes
from shillscope.detectors.comments.scripts import scripted
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.comments.things import SUBJECT, Mentions, read_mentions
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection
from shillscope.detectors.spread.parts import place

_PUSH: dict[str, pl.DataType] = {
    **dict.fromkeys(("message", "user"), pl.Int32()),
    **dict.fromkeys(("thing", "kind", "label", "site"), pl.String()),
    "whole": pl.UInt32(),
    "rules": pl.List(pl.String),
    "score": pl.Float64(),
}
_BEST_UNFLAGGED = 0.45


def detect(network: Network, settings: Settings) -> Detection:
    corpus = read_corpus(network, settings)
    mentions = read_mentions(corpus.messages, network, settings.min_copies)
    found = []
    if settings.evidence != "motifs":
        seen_whole = SUBJECT.is_null() | (place(SUBJECT) % network.whole.parts == network.whole.part)
        found = [by_rules(corpus, mentions, settings).filter(seen_whole), by_script(corpus)]
    motifs, by_motifs = None, settings.evidence != "no_motifs"
    if by_motifs:
        motifs = motif_view(corpus, to_profile(corpus, settings), settings)
        found.append(motif_pushes(corpus, motifs, settings))
    flagged = campaigns_of(corpus, found, settings)
    accused = flagged["user"].to_numpy()
    odd = candidates.within_reach(repetition(corpus.messages, mentions, settings.min_copies), flagged)
    motifs = motifs or sketch(corpus, flagged, odd.uses, settings)
    repeated = candidates.repeated(odd, motifs.standing, corpus.messages, mentions.rows, network.item_ids)
    remark = "" if by_motifs else " It is for orientation, and decided no flag."
    return Detection(
        account_scores(corpus, mentions.rows, flagged, motifs),
        levels.findings(candidates.campaigns(flagged, mentions.rows, network.item_ids)),
        {
            "usable_comments": corpus.comments.height,
            "distinct_texts": corpus.comments["variant"].n_unique(),
            "similar_pairs": len(corpus.pairs.first),
            "windows": corpus.comments["window"].n_unique(),
            "profiles": motifs.egos.height,
        },
        _notes(corpus.comments),
        (motifs.plot(accused, "flagged", remark),)
        if motifs.egos.height and (by_motifs or len(accused))
        else (),
        levels.leads(repeated, accused),
    )


def by_rules(
    corpus: Corpus, mentions: Mentions, settings: Settings, rules: tuple[Rule, ...] = RULES
) -> pl.DataFrame:
    uses, things = weigh_evidence(corpus.messages, mentions, settings.min_copies)
    return pushes(corpus.messages, uses, things, rules)


def by_script(corpus: Corpus) -> pl.DataFrame:
    return scripted(corpus.messages).with_columns(
        thing=pl.format("script:{}", "script"), kind=pl.lit("script"), rules=[SCRIPT.name], score=SCRIPT.score
    )


def campaigns_of(corpus: Corpus, found: list[pl.DataFrame], settings: Settings) -> pl.DataFrame:
    rows = pl.concat([pl.DataFrame(schema=_PUSH), *found], how="diagonal_relaxed").select(*_PUSH)
    return gather_campaigns(corpus.messages, rows, settings.min_copies)


def account_scores(
    corpus: Corpus, mentions: pl.DataFrame, flagged: pl.DataFrame, motifs: MotifView = NO_VIEW
) -> pl.DataFrame:
    """Each account's worst message. One that is not flagged is ranked by how nearly it looks the part."""
    marks = mentions.group_by("message").agg(
        pl.col("disguised").any(), addressed=pl.col("kind").is_in(ADDRESSES).any()
    )
    signs = (
        pl.col("copied") * _ramp(pl.col("wording"), 20, 160),
        _ramp(pl.col("group_accounts"), 1, 30),
        pl.col("addressed"),
        pl.col("disguised"),
    )
    unflagged = _BEST_UNFLAGGED * pl.mean_horizontal(signs) * pl.col("role").is_null()
    worst = (
        corpus.messages.select(
            "message", "user", "group", "group_accounts", "wording", "copied", "usable", "role"
        )
        .join(marks, on="message", how="left")
        .join(flagged.select("message", "score"), on="message", how="left")
        .filter(pl.col("usable") | pl.col("score").is_not_null())
        .with_columns(pl.col("addressed", "disguised").fill_null(False))
        .with_columns(
            score=pl.coalesce("score", unflagged).round(6),
            similar_accounts=pl.col("group_accounts") - 1,
            copies=pl.len().over("group", "user"),
            link_share=pl.col("addressed").mean().over("group"),
        )
        .sort("score", "wording", "group")
        .unique("user", keep="last")
    )
    accounts = worst.join(motifs.standing, on="user", how="left")
    return accounts.select("user", pl.col("score", *EVIDENCE).cast(pl.Float64)).sort("user")


def _ramp(value: pl.Expr, none: float, full: float) -> pl.Expr:
    """From 0 at `none` to 1 at `full`, on a logarithmic scale."""
    return (value.cast(pl.Float64).clip(none, full) / none).log(full / none)


def _notes(messages: pl.DataFrame) -> tuple[str, ...]:
    notes = []
    if untimed := messages["at"].null_count():
        notes.append(
            f"{untimed:,} comments or posts have no time, which makes scripted threads harder to see."
        )
    if messages["post"].n_unique() == 1:
        notes.append("All comments are on one post, so campaigns that show by their spread may be missed.")
    return tuple(notes)
