"""Reasons, which name what decided, and the picture of an author's batches."""

from collections import Counter
from dataclasses import replace

import numpy as np

from shillscope.detectors.result import Finding, Plot, Series
from shillscope.detectors.retweets.chance import Judgement
from shillscope.detectors.retweets.delivery import Parts
from shillscope.detectors.retweets.paper.nd_sync import Sameness
from shillscope.detectors.retweets.paper.picture import threads_over_everyones
from shillscope.detectors.retweets.signs import SIGNS
from shillscope.detectors.retweets.threads import LIFESPAN, RETWEETS, Threads

_REGULAR_THREADS, _REGULAR_SHARE = 3, 0.25
_NOTABLE_SHARE = 0.05
_DRAWN_THREADS = 12
_NAMED_POSTS, _NAMED_RETWEETERS = 50, 2000


def delivered(
    threads: Threads,
    author: int,
    sameness: Sameness,
    parts: Parts,
    judgement: Judgement,
    is_finding: bool,
    drawn: bool,
) -> Finding:
    own = judgement.counted(threads.of(author))
    batches = [parts.rows(thread, judgement.sign[thread]) for thread in own]
    signs = [words for words, _ in Counter(SIGNS[sign].words for sign in judgement.sign[own]).most_common()]
    shown = ", or ".join(signs)
    size = float(np.median([len(rows) for rows in batches]))
    seconds = float(np.median([np.ptp(threads.age[rows]) for rows in batches]))
    reason = (
        f"{len(own):,} of its {threads.counts[author]:,} threads hold a batch of retweets that "
        f"{shown}, {'each about' if judgement.repeated[author] else 'typically'} {size:,.0f} in "
        f"{_duration(seconds)}; luck would give that to about {judgement.rate[author]:.1%} of threads"
    )
    figures = {"batch_retweets": size, "batch_seconds": seconds, "usual_share": float(judgement.rate[author])}
    finding = _finding(threads, author, sameness, own, batches, reason, signs, figures)
    return replace(finding, plots=(_plot(threads, own, batches),)) if drawn else finding


def alike(threads: Threads, author: int, sameness: Sameness, is_finding: bool, drawn: bool) -> Finding:
    own = threads.of(author)
    own = own[sameness.likeness[own] >= sameness.likeness[own].max() / 2]
    reason = (
        f"an outlier by ND-Sync alone, as {sameness.synchronicity[author]:.0%} of pairs of its "
        f"{threads.counts[author]:,} threads match in size and timing, against "
        f"{np.median(sameness.synchronicity):.0%} for a typical author"
    )
    whole = [np.arange(start, end) for start, end in threads.rows[own]]
    finding = _finding(threads, author, sameness, own, whole, reason, [], {})
    return replace(finding, plots=threads_over_everyones(threads, author)) if drawn else finding


def _finding(
    threads: Threads,
    author: int,
    sameness: Sameness,
    own: np.ndarray,
    batches: list[np.ndarray],
    reason: str,
    signs: list[str],
    figures: dict[str, float],
) -> Finding:
    regulars, share = _regulars(threads, batches)
    members = {"author": threads.authors[author : author + 1]}
    if share >= _NOTABLE_SHARE:
        members["retweeter"] = regulars[:_NAMED_RETWEETERS]
        reason += f"; {len(regulars):,} regulars supply {share:.0%} of those retweets"
    return Finding(
        members,
        0.0,
        f"Possibly bought retweets, by this author or by someone else: {reason}.",
        {
            "threads": int(threads.counts[author]),
            "alike_threads": len(own),
            "synchronicity": float(sameness.synchronicity[author]),
            "median_retweets": float(np.median(threads.features[own, RETWEETS])),
            "median_lifespan_seconds": float(np.median(threads.features[own, LIFESPAN])),
            "regulars": len(regulars),
            "regulars_share": share,
            "signs": signs,
            **figures,
        },
        posts=tuple(threads.post[own[:_NAMED_POSTS]].tolist()),
    )


def _regulars(threads: Threads, batches: list[np.ndarray]) -> tuple[np.ndarray, float]:
    """The accounts that keep turning up in these batches, most frequent first, and their share of them."""
    accounts, times = np.unique_counts(threads.retweeter[np.concatenate(batches)])
    regular = times >= max(2, min(_REGULAR_THREADS, len(batches)), _REGULAR_SHARE * len(batches))
    order = np.argsort(-times[regular], kind="stable")
    return accounts[regular][order], float(times[regular].sum() / times.sum())


def _plot(threads: Threads, own: np.ndarray, batches: list[np.ndarray]) -> Plot:
    own = own[:_DRAWN_THREADS]
    rows = np.concatenate([np.arange(start, end) for start, end in threads.rows[own]])
    inside = np.isin(rows, np.concatenate(batches[:_DRAWN_THREADS]))
    x = np.maximum(threads.age[rows], 1)
    y = np.repeat(np.arange(len(own)) + 1, np.diff(threads.rows[own])[:, 0]) + 0.5 * (rows * 0.618 % 1 - 0.5)
    return Plot(
        "Delivered batches",
        "Each row is a post and each point a retweet; people thin out gradually, and a batch has hard edges.",
        "Seconds since the post",
        "Post",
        (
            Series.sample("Other retweets", x[~inside], y[~inside], limit=1000),
            Series.sample("In a batch", x[inside], y[inside], "flagged", limit=1000),
        ),
        log_x=True,
    )


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60), ("seconds", 1)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return "a second"
