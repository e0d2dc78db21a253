"""Finding the delivered part of each thread. Of other authors it needs only their busy hours."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit

from shillscope.detectors.retweets import shapes
from shillscope.detectors.retweets.signs import (
    BURST,
    BURST_SPAN,
    CREW_RUSH,
    CREW_STOP,
    FLASH,
    LONG_STOP,
    RUSH_SPAN,
    SHORT_STOP,
    SIGNS,
    STOP,
    STOP_SPANS,
    TIMER,
)
from shillscope.detectors.retweets.threads import Threads

_HOUR, _DAY = 3600, 86_400
_CLOCK_SAMPLE, _QUIETEST = 20, 0.05  # retweets a thread; the least that an hour weighs, of the mean
_SMALLEST_SHARE = 0.05  # of a thread; any large account has a few feed bots
_SMALLEST_FLASH_SHARE = 0.1  # most real Twitter threads have a small clump
_CREW_OVERLAP = 0.12  # of one rush's accounts are in another; a large account's readers change far more
_OPENING_RETWEETS, _OPENING_SECONDS = 4, 120  # a wave's first retweets, and the time before them
# A leader opens most waves, and stands out: hardly anyone else opens even some.
_LED_WAVES, _MOST, _SOME, _MOST_LEADERS = 3, 0.7, 0.4, 2


@dataclass(frozen=True)
class Parts:
    """Threads by signs: the stretch that shows the sign best, as rows of `Threads.age`."""

    strength: np.ndarray  # 0 where the sign does not show
    first: np.ndarray
    last: np.ndarray
    seconds: np.ndarray
    thread_retweets: np.ndarray  # for each thread
    returning: np.ndarray  # for each row, whether its account retweeted another post of the author

    @classmethod
    def none(cls, threads: Threads) -> "Parts":
        nothing = np.zeros((len(threads.post), len(SIGNS)), np.int64)
        return cls(nothing, nothing, nothing, nothing, nothing[:, 0], np.empty(0, bool))

    @cached_property
    def retweets(self) -> np.ndarray:
        return self.last + 1 - self.first

    def rows(self, thread: int, sign: int) -> np.ndarray:
        rows = np.arange(self.first[thread, sign], self.last[thread, sign] + 1)
        return rows[self.returning[rows]] if sign in (CREW_STOP, CREW_RUSH) else rows


def find_parts(threads: Threads) -> Parts:
    returning = _returning(threads.retweeter, threads.rows, threads.bounds)
    found, clock = np.zeros((len(threads.post), len(SIGNS), 3)), _waking_clock(threads)
    sizes, full_hours = np.diff(threads.rows)[:, 0], np.arange(25.0)
    for thread in np.flatnonzero(sizes >= shapes.FEWEST).tolist():
        start, end = threads.rows[thread]
        age, tick, watched = threads.age[start:end], threads.tick[thread], threads.watched[thread]
        days, hours = np.divmod((age + threads.began[thread] % _DAY) / _HOUR, 24)
        waking = _DAY * (days + np.interp(hours, full_hours, clock))
        found[thread] = _search(age, waking, returning[start:end], tick, watched)
    strength, ends = found[:, :, 0], found[:, :, 1:].astype(np.int64) + threads.rows[:, :1, None]
    strength[strength < [sign.least for sign in SIGNS]] = 0
    first, last = ends[:, :, 0], ends[:, :, 1]
    parts = Parts(strength, first, last, threads.age[last] - threads.age[first], sizes, returning)

    # These two may fade, as a large account's readers do, so who takes part must speak against that.
    for sign in (BURST, CREW_RUSH):
        shown = np.flatnonzero(strength[:, sign])
        for waves in np.split(shown, np.searchsorted(shown, threads.bounds[1:-1])):
            if len(waves) == 0:
                continue
            changing = sign == CREW_RUSH and _overlap(threads, parts, waves) < _CREW_OVERLAP
            if changing or _led(threads, parts, waves, sign):
                strength[waves, sign] = 0
    return parts


def _waking_clock(threads: Threads) -> np.ndarray:
    """For each full hour, the share of a day's retweets that have come by then. Threads count equally."""
    start, end = threads.rows.T
    rows = start[:, None] + (np.linspace(0, 1, _CLOCK_SAMPLE, endpoint=False) * (end - start)[:, None])
    hours = (threads.age[rows.astype(np.int64)] + threads.began[:, None]) // _HOUR % 24
    busy = np.bincount(hours.astype(np.int64).ravel(), minlength=24) + _QUIETEST * hours.size / 24
    return np.concatenate([[0], np.cumsum(busy)]) / busy.sum()


def _overlap(threads: Threads, parts: Parts, rushes: np.ndarray) -> float:
    """The chance that an account in one rush is also in another given one."""
    spans = zip(parts.first[rushes, CREW_RUSH], parts.last[rushes, CREW_RUSH], strict=True)
    times = np.unique_counts(np.concatenate([threads.retweeter[a : b + 1] for a, b in spans])).counts
    return float((times * (times - 1)).sum() / times.sum() / max(len(rushes) - 1, 1))


def _led(threads: Threads, parts: Parts, waves: np.ndarray, sign: int) -> bool:
    """Whether one or two accounts open most of these waves. A crew in a fixed order has more openers."""
    openers = []
    for thread in waves:
        (start, end), first = threads.rows[thread], parts.first[thread, sign]
        age, blur = threads.age[start:end], threads.tick[thread]
        opened = threads.age[first + _OPENING_RETWEETS]
        opening = (age >= threads.age[first] - _OPENING_SECONDS - blur) & (age < opened + blur)
        openers.append(threads.retweeter[start:end][opening])
    times = np.unique_counts(np.concatenate(openers)).counts
    most, some = ((times >= max(_LED_WAVES, share * len(waves))).sum() for share in (_MOST, _SOME))
    return bool(most and some <= _MOST_LEADERS)


@njit(cache=True, nogil=True)
def _returning(retweeter: np.ndarray, rows: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    returning = np.zeros(len(retweeter), np.bool_)
    seen_at, seen_by = np.zeros(retweeter.max() + 1, np.int64), np.full(retweeter.max() + 1, -1)
    for author in range(len(bounds) - 1):
        for thread in range(bounds[author], bounds[author + 1]):
            for row in range(rows[thread, 0], rows[thread, 1]):
                account = retweeter[row]
                if seen_by[account] == author:
                    returning[row] = returning[seen_at[account]] = True
                seen_at[account], seen_by[account] = row, author
    return returning


def _search(
    age: np.ndarray, waking: np.ndarray, returning: np.ndarray, tick: int, watched: float
) -> np.ndarray:
    """For each sign, the strength, first row and last row of its best stretch in one thread."""
    found, fewest = np.zeros((len(SIGNS), 3)), max(shapes.FEWEST, int(_SMALLEST_SHARE * len(age)))

    def keep(sign: int, among: np.ndarray, strength: float, first: float, last: float) -> None:
        if strength:
            found[sign] = strength, among[int(first)], among[int(last)]

    # Some collectors give many retweets one time. Other clumps count against a flash, and blur no shape.
    clumped = shapes.clumped(age)
    count, first, last = shapes.flash(age, max(fewest, int(_SMALLEST_FLASH_SHARE * len(age))))
    if count:
        found[FLASH] = count - clumped[:first].sum() - clumped[last + 1 :].sum(), first, last
    spread = np.flatnonzero(~clumped)
    times = age[spread]
    stops = shapes.stop(times, waking[spread], fewest, tick, watched, STOP_SPANS)
    for sign, stretch in zip((SHORT_STOP, STOP, LONG_STOP), stops.tolist(), strict=True):
        keep(sign, spread, *stretch)
    keep(BURST, spread, *shapes.burst(times, fewest, tick, watched, BURST_SPAN))
    first, last = map(int, found[BURST, 1:])
    if tick > 1 and found[BURST, 0] and age[last] - age[first] < tick:  # a flash, for all that we can tell
        found[FLASH], found[BURST] = (last + 1 - first, first, last), 0
    keep(TIMER, spread, *shapes.timer(times, fewest))

    crew = np.flatnonzero(returning)
    if len(crew) >= fewest:
        keep(CREW_RUSH, crew, *shapes.burst(age[crew], fewest, tick, watched, RUSH_SPAN))
        crew = crew[~shapes.clumped(age[crew])]
        keep(CREW_STOP, crew, *shapes.stop(age[crew], waking[crew], fewest, tick, watched, STOP_SPANS)[-1])
        if found[CREW_STOP, 0]:
            strength, first, last = found[CREW_STOP]
            found[CREW_STOP, 0] = min(strength, _apart(returning, int(first), int(last)))
    return found


def _apart(returning: np.ndarray, first: int, last: int) -> float:
    """The evidence that returning accounts favour this stretch. Fans keep the same hours as everyone."""
    inside, crew_inside = last + 1 - first, int(returning[first : last + 1].sum())
    outside, crew_outside = len(returning) - inside, int(returning.sum()) - crew_inside
    if outside == 0:
        return 0.0
    crew = shapes.surplus(crew_inside, crew_outside, outside / inside)
    return crew + shapes.surplus(outside - crew_outside, inside - crew_inside, inside / outside)
