"""The delivered part of each thread. Of other authors it needs only busy hours and retweets an account."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shillscope.detectors.retweets import accounts, shapes
from shillscope.detectors.retweets.signs import (
    BURST,
    BURST_SPAN,
    CREW_RUSH,
    CREW_STOP,
    FLASH,
    JOLTS,
    LONG_STOP,
    RUSH_SPAN,
    SHORT_STOP,
    SIGNS,
    STOP,
    STOP_SPANS,
    STRANGERS,
    TIMER,
)
from shillscope.detectors.retweets.threads import Threads

_OF_ANYONE = [SHORT_STOP, STOP, LONG_STOP, BURST, FLASH, TIMER]
_HOUR, _DAY = 3600, 86_400
_CLOCK_SAMPLE, _QUIETEST = 20, 0.05  # retweets a thread; the least that an hour weighs, of the mean
_SMALLEST_SHARE = 0.05  # of a thread; any large account has a few feed bots
_SMALLEST_FLASH_SHARE = 0.1  # most real Twitter threads have a small clump
_SMALLEST_SHARE_APART = 0.02  # for a batch whose accounts stand apart
# Evidence that a stretch's accounts stand apart multiplies its strength, from this much and up to a limit:
# who took part makes a doubtful shape clear, and never stands in for one.
_USUAL_APART, _MOST_WEIGHT, _MOST_PER_EVIDENCE = 2, 4, 2.5
_MOST_IF_FIRST = 1.8  # returning accounts that open a thread may be fans
_DOUBTFUL = 0.6  # of a sign's least strength
# With rounded times, a burst that is mostly within one tick may be a collector's clump, and hides the others.
_ONE_TICK, _ROUNDED_FLASH = 0.8, 0.6
_LEAD_IN, _CLUMP_SECONDS = 0.25, 5  # a rush may begin this much before its best stretch: a share, or seconds
_OPENING_RUSH_SHARE = 1 / 3  # of the thread; a smaller rush with nobody before it is the keenest fans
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
    posts: np.ndarray  # for each row, how many of the author's posts its account retweeted
    faint: np.ndarray  # threads by `FAINT_WORDS`: strength, first row and last row within the thread

    @classmethod
    def none(cls, threads: Threads) -> "Parts":
        nothing = np.zeros((len(threads.post), len(SIGNS)), np.int64)
        return cls(nothing, nothing, nothing, nothing, nothing[:, 0], nothing[:0, 0], nothing[:0])

    @cached_property
    def retweets(self) -> np.ndarray:
        return self.last + 1 - self.first

    @cached_property
    def clearness(self) -> np.ndarray:
        """Each strength in multiples of its luck, so that signs compare."""
        return self.strength / [sign.luck for sign in SIGNS]

    def rows(self, thread: int, sign: int) -> np.ndarray:
        rows = np.arange(self.first[thread, sign], self.last[thread, sign] + 1)
        return rows[self.posts[rows] > 1] if sign in (CREW_STOP, CREW_RUSH) else rows


def find_parts(threads: Threads) -> Parts:
    kinds = accounts.kinds(threads)
    found, clock = np.zeros((len(threads.post), len(SIGNS), 4)), _waking_clock(threads)
    full_hours = np.arange(25.0)
    for thread in np.flatnonzero(np.diff(threads.rows)[:, 0] >= shapes.FEWEST).tolist():
        start, end = threads.rows[thread]
        age, tick, watched = threads.age[start:end], threads.tick[thread], threads.watched[thread]
        days, hours = np.divmod((age + threads.began[thread] % _DAY) / _HOUR, 24)
        waking = _DAY * (days + np.interp(hours, full_hours, clock))
        found[thread] = _search(age, waking, kinds.returning[start:end], tick, watched)
    return _weighed(threads, kinds, found)


def _weighed(threads: Threads, kinds: accounts.Kinds, found: np.ndarray) -> Parts:
    """From the shapes that `_search` found to signs, by who took part."""
    sizes = np.diff(threads.rows)[:, 0]
    strength, ends = found[:, :, 0].copy(), found[:, :, 1:3].astype(np.int64) + threads.rows[:, :1, None]
    first, last, least = ends[:, :, 0], ends[:, :, 1], np.array([sign.least for sign in SIGNS])

    crew = accounts.standing(kinds.returning, threads.rows, first, last)
    strangers = accounts.standing(kinds.stranger, threads.rows, first, last)

    rushes = np.flatnonzero(strength[:, CREW_RUSH])
    strength[rushes, CREW_RUSH] *= _joins(threads, kinds.returning, rushes, *ends[rushes, CREW_RUSH].T)
    # These two may fade, as a large account's readers do, so who takes part must speak against that.
    for sign in (BURST, CREW_RUSH):
        strength[strength[:, sign] < least[sign], sign] = 0
        shown = np.flatnonzero(strength[:, sign])
        for waves in np.split(shown, np.searchsorted(shown, threads.bounds[1:-1])):
            if len(waves) == 0:
                continue
            changing = sign == CREW_RUSH and _overlap(threads, ends[waves, sign]) < _CREW_OVERLAP
            if changing or _led(threads, waves, first[waves, sign]):
                strength[waves, sign] = 0

    # Each shape in multiples of its luck, so that shapes compare.
    clear = np.where(strength >= _DOUBTFUL * least, strength / [sign.luck for sign in SIGNS], 0)
    for sign, apart, most, shaped in (
        (CREW_STOP, crew.apart, np.where(crew.late, _MOST_WEIGHT, _MOST_IF_FIRST), [*_OF_ANYONE, CREW_STOP]),
        (STRANGERS, strangers.apart, _MOST_WEIGHT, _OF_ANYONE),
    ):
        weight = np.where(apart > _USUAL_APART, np.minimum(apart / _USUAL_APART, most), 0)
        weighed = np.minimum(clear * weight, _MOST_PER_EVIDENCE * apart)[:, shaped]
        strength[:, sign] = weighed.max(axis=1)
        ends[:, sign] = ends[np.arange(len(ends)), np.take(shaped, weighed.argmax(axis=1))]
    share = (found[:, :, 3] + 1) / sizes[:, None]
    strength[share[:, BURST] <= _SMALLEST_SHARE, BURST] = 0
    strength[share[:, FLASH] <= _SMALLEST_FLASH_SHARE, FLASH] = 0
    strength[strength < least] = 0
    jolts = [[shapes.jolt(threads.age[a:b], *how) for how in JOLTS] for a, b in threads.rows.tolist()]
    faint = np.concatenate([jolts, found[:, [LONG_STOP], :3]], axis=1)
    return Parts(strength, first, last, threads.age[last] - threads.age[first], sizes, kinds.posts, faint)


def _waking_clock(threads: Threads) -> np.ndarray:
    """For each full hour, the share of a day's retweets that have come by then. Threads count equally."""
    start, end = threads.rows.T
    rows = start[:, None] + (np.linspace(0, 1, _CLOCK_SAMPLE, endpoint=False) * (end - start)[:, None])
    hours = (threads.age[rows.astype(np.int64)] + threads.began[:, None]) // _HOUR % 24
    busy = np.bincount(hours.astype(np.int64).ravel(), minlength=24) + _QUIETEST * hours.size / 24
    return np.concatenate([[0], np.cumsum(busy)]) / busy.sum()


def _joins(
    threads: Threads, returning: np.ndarray, rushes: np.ndarray, first: np.ndarray, last: np.ndarray
) -> np.ndarray:
    """Whether these accounts join the thread with their rush. Fans are there before it, or open it."""
    rows, seconds = threads.rows[rushes], threads.age[last] - threads.age[first]
    began = threads.age[first] - np.maximum(_LEAD_IN * seconds, _CLUMP_SECONDS)
    opens = [a + np.searchsorted(threads.age[a:b], at) for (a, b), at in zip(rows, began, strict=True)]
    crew = accounts.standing(returning, rows, np.array(opens, np.int64)[:, None], last[:, None])
    large = (last + 1 - first >= _OPENING_RUSH_SHARE * np.diff(rows)[:, 0]) & (seconds > _CLUMP_SECONDS)
    return crew.late[:, 0] | crew.arrives[:, 0] & large


def _overlap(threads: Threads, rushes: np.ndarray) -> float:
    """The chance that an account in one rush is also in another given one."""
    times = np.unique_counts(np.concatenate([threads.retweeter[a : b + 1] for a, b in rushes])).counts
    return float((times * (times - 1)).sum() / times.sum() / max(len(rushes) - 1, 1))


def _led(threads: Threads, waves: np.ndarray, firsts: np.ndarray) -> bool:
    """Whether one or two accounts open most of these waves. A crew in a fixed order has more openers."""
    openers = []
    for thread, first in zip(waves, firsts, strict=True):
        start, end = threads.rows[thread]
        age, blur = threads.age[start:end], threads.tick[thread]
        opened = threads.age[first + _OPENING_RETWEETS]
        opening = (age >= threads.age[first] - _OPENING_SECONDS - blur) & (age < opened + blur)
        openers.append(threads.retweeter[start:end][opening])
    times = np.unique_counts(np.concatenate(openers)).counts
    most, some = ((times >= max(_LED_WAVES, share * len(waves))).sum() for share in (_MOST, _SOME))
    return bool(most and some <= _MOST_LEADERS)


def _search(
    age: np.ndarray, waking: np.ndarray, returning: np.ndarray, tick: int, watched: float
) -> np.ndarray:
    """For each sign, the strength, first row, last row and size of its best stretch in one thread."""
    found = np.zeros((len(SIGNS), 4))
    fewest, few = (max(shapes.FEWEST, int(s * len(age))) for s in (_SMALLEST_SHARE, _SMALLEST_SHARE_APART))

    def keep(sign: int, among: np.ndarray, strength: float, first: float, last: float) -> None:
        if strength:
            found[sign] = strength, among[int(first)], among[int(last)], last + 1 - first

    # Some collectors give many retweets one time. Other clumps count against a flash, and blur no shape.
    clumped = shapes.clumped(age)
    count, first, last = shapes.flash(age, few)
    if count:
        found[FLASH] = count - clumped[:first].sum() - clumped[last + 1 :].sum(), first, last, count
    spread = np.flatnonzero(~clumped)
    times = age[spread]
    stops = shapes.stop(times, waking[spread], fewest, tick, watched, STOP_SPANS)
    for sign, stretch in zip((SHORT_STOP, STOP, LONG_STOP), stops.tolist(), strict=True):
        keep(sign, spread, *stretch)
    keep(BURST, spread, *shapes.burst(times, few, tick, watched, BURST_SPAN))
    if tick > 1 and found[BURST, 0]:
        first, last = map(int, found[BURST, 1:3])
        own = (np.searchsorted(age, age[first : last + 1] + tick) - np.arange(first, last + 1)).max()
        if own > _ONE_TICK * (last + 1 - first):  # a flash, for all that we can tell
            found[FLASH], found[BURST] = (_ROUNDED_FLASH * own, first, last, own), 0
    keep(TIMER, spread, *shapes.timer(times, fewest))

    crew = np.flatnonzero(returning)
    if len(crew) >= few:
        keep(CREW_RUSH, crew, *shapes.burst(age[crew], few, tick, watched, RUSH_SPAN))
        crew = crew[~shapes.clumped(age[crew])]
        keep(CREW_STOP, crew, *shapes.stop(age[crew], waking[crew], few, tick, watched, STOP_SPANS)[-1])
    return found
