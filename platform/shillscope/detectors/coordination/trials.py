"""
Testing accounts against a group. Where the other members acted on a thing in a burst, the account's own
act on that thing is a trial, and a hit if it lies in the burst. Nothing about a burst depends on that act.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shillscope.detectors.coordination import chance, index
from shillscope.detectors.coordination.acts import SITTING, TIME_BITS, Acts, seconds
from shillscope.measures.compiling import compiled

# A burst reaches this many seconds to either side of its middle. Each group gets the radius that fits it.
RADII = np.array([0, 1, 2, 3, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 300, 450, 600, 900, 1200, 1800])

_LIVE_EVENT = 6 * 3600  # a sitting for topics, since one evening's event makes many

_LULL = 10  # radii without a member, and a sitting at least, part two waves
_SMALLEST_WAVE = 0.05  # of the members on the thing
_HIT_RATE = 0.9  # what a fitting radius is expected to catch
# The very best radius sheds the stragglers. One this much wider is taken, if it keeps this much of the fit.
_STRETCH, _NEARLY_BEST = 2, 0.85
_FITTED_ACTS = 1500
_BYSTANDERS = 50  # acts looked at on either side of a burst, and 4 more for each member


@dataclass(frozen=True)
class Trials:
    act: np.ndarray
    middle: np.ndarray  # the burst's, as a key
    hit: np.ndarray
    chance: np.ndarray
    company: np.ndarray  # other members in the burst

    def __getitem__(self, rows: np.ndarray) -> "Trials":
        return Trials(*(column[rows] for column in vars(self).values()))


@dataclass(frozen=True)
class Waves:
    """The runs of members' acts that may be bursts, as ranges of `Crew.own`. A thing can have several."""

    first: np.ndarray
    end: np.ndarray
    middle: np.ndarray  # as a key
    share: np.ndarray  # of the members in all of the thing's waves


@dataclass(frozen=True)
class Crew:
    """Accounts that may be a group. Until it is `complete`, outsiders may be members yet to be found."""

    acts: Acts
    ageing: chance.Ageing
    members: np.ndarray  # sorted
    radius: int
    complete: bool

    @cached_property
    def own(self) -> np.ndarray:
        """The members' acts on things that two or more of them acted on, sorted."""
        acts = self.acts
        busiest = np.argmax(acts.starts[self.members + 1] - acts.starts[self.members])
        others = acts.of(np.delete(self.members, busiest))
        own = np.sort(np.append(others, acts.on(np.unique(acts.thing[others]), self.members[[busiest]])))
        counts = np.unique(acts.thing[own], return_counts=True)[1]
        return own[np.repeat(counts > 1, counts)]

    @cached_property
    def waves(self) -> Waves:
        """Sellers deliver one order in several batches, hours apart."""
        keys = self.acts.key[self.own]
        first = np.flatnonzero(np.diff(keys, prepend=-(1 << TIME_BITS)) > max(_LULL * self.radius, SITTING))
        size = np.diff(first, append=len(keys))
        thing = np.unique(keys[first] >> TIME_BITS, return_inverse=True)[1]
        acted = np.bincount(thing, size)[thing]
        is_wave = size >= np.maximum(_SMALLEST_WAVE * acted, 2)
        in_waves = np.bincount(thing, size * is_wave)[thing]
        is_wave &= in_waves >= acted / 2
        first, size = first[is_wave], size[is_wave]
        return Waves(first, first + size, keys[first + (size - 1) // 2], size / in_waves[is_wave])

    @cached_property
    def bursts(self) -> np.ndarray:
        """The middles of the waves that have two or more members, and half of all, within the radius."""
        waves = self.waves
        inside = _count_within(self.acts.key[self.own], waves.middle, self.radius)
        return waves.middle[inside >= np.maximum((waves.end - waves.first) / 2, 2)]

    @cached_property
    def fades(self) -> bool:
        first, end = self.waves.first, self.waves.end
        first, end = first[end - first > 2], end[end - first > 2]
        return chance.fades(seconds(self.acts.key[self.own[index.ranges(first, end)]]), end - first)

    @cached_property
    def delays(self) -> np.ndarray:
        """How old each post was when a member acted on it, sorted."""
        own = self.own[self.ageing.is_post[self.acts.thing[self.own]]]
        return np.sort(seconds(self.acts.key[own]) - self.ageing.born[self.acts.thing[own]])

    def bystanders(self) -> np.ndarray:
        """The regulars who were in two or more bursts."""
        acts, most = self.acts, _BYSTANDERS + 4 * len(self.members)
        place = np.searchsorted(acts.key, self.bursts)
        low = np.maximum(np.searchsorted(acts.key, self.bursts - self.radius), place - most)
        high = np.minimum(np.searchsorted(acts.key, self.bursts + self.radius, "right"), place + most)
        accounts, count = np.unique(acts.user[index.ranges(low, high)], return_counts=True)
        return accounts[(count > 1) & acts.is_regular[accounts]]

    def fitted(self) -> "Crew":
        """With about the radius under which the members' own trials are likeliest, against chance."""
        own = self._on_waves(self.own)
        trials, counts = self._trials(own[:: len(own) // _FITTED_ACTS + 1], RADII[:, None])
        ratio = np.where(trials.hit, _HIT_RATE / trials.chance, (1 - _HIT_RATE) / (1 - trials.chance))
        fit = (np.log(ratio) * counts).sum(axis=1)
        best = np.argmax(fit)
        will_do = (fit >= min(_NEARLY_BEST * fit[best], fit[best])) & (_STRETCH * RADII[best] + 2 >= RADII)
        return replace(self, radius=int(RADII[will_do][-1]))

    def trials(self, accounts: np.ndarray) -> Trials:
        """At most one for each account and occasion."""
        things = np.unique(self.waves.middle >> TIME_BITS)
        trials, counts = self._trials(self.acts.on(things, accounts), np.array(self.radius))
        trials = trials[counts]
        on_topic = self.ageing.is_topic[self.acts.thing[trials.act]]
        kept = ~on_topic
        kept[np.flatnonzero(on_topic)[self._one_an_occasion(trials[on_topic], _LIVE_EVENT)]] = True
        return trials[kept][self._one_an_occasion(trials[kept], SITTING)]

    @cached_property
    def hits(self) -> np.ndarray:
        """All of the members' acts in bursts, sorted."""
        trials, counts = self._trials(self._on_waves(self.own), np.array(self.radius))
        return trials.act[counts & trials.hit]

    def _on_waves(self, act: np.ndarray) -> np.ndarray:
        return act[np.isin(self.acts.thing[act], self.waves.middle >> TIME_BITS)]

    def _trials(self, act: np.ndarray, radius: np.ndarray) -> tuple[Trials, np.ndarray]:
        """Each act against its nearest wave, and whether that counts. `radius` may be a column of radii."""
        acts, keys, waves = self.acts, self.acts.key[self.own], self.waves
        thing, key = acts.thing[act], acts.key[act]
        wave = np.searchsorted((waves.middle[:-1] + waves.middle[1:]) // 2, key)
        first, end, place = waves.first[wave], waves.end[wave], np.searchsorted(self.own, act)
        is_member = self.own.take(place, mode="clip") == act
        in_wave = is_member & (first <= place) & (place < end)
        others = end - first - in_wave
        median = first + (others - 1) // 2
        middle = keys[median + (in_wave & (median >= place))]
        gap, time = np.abs(key - middle), seconds(middle)
        hit = gap <= radius
        company = _count_within(keys, middle, radius) - (is_member & hit)
        is_burst = company >= np.maximum(others / 2, min(2, len(self.members) - 1))

        reach = np.maximum(radius, chance.grain(time))
        if self.complete:
            p = self._chance(act, is_member, middle, reach)
        else:
            p = (2 * reach + 1) / self.ageing.lenient_spread(thing, time)
        # Any of the thing's waves would have been a hit.
        any_wave = np.minimum(p / waves.share[wave], _HIT_RATE)
        return Trials(act, middle, hit, any_wave, company), is_burst & (p <= chance.TELLING)

    def _chance(
        self, act: np.ndarray, is_member: np.ndarray, middle: np.ndarray, reach: np.ndarray
    ) -> np.ndarray:
        """Of an independent act within `reach` of `middle`."""
        acts, ageing = self.acts, self.ageing
        thing, time = acts.thing[act], seconds(middle)
        low, high = acts.bounds[thing], acts.bounds[thing + 1]
        audience = high - low
        ours = np.searchsorted(self.own, high) - np.searchsorted(self.own, low) + ~is_member
        least = ageing.least_spread(thing, ours / audience, self.fades)
        by_age = (2 * reach + 1) / ageing.spread(thing, time, least)
        if not self.fades:
            by_habit = _by_habit(self.delays, time - ageing.born[thing], reach)
            by_age = np.where(ageing.is_post[thing], np.minimum(by_age, by_habit), by_age)
        is_inside = np.abs(acts.key[act] - middle) <= reach
        ours_inside = _count_within(acts.key[self.own], middle, reach) + (~is_member & is_inside)
        inside = _count_within(acts.key, middle, reach) - ours_inside
        return np.maximum(by_age, chance.by_outsiders(inside, audience - ours, audience))

    def _one_an_occasion(self, trials: Trials, length: int) -> np.ndarray:
        """The rows that stand for their occasion: its least likely hit, if it has one."""
        user, time = self.acts.user[trials.act], seconds(self.acts.key[trials.act])
        order = np.lexsort((time, user))
        occasion = _occasions(user[order], time[order], length)
        best_first = np.lexsort((trials.chance[order], ~trials.hit[order], occasion))
        return order[best_first[np.diff(occasion, prepend=-1) > 0]]


def _by_habit(delays: np.ndarray, age: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """The share of delays near this age. Quick fans are as quick on every post, but orders vary."""
    return _count_within(delays, age, reach) / max(len(delays), 1)


def _count_within(keys: np.ndarray, middle: np.ndarray, radius: np.ndarray | int) -> np.ndarray:
    return np.searchsorted(keys, middle + radius, "right") - np.searchsorted(keys, middle - radius)


@compiled
def _occasions(user: np.ndarray, time: np.ndarray, length: int) -> np.ndarray:
    """For each act, the row where its occasion began: a new account, or `length` after the last began."""
    began = np.zeros(len(user), np.int64)
    for row in range(1, len(user)):
        last = began[row - 1]
        began[row] = last if user[row] == user[last] and time[row] - time[last] <= length else row
    return began
