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
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.description import FLAG_THRESHOLD
from shillscope.detectors.result import Plot, Series

_PROFILED = 300  # accounts of one group; in a larger one, their mean stands for the rest
_SKETCHED = 500  # flagged accounts in a sketch, and as many others
_MESSAGES_A_PROFILE, _FEWEST, _OF_A_SUBJECT = 400, 20, 3  # for leads, which may cost little
_OUTLYING = 0.5  # in the plane of unit-length profiles; the paper picks outliers by eye
_STEEPNESS = 3.9  # log-odds for a unit of that distance
_BESIDE_THE_CARD = 0.55  # the score of a flag by motifs, unless they decide alone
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


NO_VIEW = MotifView(
    pl.DataFrame(), np.empty(0), pl.DataFrame(schema={"user": pl.Int32, "motif_excess": pl.Float64})
)


def motif_view(
    corpus: Corpus, wanted: np.ndarray, settings: Settings, others: int | None = None
) -> MotifView:
    profiles = profile_accounts(corpus, wanted, settings.motifs, settings, others)
    points = principal_components(profiles.ratios)
    return MotifView(profiles.egos, points, motif_standing(profiles, points))


def to_profile(corpus: Corpus, settings: Settings) -> np.ndarray:
    """Motifs are costly, so they are counted for those whom they could flag."""
    rows = _candidates(corpus, settings)
    return (
        rows["user"].to_numpy()
        if settings.evidence == "motifs"
        else _in_turns(rows, "group", _PROFILED, settings)
    )


def sketch(corpus: Corpus, flagged: pl.DataFrame, odd: pl.DataFrame, settings: Settings) -> MotifView:
    """Some accounts of each campaign, to draw them, and of each `odd` subject, to rank it."""
    if flagged.is_empty() and odd.is_empty():
        return NO_VIEW
    afforded = int(np.clip(corpus.messages.height / _MESSAGES_A_PROFILE, _FEWEST, _SKETCHED))
    drawn = _in_turns(flagged, "campaign", _PROFILED, settings)[:_SKETCHED]
    ranked = _in_turns(odd, "subject", _OF_A_SUBJECT, settings)[:afforded]
    return motif_view(corpus, np.union1d(drawn, ranked), settings, _SKETCHED if len(drawn) else afforded)


def _in_turns(rows: pl.DataFrame, group: str, most: int, settings: Settings) -> np.ndarray:
    """At `most` so many accounts of a group, by chance. Groups take turns, in the order of the rows."""
    rows = rows.select(group, "user", first=pl.int_range(pl.len())).with_columns(
        pl.col("first").min().over(group)
    )
    rows = rows.unique().sort(group, "user")
    rows = rows[np.random.default_rng(settings.seed).permutation(rows.height)]
    rows = rows.with_columns(turn=pl.int_range(pl.len()).over(group)).filter(pl.col("turn") < most)
    return rows.sort("turn", "first")["user"].to_numpy()


def motif_flags(corpus: Corpus, motifs: MotifView, settings: Settings) -> pl.DataFrame:
    """The paper's outliers; or, beside the card, long copied texts by writers rich in spam's motifs."""
    rows = _candidates(corpus, settings).join(motifs.standing, on="user", how="left", maintain_order="left")
    if settings.evidence == "motifs":
        score = (1 / (1 + (-_STEEPNESS * (pl.col("outlying") - _OUTLYING)).exp())).round(6)
    else:
        score = pl.when(pl.col("motif_excess").mean().over("group") >= _EXCESS).then(_BESIDE_THE_CARD)
    return rows.select("message", motifs=score).filter(pl.col("motifs") >= FLAG_THRESHOLD)


def _candidates(corpus: Corpus, settings: Settings) -> pl.DataFrame:
    rows = corpus.comments.filter(pl.col("group_size") > 1, pl.col("role").is_null())
    if settings.evidence == "motifs":
        return rows
    return rows.filter(
        pl.col("wording") > SHORT, pl.col("group_size") >= settings.min_copies, ~pl.col("at_home")
    )
