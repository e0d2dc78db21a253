"""
How likely an independent account is to act within some window, given that it acts on the thing at all.

There are two estimates, and the larger counts: by the thing's age, and by when outsiders acted on it.
A group's own delays on its other things can correct the first; see `Crew._chance`.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from shillscope.detectors.coordination.acts import ON_POSTS, TOPICS, Acts

TELLING = 0.4  # a window that is likelier than this says nothing

# Honest acts spread out as a thing ages: at age x, over about this many times x seconds,
_SPREAD_BY_AGE = 2
# and twice as fast after this age, when being quick no longer explains being close.
_SETTLED = 900
# People with notifications on answer a post together, so it starts to age only after this many seconds,
_REACTION = 120
# and until then only what no hand can do counts: a window of a few seconds.
_REACTION_SPREAD = 20
# Where nothing shows that a link or a text was announced, even its first sharers spread over this many.
UNANNOUNCED_SPREAD = 3600
_SEARCH_SPREAD = 240  # only steers the search
_WHOLE_AUDIENCE = 0.9  # a group this large a share of it is not a crowd's quickest part
_ENOUGH_OUTSIDERS = 0.25  # from this share of the audience, outsiders count in full

_TAIL_SKEWNESS = 0.6  # an even burst has 0, and people's delays have 1 or more
_MOST_WAVES = 0.6  # a small crew's even burst is that skewed in one wave of five
_JITTER = 45  # a wave of at most this many seconds is a machine's, whatever its shape

# A time on the minute, hour or day may have been rounded.
_GRAINS = (60, 3600, 86_400)
_TILTS = np.array([0.125, 0.25, 0.5, 0.75, 1, 1.5, 2, 4, 16])[:, None]


@dataclass(frozen=True)
class Ageing:
    """An entry for each thing."""

    born: np.ndarray  # its posting time, or else its first act
    is_post: np.ndarray
    is_dated: np.ndarray  # its posting time is known
    is_topic: np.ndarray

    @classmethod
    def of(cls, acts: Acts) -> "Ageing":
        columns = acts.things.select(
            born=pl.coalesce("posted", "first").cast(pl.Int64),
            is_post=pl.col("kind").is_in(ON_POSTS),
            is_dated=pl.col("posted").is_not_null(),
            is_topic=pl.col("kind").is_in(TOPICS),
        )
        return cls(*(column.to_numpy(writable=True) for column in columns))

    def spread(self, thing: np.ndarray, time: np.ndarray, least: np.ndarray) -> np.ndarray:
        """One over the chance of acting in the second at `time`. A topic never ages."""
        age = np.maximum(time - self.born[thing] - _REACTION, 0) * ~self.is_topic[thing]
        return least + _SPREAD_BY_AGE * (age + np.maximum(age - _SETTLED, 0))

    def least_spread(self, thing: np.ndarray, audience_share: np.ndarray, fades: bool) -> np.ndarray:
        """A new thing's spread, for a group with this share of its audience, whose bursts fade or stop."""
        has_crowd = self.is_post[thing] & (audience_share < _WHOLE_AUDIENCE)
        was_announced = self.is_dated[thing] | has_crowd | fades
        return np.where(was_announced, _REACTION_SPREAD, UNANNOUNCED_SPREAD)

    def lenient_spread(self, thing: np.ndarray, time: np.ndarray) -> np.ndarray:
        """For the search, which knows no group's habits yet."""
        return self.spread(thing, time, np.where(self.is_dated, _SEARCH_SPREAD, UNANNOUNCED_SPREAD)[thing])


def by_outsiders(inside: np.ndarray, outsiders: np.ndarray, audience: np.ndarray) -> np.ndarray:
    """
    The share of outsiders inside the window, with one more imagined there, as in a permutation test. They
    count less as the group nears the whole audience: the few who are left may be its own throwaway accounts.
    """
    share = outsiders / audience
    return (inside * np.minimum(share / _ENOUGH_OUTSIDERS, 1) ** 2 + share) / (outsiders + 1)


def fades(time: np.ndarray, size: np.ndarray) -> bool:
    """
    Whether most waves are a rush with a long tail, as when an audience answers an alert. A crew fills its
    order and stops. `time` holds each wave's sorted times in turn, and `size` is three or more.
    """
    wave, end = np.repeat(np.arange(len(size)), size), np.cumsum(size)
    offset = time - (np.bincount(wave, time) / size)[wave]
    deviation = np.sqrt(np.bincount(wave, offset**2) / (size - 1))
    third_moment = np.bincount(wave, offset**3) * size / ((size - 1) * (size - 2))
    has_tail = (third_moment > _TAIL_SKEWNESS * deviation**3) & (time[end - 1] - time[end - size] > _JITTER)
    return bool(has_tail.sum() > _MOST_WAVES * len(size))


def grain(time: np.ndarray) -> np.ndarray:
    """How far each time may be from the true one."""
    grains = np.zeros(len(time), np.int32)
    for size in _GRAINS:
        grains[time % size == 0] = size
    return grains


def surprise(account: np.ndarray, chance: np.ndarray, hit: np.ndarray, accounts: int) -> np.ndarray:
    """
    For each account, -ln of Chernoff's bound on the probability that its trials give hits as unlikely as
    they did, a hit weighing -ln of its chance. If all are hits, that is the product of their chances.
    """
    weight = -np.log(chance)
    terms = _TILTS * weight * hit - np.log(1 - chance + chance * np.exp(_TILTS * weight))
    return np.max([np.bincount(account, term, accounts) for term in terms], axis=0, initial=0)


def combined(total: float, count: int) -> float:
    """The surprise of `count` independent surprises with this sum: Chernoff's bound on Fisher's method."""
    return total - count - count * np.log(total / count) if total > count else 0.0
