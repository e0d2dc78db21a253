"""
How likely an independent account is to act within some window, given that it acts on the thing at all.

There are two estimates, and the larger counts: by the thing's age, and by when outsiders acted on it.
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
# and until then only what no hand can do counts: a window of a second or three.
_REACTION_SPREAD = 12
# Nothing announces a link or a text, so even its first sharers spread over this many seconds.
_UNANNOUNCED_SPREAD = 1800
_WHOLE_AUDIENCE = 0.9  # a group this large a share of it is not a crowd's quickest part

# A time on the minute, hour or day may have been rounded.
_GRAINS = (60, 3600, 86_400)
_TILTS = np.array([0.125, 0.25, 0.5, 0.75, 1, 1.5, 2, 4, 16])[:, None]


@dataclass(frozen=True)
class Ageing:
    """An entry for each thing."""

    start: np.ndarray  # when it starts to age; a topic never does
    least_spread: np.ndarray
    least_spread_alone: np.ndarray  # where a group is the whole audience
    is_topic: np.ndarray

    @classmethod
    def of(cls, acts: Acts) -> "Ageing":
        on_post, is_topic = pl.col("kind").is_in(ON_POSTS), pl.col("kind").is_in(TOPICS)
        born = pl.coalesce("posted", "first")
        columns = acts.things.select(
            start=pl.when(is_topic).then(np.inf).otherwise(born + on_post * _REACTION),
            least=pl.when(on_post).then(_REACTION_SPREAD).otherwise(_UNANNOUNCED_SPREAD),
            alone=pl.when(pl.col("posted").is_not_null())
            .then(_REACTION_SPREAD)
            .otherwise(_UNANNOUNCED_SPREAD),
            is_topic=is_topic,
        )
        return cls(*(column.to_numpy(writable=True) for column in columns))

    def spread(self, thing: np.ndarray, time: np.ndarray, audience_share: np.ndarray | float) -> np.ndarray:
        """One over the chance of acting in the second at `time`."""
        alone = audience_share >= _WHOLE_AUDIENCE
        least = np.where(alone, self.least_spread_alone[thing], self.least_spread[thing])
        age = np.maximum(time - self.start[thing], 0)
        return least + _SPREAD_BY_AGE * (age + np.maximum(age - _SETTLED, 0))


def by_outsiders(inside: np.ndarray, outsiders: np.ndarray, audience: np.ndarray) -> np.ndarray:
    """
    The share of outsiders inside the window. One more is imagined there, as in a permutation test, but
    counts less as the group nears the whole audience, where only the thing's age can speak.
    """
    return (inside + outsiders / audience) / (outsiders + 1)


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
