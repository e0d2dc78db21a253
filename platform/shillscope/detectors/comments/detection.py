"""The steps in order: texts, things, measures, points, campaigns, leads, scores."""

import polars as pl
from polars import col

from shillscope.detectors import levels
from shillscope.detectors.comments import EVIDENCE, card
from shillscope.detectors.comments.addresses import ADDRESSES
from shillscope.detectors.comments.campaigns import gather, is_large_enough
from shillscope.detectors.comments.candidates import Candidates, within_reach
from shillscope.detectors.comments.corpus import read_corpus
from shillscope.detectors.comments.measuring import measure
from shillscope.detectors.comments.paper.outliers import (
    NO_VIEW,
    MotifView,
    motif_flags,
    motif_view,
    sketch,
    to_profile,
)
from shillscope.detectors.comments.repetition import repetition
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.comments.things import read_mentions
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection


def detect(network: Network, settings: Settings) -> Detection:
    corpus, fewest, weights = read_corpus(network, settings), settings.min_copies, card.CARD
    mentions = read_mentions(corpus.messages, network)
    measured = measure(corpus, mentions, network, fewest)
    messages = corpus.messages.hstack(card.weighed(measured, weights)).with_columns(motifs=0.0)
    if settings.evidence == "motifs":
        messages = messages.with_columns(points=0.0)
    motifs, by_motifs = None, settings.evidence != "no_motifs"
    if by_motifs:
        motifs = motif_view(corpus, to_profile(corpus, settings), settings)
        messages = messages.update(motif_flags(corpus, motifs, settings), on="message")

    enough = messages.filter((col("points") >= weights.finding) | (col("motifs") > 0))
    flagged = gather(enough, measured.pushes, weights, fewest).filter(is_large_enough(fewest))
    accused = flagged["user"].to_numpy()
    near = messages.filter(col("points") >= weights.lead, ~col("user").is_in(flagged["user"].implode()))
    odd = within_reach(repetition(corpus.messages, mentions, fewest), flagged)
    motifs = motifs or sketch(corpus, flagged, odd.uses, settings)
    found = Candidates(mentions.rows, network.item_ids, weights)
    leads = [
        *found.short_of_a_flag(gather(near, measured.pushes, weights, fewest), len(accused) > 0, fewest),
        *found.repeated(odd, motifs.standing, corpus.messages),
    ]
    remark = "" if by_motifs else " It is for orientation, and decided no flag."
    is_drawn = motifs.egos.height and (by_motifs or len(accused))
    return Detection(
        account_scores(messages, mentions.rows, flagged["message"], motifs),
        levels.findings(found.campaigns(flagged)),
        {
            "usable_comments": corpus.comments.height,
            "distinct_texts": corpus.comments["variant"].n_unique(),
            "similar_pairs": len(corpus.pairs.first),
            "windows": corpus.comments["window"].n_unique(),
            "profiles": motifs.egos.height,
        },
        _notes(corpus.comments),
        (motifs.plot(accused, "flagged", remark),) if is_drawn else (),
        levels.leads(leads, accused),
    )


def account_scores(
    messages: pl.DataFrame, mentions: pl.DataFrame, flagged: pl.Series, motifs: MotifView = NO_VIEW
) -> pl.DataFrame:
    """From each account's worst message, of `messages` with their `points` and `motifs`."""
    is_flagged = col("message").is_in(flagged.implode())
    addressed = col("message").is_in(mentions.filter(col("kind").is_in(ADDRESSES))["message"].implode())
    worst = (
        messages.filter(col("usable") | (col("points") >= card.CARD.lead) | is_flagged)
        .with_columns(addressed=addressed)  # within `over`, the list would be searched anew for each group
        .select(
            "user",
            "group",
            "wording",
            score=card.score(is_flagged, card.CARD),
            similar_accounts=col("group_accounts") - 1,
            copies=pl.len().over("group", "user"),
            link_share=col("addressed").mean().over("group"),
        )
        .sort("score", "wording", "group")
        .unique("user", keep="last")
    )
    accounts = worst.join(motifs.standing, on="user", how="left")
    return accounts.select("user", col("score", *EVIDENCE).cast(pl.Float64)).sort("user")


def _notes(messages: pl.DataFrame) -> tuple[str, ...]:
    notes = []
    if untimed := messages["at"].null_count():
        notes.append(f"{untimed:,} comments or posts have no time, which makes staged threads harder to see.")
    if messages["post"].n_unique() == 1:
        notes.append("All comments are on one post, so campaigns that show by their spread may be missed.")
    return tuple(notes)
