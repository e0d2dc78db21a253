"""A group's timeline. Over weeks any crowd makes columns, so it shows only the day around each burst."""

from datetime import UTC, datetime

import numpy as np

from shillscope.detectors.coordination import index
from shillscope.detectors.coordination.acts import SITTING, TIME_BITS, TOPICS, Acts, seconds
from shillscope.detectors.result import Plot, Series

_MEMBERS, _BURSTS = 25, 8
_DAY = 86_400
_HALF_STRIP = 0.45
_LINEAR_RADII = 5  # beyond so many from the middle, the scale is logarithmic


def timeline(acts: Acts, earliest_first: np.ndarray, middles: np.ndarray, radius: int) -> Plot:
    """`middles` are the bursts', as keys, the fullest first."""
    is_topic = [kind in TOPICS for kind in acts.things["kind"].gather(middles >> TIME_BITS)]
    middles = middles[np.argsort(is_topic, kind="stable")]
    one_an_occasion = np.sort(np.unique(seconds(middles) // SITTING, return_index=True)[1])
    middles = np.array(sorted(middles[one_an_occasion[:_BURSTS]], key=seconds))
    low, high = np.searchsorted(acts.key, [middles - _DAY, middles + _DAY + 1])
    near, strip = index.ranges(low, high), np.repeat(np.arange(len(middles)), high - low)

    members = _spread_over(earliest_first[np.isin(earliest_first, acts.user[near])], _MEMBERS)
    audience, count = np.unique(acts.user[near], return_counts=True)
    keenest = audience[np.argsort(-count, kind="stable")]
    outsiders = keenest[~np.isin(keenest, earliest_first)][: len(members)]
    rows = {account: row for row, account in enumerate([*members.tolist(), *outsiders.tolist()], 1)}
    drawn = np.isin(acts.user[near], list(rows))
    near, strip = near[drawn], strip[drawn]

    y = np.array([rows[account] for account in acts.user[near].tolist()])
    scale = _LINEAR_RADII * max(radius, 1)
    x = strip + _HALF_STRIP * np.arcsinh((acts.key[near] - middles[strip]) / scale) / np.arcsinh(_DAY / scale)
    is_member = y <= len(members)
    return Plot(
        "Who acted when",
        "Each row is an account, and each strip one thing from a day before the group's burst to a day "
        "after, with the middle magnified; acting together makes a column.",
        "The burst's time (UTC)",
        "Accounts, the earliest member on top",
        (
            Series.sample("Members", x[is_member], y[is_member], "flagged"),
            Series.sample("The keenest others", x[~is_member], y[~is_member]),
        ),
        kind="lanes",
        categories=tuple(
            f"{datetime.fromtimestamp(at, UTC):%Y %b %d %H:%M}" for at in seconds(middles).tolist()
        ),
    )


def _spread_over(values: np.ndarray, most: int) -> np.ndarray:
    return values[np.linspace(0, len(values) - 1, min(len(values), most)).astype(int)]
