"""What a detector returns. Accounts, posts and items are row numbers in the `Network` that it was given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import polars as pl

Detail = bool | int | float | str | list[int] | list[float] | list[str]


@dataclass(frozen=True)
class Series:
    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["background", "flagged", "other"] = "background"

    @classmethod
    def sample(
        cls,
        label: str,
        x: np.ndarray,
        y: np.ndarray,
        style: Literal["background", "flagged", "other"] = "background",
        limit: int = 1500,
    ) -> "Series":
        """At most `limit` of the finite points, because plots are stored in the graph."""
        points = np.column_stack([x, y]).astype(float)
        points = points[np.isfinite(points).all(axis=1)]
        if len(points) > limit:
            points = points[np.sort(np.random.default_rng(0).choice(len(points), limit, replace=False))]
        return cls(label, points[:, 0].tolist(), points[:, 1].tolist(), style)

    @classmethod
    def split(
        cls, x: np.ndarray, y: np.ndarray, marked: np.ndarray, others: str, label: str, limit: int = 1500
    ) -> tuple["Series", ...]:
        """A sample of the other points, and one of the `marked` if there are any."""
        own = (cls.sample(label, x[marked], y[marked], "flagged", limit),) if marked.any() else ()
        return cls.sample(others, x[~marked], y[~marked], limit=limit), *own


@dataclass(frozen=True)
class Plot:
    """Numbers for the report to draw. It holds no id and no user's text, so it is safe to share."""

    title: str
    caption: str  # how to read it, in one sentence
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    # matrix: x and y are the column and row of filled cells. timeline: x is in epoch seconds.
    # bars: x indexes `categories`. lanes: y is a row, and x lies in the strip of the nearest category.
    kind: Literal["scatter", "matrix", "timeline", "bars", "lanes"] = "scatter"
    log_x: bool = False
    log_y: bool = False
    x_cutoff: float | None = None
    y_cutoff: float | None = None
    diagonal: bool = False
    categories: tuple[str, ...] = ()


@dataclass(frozen=True)
class Finding:
    """One ring, buyer, farm or campaign, or a lead. Only `name` and `texts` may hold what users wrote."""

    members: Mapping[str, np.ndarray]  # role -> accounts
    score: float
    summary: str  # one sentence with its numbers, worded as a possibility
    details: Mapping[str, Detail] = field(default_factory=dict)  # properties of the :Finding
    name: str | None = None
    texts: tuple[str, ...] = ()  # a few examples
    posts: tuple[int, ...] = ()
    plots: tuple[Plot, ...] = ()
    items: tuple[int, ...] = ()

    def accounts(self, *roles: str) -> np.ndarray:
        return _distinct([self.members[role] for role in roles if role in self.members])


@dataclass(frozen=True)
class Detection:
    """
    `scores` has a row for each account that there was enough data to judge: `user`, `score`, a Float64
    column for each key of the detector's `evidence`, and its `properties`.
    """

    scores: pl.DataFrame
    findings: tuple[Finding, ...] = ()  # worst first
    details: Mapping[str, Detail] = field(default_factory=dict)  # figures about the whole run
    notes: tuple[str, ...] = ()  # warnings for the investigator
    plots: tuple[Plot, ...] = ()
    leads: tuple[Finding, ...] = ()  # best first, from `levels.leads`

    def members(self, *roles: str) -> np.ndarray:
        """The distinct accounts that have one of these roles in any finding."""
        return _distinct([finding.accounts(*roles) for finding in self.findings])


def _distinct(groups: list[np.ndarray]) -> np.ndarray:
    return np.unique(np.concatenate(groups)) if groups else np.empty(0, np.int32)
