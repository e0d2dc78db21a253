"""
Shapes that a delivery leaves in the sorted times of one thread. Each search returns its best stretch as
(strength, first row, last row). Strength is a log likelihood ratio against what people would do.
"""

import numpy as np

from shillscope.measures.compiling import compiled

Stretch = tuple[float, int, int]

FEWEST = 12  # retweets in a stretch; fewer can take any shape
_LONGER, _STRIDES = 1.1, 48  # stretches grow by a tenth, and move by a 48th of their length
_SHORTEST_SECONDS, _SHORTEST_TICKS = 4, 3  # in less, rounding draws the edges
_WEAKEST_STOP = 3.5  # any thread has a weaker one somewhere
_SLICES, _MOST_SLICES, _SLICE_RETWEETS = 8, 32, 4
_CHANCE_TRAILING = 1  # what a clean stop stays under, nine times in ten
_MISFIT_COST = 2  # at 1, the hump of a real day's traffic passes as even
# A burst is this many times as fast as what follows and what came before. Real waves fade more slowly.
_FALL, _RISE = 10, 3
_FLANK = 5  # times the longest burst
_EARLIEST_BURST = 30  # seconds; what comes sooner may be notifications
_CLUMP_NEAR, _CLUMP_FAR = 2, 4  # seconds
_FLASH_SECONDS = 5
_JOLT_FLANK, _FEWEST_IN_JOLT = 20, 5  # times its width; retweets
_ALIKE_GAPS = 0.1  # two gaps differ by less than this share of their sum, and do so this often by chance
_ALIKE_WHEN_TIMED = 0.6  # how often on a timer, with people's retweets in between
_SHORTEST_GAPS = 12  # seconds for two gaps; shorter ones are equal by rounding


@compiled
def surplus(count: int, other: int, odds: float) -> float:
    """The evidence that `count` is too high, if `other` should be `odds` times as high."""
    expected = (count + other) / (1 + odds)
    if count <= expected:
        return 0.0
    return count * np.log(count / expected) + (other * np.log(other / (expected * odds)) if other else 0.0)


@compiled
def _until(times: np.ndarray, moment: float) -> int:
    """How many times are at most `moment`. NumPy's search takes far longer to compile."""
    low, high = 0, len(times)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if times[middle] <= moment else (low, middle)
    return low


@compiled
def fade_fit(mean: float) -> float:
    """What the best exponential gains over an even pace, per point, on points in [0, 1] with this mean."""
    mean = max(min(mean, 1 - mean), 1e-4)
    lean = 1 - 2 * mean
    rate = 2 * lean * (3 - lean**2) / (1 - lean**2)  # Cohen's inverse of the Langevin function
    return 0.0 if rate < 1e-6 else np.log(rate / (1 - np.exp(-rate))) - rate * mean


@compiled
def _running_sums(times: np.ndarray) -> np.ndarray:
    sums = np.zeros(len(times) + 1)
    for row in range(len(times)):
        sums[row + 1] = sums[row] + times[row]
    return sums


@compiled
def _step_over_fade(times: np.ndarray, sums: np.ndarray, first: int, last: int, after: float) -> float:
    """How much better a step down explains a stretch, and `after` times as long after it, than any fade."""
    width = times[last] - times[first]
    end = _until(times, times[last] + after * width)
    mean = ((sums[end] - sums[first]) / (end - first) - times[first]) / (width * (1 + after))
    return surplus(last + 1 - first, end - last - 1, after) - (end - first) * fade_fit(mean)


@compiled
def _unevenness(times: np.ndarray) -> float:
    """The evidence against an even pace, beyond the half a slice that chance supplies."""
    misfit, done, slices = 0.0, 0, max(_SLICES, min(len(times) // _SLICE_RETWEETS, _MOST_SLICES))
    for part in range(1, slices + 1):
        end = _until(times, times[0] + (times[-1] - times[0]) * part / slices)
        if end > done:
            misfit += (end - done) * np.log((end - done) * slices / len(times))
        done = end
    return max(misfit - slices / 2, 0.0)


@compiled
def _trailing(times: np.ndarray, last: int, after: float) -> float:
    """The evidence that retweets trail off after `last`, as people's do."""
    soon, end = _until(times, times[last] + after / _SLICES), _until(times, times[last] + after)
    return max(surplus(soon - last - 1, end - soon, _SLICES - 1.0) - _CHANCE_TRAILING, 0.0)


@compiled
def stop(
    times: np.ndarray, waking: np.ndarray, fewest: int, tick: int, watched: float, longest: np.ndarray
) -> np.ndarray:
    """
    An even stream that ends at once, where interest would fade. A row for each of the `longest` spans.
    `waking` is the same times on a clock that slows at night: bedtime is no stop.
    """
    best, sums, waking_sums = np.zeros((len(longest), 3)), _running_sums(times), _running_sums(waking)
    shortest, size = max(_SHORTEST_SECONDS, _SHORTEST_TICKS * tick), len(times)
    while size >= fewest:
        for last in range(len(times) - 1, size - 2, -max(size // _STRIDES, 1)):
            first, ahead = last + 1 - size, last + size // 2
            width, seen = times[last] - times[first], watched - times[last]
            if not shortest <= width <= min(longest[-1], 2 * seen):
                continue
            pace_halves = ahead >= len(times) or times[ahead] >= times[last] + width
            if not pace_halves or abs(times[first + size // 2] - times[first] - width / 2) > width / 4:
                continue
            strength = _step_over_fade(times, sums, first, last, min(1.0, seen / width))
            narrowest = _until(longest, width - 1e-6)  # of the spans that it fits, this has the weakest best
            if strength < max(_WEAKEST_STOP, best[narrowest, 0]):
                continue
            strength = min(strength, _step_over_fade(times, sums, first, last, min(2.0, seen / width)))
            for after in (1.0, 2.0):
                strength = min(
                    strength, _step_over_fade(waking, waking_sums, first, last, min(after, seen / width))
                )
            misfit = _unevenness(times[first : last + 1]) + _trailing(times, last, min(width, seen))
            strength -= _MISFIT_COST * misfit
            for span in range(narrowest, len(longest)):
                if strength > best[span, 0]:
                    best[span, 0], best[span, 1], best[span, 2] = strength, first, last
        size = int(size / _LONGER)
    return best


@compiled
def burst(times: np.ndarray, fewest: int, tick: int, watched: float, longest: float) -> Stretch:
    """A rush of any shape, with quiet on both sides."""
    best, size, flank = (0.0, 0, 0), len(times), _FLANK * longest
    while size >= fewest:
        for last in range(len(times) - 1, size - 2, -max(size // _STRIDES, 1)):
            first = last + 1 - size
            width = max(times[last] - times[first], tick)
            if width > longest or times[first] < _EARLIEST_BURST + tick or times[last] + flank > watched:
                continue
            fall = surplus(size, _until(times, times[last] + flank) - last - 1, flank / width / _FALL)
            if fall > best[0]:
                before = min(flank, times[first] - tick)
                earlier = first - _until(times, times[first] - flank)
                strength = min(fall, surplus(size, earlier, before / width / _RISE))
                if strength > best[0]:
                    best = (strength, first, last)
        size = int(size / _LONGER)
    return best


@compiled
def clumped(times: np.ndarray) -> np.ndarray:
    """Which retweets share their second with more others than the seconds around can account for."""
    marked, place = np.zeros(len(times), np.bool_), 0
    for row in range(1, len(times)):
        now = np.floor(times[row])
        place = place + 1 if now == np.floor(times[row - 1]) else 0
        if place:
            around = _until(times, now + _CLUMP_FAR + 0.999) - _until(times, now + _CLUMP_NEAR - 0.001)
            around += _until(times, now - _CLUMP_NEAR + 0.999) - _until(times, now - _CLUMP_FAR - 0.001)
            marked[row] = place > around
    return marked


@compiled
def flash(times: np.ndarray, fewest: int) -> Stretch:
    """The most retweets within five seconds. Its strength is their number, less that of the next ten."""
    best = (0.0, 0, 0)
    for first in range(len(times) - fewest + 1):
        if times[first + fewest - 1] - times[first] <= _FLASH_SECONDS:
            end = _until(times, times[first] + _FLASH_SECONDS)
            count = end - first - (_until(times, times[first] + 3 * _FLASH_SECONDS) - end)
            if count >= fewest and count > best[0]:
                best = (float(count), first, end - 1)
    return best


@compiled
def timer(times: np.ndarray, fewest: int) -> Stretch:
    """A run of nearly equal gaps. People's gaps are unrelated to each other, at any pace."""
    hit, miss = np.log(_ALIKE_WHEN_TIMED / _ALIKE_GAPS), np.log((1 - _ALIKE_WHEN_TIMED) / (1 - _ALIKE_GAPS))
    best, run, first = (0.0, 0, 0), 0.0, 0
    for last in range(3, len(times)):
        # Not neighbours: a collector that puts a missing time halfway between two others makes those equal.
        earlier, later = times[last - 2] - times[last - 3], times[last] - times[last - 1]
        if run <= 0:
            run, first = 0.0, last - 3
        if earlier + later >= _SHORTEST_GAPS:
            run += hit if abs(earlier - later) < _ALIKE_GAPS * (earlier + later) else miss
        if run > best[0] and last + 1 - first >= fewest:
            best = (run, first, last)
    return best


@compiled
def jolt(times: np.ndarray, width: float, ends: bool) -> Stretch:
    """The sharpest rise in pace that lasts `width`, however few make it. If it `ends`, quiet must follow."""
    best, earlier, end, later = (0.0, 0, 0), 0, 0, 0
    for first in range(len(times)):
        flank = min(_JOLT_FLANK * width, times[first])
        while times[earlier] < times[first] - flank:
            earlier += 1
        while end < len(times) and times[end] <= times[first] + width:
            end += 1
        while later < len(times) and times[later] <= times[first] + width + flank:
            later += 1
        if end - first >= _FEWEST_IN_JOLT and times[first] >= _EARLIEST_BURST:
            around = first - earlier + ends * (later - end)
            strength = surplus(end - first, around, (1 + ends) * flank / width / _RISE)
            if strength > best[0]:
                best = (strength, first, end - 1)
    return best
