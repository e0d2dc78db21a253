"""Reasons, which name what decided, and the picture of an author's batches."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from shillscope.detectors.result import Detail, Finding, Plot, Series
from shillscope.detectors.retweets.card import ALIKE
from shillscope.detectors.retweets.chance import Judgement
from shillscope.detectors.retweets.delivery import Parts
from shillscope.detectors.retweets.habits import Habits, Steadiness, regular_rows
from shillscope.detectors.retweets.paper.nd_sync import Sameness
from shillscope.detectors.retweets.picture import threads_over_everyones
from shillscope.detectors.retweets.signs import FAINT_WORDS, SIGNS
from shillscope.detectors.retweets.threads import LIFESPAN, RETWEETS, Threads

_REGULAR_THREADS, _REGULAR_SHARE = 3, 0.25
_NOTABLE_SHARE = 0.05
_DRAWN_THREADS = 12
_NAMED_POSTS, _NAMED_RETWEETERS, _NAMED_IN_A_LEAD = 50, 2000, 50
_NOTABLY_STEADY = 2  # points


@dataclass(frozen=True)
class Reason:
    words: str
    threads: np.ndarray
    batches: list[np.ndarray] | None = None  # the rows at issue in each thread, unless it is all of them
    details: Mapping[str, Detail] = field(default_factory=dict)


@dataclass(frozen=True)
class Words:
    threads: Threads
    sameness: Sameness

    def batches(self, parts: Parts, judgement: Judgement, author: int) -> Reason:
        own, rate = judgement.counted(self.threads.of(author)), float(judgement.rate[author])
        batches = [parts.rows(thread, judgement.sign[thread]) for thread in own]
        signs = [
            words for words, _ in Counter(SIGNS[sign].words for sign in judgement.sign[own]).most_common()
        ]
        size, seconds = self._typical(batches)
        words = (
            f"{len(own):,} of its {self.threads.counts[author]:,} threads hold a batch of retweets that "
            f"{', or '.join(signs)}, {'each about' if judgement.repeated[author] else 'typically'} "
            f"{size:,.0f} in {_duration(seconds)}; luck would give that to about {rate:.1%} of threads"
        )
        details: dict[str, Detail] = {
            "signs": signs,
            "batch_retweets": size,
            "batch_seconds": seconds,
            "usual_share": rate,
        }
        return Reason(words, own, batches, details)

    def clearest(self, parts: Parts, author: int) -> Reason:
        own = self.threads.of(author)
        place, sign = divmod(int(parts.clearness[own].argmax()), len(SIGNS))
        rows = parts.rows(own[place], sign)
        words = (
            f"one of its posts has {len(rows):,} retweets in {_duration(self._typical([rows])[1])} that "
            f"{SIGNS[sign].words}, {_duration(self.threads.age[rows[0]])} into its thread"
        )
        return Reason(words, own[[place]], [rows])

    def habit(self, parts: Parts, habits: Habits, author: int) -> Reason:
        own, mark = habits.counted(self.threads, author), habits.mark[author]
        ends = parts.faint[own, mark, 1:].astype(np.int64) + self.threads.rows[own, :1]
        batches = [np.arange(first, last + 1) for first, last in ends]
        size, seconds = self._typical(batches)
        words = (
            f"{len(own):,} of its {self.threads.counts[author]:,} threads hold {FAINT_WORDS[mark]}, "
            f"typically {size:,.0f} in {_duration(seconds)}, which {habits.rate[author]:.0%} of other "
            "authors' threads of that size have"
        )
        return Reason(words, own, batches)

    def crew(self, parts: Parts, regulars: np.ndarray, author: int) -> Reason:
        own = self.threads.of(author)
        batches = [regular_rows(self.threads, parts, thread, len(own)) for thread in own]
        words = (
            f"each of its {len(own):,} posts gets about {regulars[author]:,.0f} retweets from accounts that "
            f"retweet half of them or more, against {np.median(regulars):,.0f} for a typical author; they "
            f"typically come {_duration(np.median(self.threads.age[np.concatenate(batches)]))} into a thread"
        )
        return Reason(words, own, batches)

    def outlier(self, author: int) -> Reason:
        return self._matching("an outlier by ND-Sync alone, as ", author, "")

    def alike(self, steadiness: Steadiness, steady: Mapping[str, float], author: int) -> Reason:
        own = self.threads.of(author)
        low, high = np.quantile(steadiness.values["size"][own], [0.25, 0.75])
        words = f"; half of its posts get {low:,.0f} to {high:,.0f} retweets"
        if len(firsts := steadiness.values["first"][own][np.isfinite(steadiness.values["first"][own])]):
            soon, late = map(_duration, np.quantile(firsts, [0.25, 0.75]))
            words += f", and half get their first after {soon if soon == late else f'{soon} to {late}'}"
        if same := [ALIKE.measures[name].words for name in steady if steady[name] >= _NOTABLY_STEADY]:
            words += f"; even a steady audience varies more in {' and '.join(same)}"
        return self._matching("", author, words)

    def describe(self, author: int, reasons: list[Reason], is_finding: bool, drawn: bool) -> Finding:
        """The first reason chooses the posts. Its score is set later."""
        threads, main, words = self.threads, reasons[0], "; ".join(reason.words for reason in reasons)
        own = main.threads
        regulars, share = _regulars(threads, main.batches or [np.arange(*ends) for ends in threads.rows[own]])
        members = {"author": threads.authors[author : author + 1]}
        if share >= _NOTABLE_SHARE:
            members["retweeter"] = regulars[: _NAMED_RETWEETERS if is_finding else _NAMED_IN_A_LEAD]
            words += f"; {len(regulars):,} regulars supply {share:.0%} of those retweets"
        plots: tuple[Plot, ...] = ()
        if drawn:
            plots = (
                (_plot(threads, own, main.batches),)
                if main.batches
                else threads_over_everyones(threads, author)
            )
        return Finding(
            members,
            0.0,
            f"Possibly bought retweets, by this author or by someone else: {words}."
            if is_finding
            else f"{words[0].upper()}{words[1:]}.",
            {
                "threads": int(threads.counts[author]),
                "alike_threads": len(own),
                "synchronicity": float(self.sameness.synchronicity[author]),
                "median_retweets": float(np.median(threads.features[own, RETWEETS])),
                "median_lifespan_seconds": float(np.median(threads.features[own, LIFESPAN])),
                "regulars": len(regulars),
                "regulars_share": share,
                "signs": [],
                **main.details,
            },
            posts=tuple(threads.post[own[:_NAMED_POSTS]].tolist()),
            plots=plots,
        )

    def _matching(self, before: str, author: int, after: str) -> Reason:
        own, synchronicity = self.threads.of(author), self.sameness.synchronicity
        words = (
            f"{synchronicity[author]:.0%} of pairs of its {len(own):,} threads match in size and timing, "
            f"against {np.median(synchronicity):.0%} for a typical author"
        )
        likeness = self.sameness.likeness[own]
        return Reason(before + words + after, own[likeness >= likeness.max() / 2])

    def _typical(self, batches: list[np.ndarray]) -> tuple[float, float]:
        size, seconds = np.median([(len(rows), np.ptp(self.threads.age[rows])) for rows in batches], axis=0)
        return float(size), float(seconds)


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
