"""The steps in order: texts, groups, evidence, motif profiles, scores, campaigns."""

import numpy as np
import polars as pl

from shillscope.detectors.comments import EVIDENCE
from shillscope.detectors.comments.campaigns import describe_campaigns, gather_campaigns
from shillscope.detectors.comments.corpus import Corpus, read_corpus
from shillscope.detectors.comments.evidence import ENOUGH, MOTIF_POINTS, weigh_evidence
from shillscope.detectors.comments.plots import motif_plane
from shillscope.detectors.comments.profiles import motif_standing, principal_components, profile_accounts
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection

_PROFILED = 300  # accounts of one group; in a larger one, their mean stands for the rest
_STEEPNESS = 1.3  # log-odds a point
_OUTLYING = 0.5  # in the plane of unit-length profiles; the paper picks outliers by eye


def detect(network: Network, settings: Settings) -> Detection:
    corpus = read_corpus(network, settings)
    members, stock_phrases = weigh_evidence(corpus, settings)

    profiles = profile_accounts(corpus, _to_profile(members, settings), settings.motifs, settings)
    points = principal_components(profiles.ratios)
    members = members.join(motif_standing(profiles, points), on="user", how="left", maintain_order="left")
    members = members.with_columns(score=_score(settings, stock_phrases))

    flagged = gather_campaigns(corpus, members, settings)
    is_flagged = np.isin(profiles.egos["user"].to_numpy(), flagged["user"].to_numpy())
    return Detection(
        _account_scores(corpus, members, flagged),
        describe_campaigns(flagged),
        {
            "usable_comments": corpus.comments.height,
            "distinct_texts": corpus.variants.height,
            "similar_pairs": len(corpus.pairs.first),
            "windows": corpus.comments["window"].n_unique(),
            "profiles": profiles.egos.height,
        },
        _notes(corpus, stock_phrases),
        (motif_plane(points, is_flagged, profiles.egos["echoed"].to_numpy()),) if len(points) else (),
    )


def _to_profile(members: pl.DataFrame, settings: Settings) -> np.ndarray:
    """Motifs are costly, so they are counted for the accounts that they could bring to a flag."""
    if settings.evidence != "motifs":
        members = members.filter(pl.col("points") >= ENOUGH - MOTIF_POINTS)
        members = members[np.random.default_rng(settings.seed).permutation(members.height)]
        members = members.filter(pl.int_range(pl.len()).over("group") < _PROFILED)
    return members["user"].to_numpy()


def _score(settings: Settings, stock_phrases: bool) -> pl.Expr:
    excess = pl.col("motif_excess")
    excess = excess.fill_null(pl.when(pl.col("accounts") > _PROFILED).then(excess.mean().over("group")))
    motifs = MOTIF_POINTS * excess.fill_null(0) * (not stock_phrases)
    margin = {
        "all": pl.col("points") + motifs - ENOUGH,
        "no_motifs": pl.col("points") - ENOUGH,
        "motifs": 3 * (pl.col("outlying").fill_null(0) - _OUTLYING),
    }[settings.evidence]
    return (1 / (1 + (-_STEEPNESS * margin).exp())).round(6)


def _account_scores(corpus: Corpus, members: pl.DataFrame, flagged: pl.DataFrame) -> pl.DataFrame:
    final = flagged.group_by("group", "user").agg(final=pl.col("score").max())
    # An account whose campaign was too small keeps its rank, just under the threshold.
    unflagged = pl.min_horizontal("score", 0.4 + (pl.col("score") - 0.4) * 0.15)
    members = members.join(final, on=["group", "user"], how="left")
    members = members.with_columns(score=pl.coalesce("final", unflagged))
    worst = members.sort("score", "group").unique("user", keep="last")
    worst = worst.select(
        "user", "score", "wording", "link_share", "motif_excess",
        similar_accounts=pl.col("accounts") - 1, copies="comments",
    )  # fmt: skip
    comments = corpus.comments.with_columns(
        longest=corpus.variants["wording"].gather(corpus.comments["variant"])
    )
    accounts = comments.group_by("user").agg(pl.col("longest").max()).join(worst, on="user", how="left")
    accounts = accounts.with_columns(
        pl.col("score", "similar_accounts").fill_null(0),
        pl.col("copies").fill_null(1),
        pl.col("wording").fill_null(pl.col("longest")),
    )
    return accounts.select("user", pl.col("score", *EVIDENCE).cast(pl.Float64)).sort("user")


def _notes(corpus: Corpus, stock_phrases: bool) -> tuple[str, ...]:
    notes = []
    if untimed := corpus.comments["at"].null_count():
        notes.append(f"{untimed:,} comments have no time; they were treated as one window.")
    if corpus.comments["post"].n_unique() == 1:
        notes.append("All comments are on one post, so campaigns that show by their spread may be missed.")
    if stock_phrases:
        notes.append(
            "Stock phrases are usual in these comments, so only links, repeats and bursts led to flags."
        )
    return tuple(notes)
