"""The paper's spatialisation of motif profiles, and a campaign's activity over time."""

import numpy as np

from shillscope.detectors.result import Plot, Series

_STEPS = {"minute": 60, "10 minutes": 600, "hour": 3600, "6 hours": 21_600, "day": 86_400, "week": 604_800}
_BARS = 120


def motif_plane(points: np.ndarray, flagged: np.ndarray, echoed: np.ndarray, decided: bool) -> Plot:
    x, y = points.T
    plain, alike = ~flagged & ~echoed, ~flagged & echoed
    return Plot(
        "Motif profiles",
        "Each point is an account in one window; accounts with the same pattern of commenting lie together."
        + ("" if decided else " It is for orientation, and decided no flag."),
        "first principal component",
        "second principal component",
        (
            Series.sample("other accounts", x[plain], y[plain], limit=1000),
            Series.sample("similar text, not flagged", x[alike], y[alike], "other", limit=800),
            Series.sample("flagged", x[flagged], y[flagged], "flagged", limit=1000),
        ),
    )


def timeline(times: np.ndarray) -> Plot:
    unit = next((unit for unit, step in _STEPS.items() if np.ptp(times) <= _BARS * step), "week")
    steps, comments = np.unique(times // _STEPS[unit], return_counts=True)
    return Plot(
        "Campaign timeline",
        "When the campaign's comments were written: a tall mark is a burst, a long row of low ones a drip.",
        "time",
        f"comments per {unit}",
        (Series.sample("comments", steps * _STEPS[unit], comments, "flagged"),),
        kind="timeline",
    )
