"""What the paper's motif profiles say of each account, and the flags that they give where they may."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from shillscope.detectors.comments.corpus import SHORT, Corpus
from shillscope.detectors.comments.paper.profiles import (
    motif_standing,
    principal_components,
    profile_accounts,
)
from shillscope.detectors.comments.rules import MOTIFS
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.description import FLAG_THRESHOLD
from shillscope.detectors.result import Plot, Series

_PROFILED = 300  # accounts of one group; in a larger one, their mean stands for the rest
SKETCHED = 500  # flagged accounts in a sketch, and as many others
_OUTLYING = 0.5  # in the plane of unit-length profiles; the paper picks outliers by eye
_STEEPNESS = 3.9  # log-odds for a unit of that distance
_EXCESS = 0.2  # half as many again as the window's average, which real fans do not reach


@dataclass(frozen=True)
class MotifView:
    egos: pl.DataFrame
    points: np.ndarray
    standing: pl.DataFrame  # `user`, `motif_excess`, `outlying`

    def plot(self, shown: np.ndarray, label: str, remark: str = "") -> Plot:
        """The paper's figure, with the `shown` accounts as a series of that `label`."""
        x, y = self.points.T
        own, echoed = np.isin(self.egos["user"].to_numpy(), shown), self.egos["echoed"].to_numpy()
        plain, alike = ~own & ~echoed, ~own & echoed
        return Plot(
            "Motif profiles",
            "Each point is an account in one window; accounts with the same pattern of commenting lie "
            f"together.{remark}",
            "first principal component",
            "second principal component",
            (
                Series.sample("other accounts", x[plain], y[plain], limit=1000),
                Series.sample("others with similar text", x[alike], y[alike], "other", limit=800),
                *([Series.sample(label, x[own], y[own], "flagged", limit=1000)] if own.any() else []),
            ),
        )


def motif_view(
    corpus: Corpus, wanted: np.ndarray, settings: Settings, others: int | None = None
) -> MotifView:
    profiles = profile_accounts(corpus, wanted, settings.motifs, settings, others)
    points = principal_components(profiles.ratios)
    return MotifView(profiles.egos, points, motif_standing(profiles, points))


def to_profile(corpus: Corpus, settings: Settings, flagged: pl.DataFrame | None = None) -> np.ndarray:
    """Motifs are costly, so they are counted for those whom they could flag, or for some of the `flagged`."""
    if settings.evidence == "motifs":
        return _candidates(corpus, settings)["user"].to_numpy()
    rows = _candidates(corpus, settings) if flagged is None else flagged.with_columns(group="campaign")
    rows = rows.select("group", "user").unique().sort("group", "user")
    rows = rows[np.random.default_rng(settings.seed).permutation(rows.height)]
    rows = rows.with_columns(turn=pl.int_range(pl.len()).over("group")).filter(pl.col("turn") < _PROFILED)
    return (rows if flagged is None else rows.sort("turn", maintain_order=True).head(SKETCHED))[
        "user"
    ].to_numpy()


def motif_pushes(corpus: Corpus, motifs: MotifView, settings: Settings) -> pl.DataFrame:
    """The paper's outliers; or, beside the rules, long copied texts by writers rich in spam's motifs."""
    rows = _candidates(corpus, settings).join(motifs.standing, on="user", how="left", maintain_order="left")
    if settings.evidence == "motifs":
        score = (1 / (1 + (-_STEEPNESS * (pl.col("outlying") - _OUTLYING)).exp())).round(6)
    else:
        score = pl.when(pl.col("motif_excess").mean().over("group") >= _EXCESS).then(MOTIFS.score)
    return rows.select(
        "message", "user", thing=pl.format("wording:{}", "group"), kind=pl.lit("wording"),
        rules=[MOTIFS.name], score=score,
    ).filter(pl.col("score") >= FLAG_THRESHOLD)  # fmt: skip


def _candidates(corpus: Corpus, settings: Settings) -> pl.DataFrame:
    rows = corpus.comments.filter(pl.col("group_size") > 1, pl.col("role").is_null())
    if settings.evidence == "motifs":
        return rows
    return rows.filter(
        pl.col("wording") > SHORT, pl.col("group_size") >= settings.min_copies, ~pl.col("at_home")
    )
