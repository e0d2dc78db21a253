"""From delivered parts to authors: could so many of an author's posts have one by luck?"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import bdtrc

from shillscope.detectors.retweets import card
from shillscope.detectors.retweets.delivery import Parts
from shillscope.detectors.retweets.signs import RAREST, SIGNS

_SMALLEST_CHANCE = 1e-99
_LIKELY_BUYER = 5e-4  # authors under this chance are left out of the norm, or buyers would hide each other
_ROUNDS = 5
# Small threads cannot hold a batch, so they say nothing of how common one is. A few large ones say little.
_ROOMY, _FEWEST_COMPARED = 100, 100
_COMMON = 0.25  # a sign in more of the ordinary threads is the collector's doing; real sets have up to 0.12
# One order repeated: batches within these factors of each other. Stray batches seldom match, so these
# count as three times as rare.
_SAME_SIZE, _SAME_SECONDS, _REPEAT_RARITY = 1.4, 1.8, 3
_COMPARED_BATCHES = 100
_ANY_SIGN = 2  # real threads reach a rate by some sign about twice as often as that rate


@dataclass(frozen=True)
class Judgement:
    chance: np.ndarray  # for each author, 1 without a habit of delivered parts
    rate: np.ndarray  # for each author, the share of ordinary threads with a part as clear as its own
    repeated: np.ndarray  # for each author, whether that rate is for batches of one size and length
    sign: np.ndarray  # for each thread, the sign by which it counts against its author, or -1
    ignored: frozenset[str]  # the names of signs too common here to mean anything

    @cached_property
    def surprise(self) -> np.ndarray:
        return np.log10(1 / np.maximum(self.chance, _SMALLEST_CHANCE))

    def counted(self, threads: np.ndarray) -> np.ndarray:
        return threads[self.sign[threads] >= 0]


def judge(parts: Parts, bounds: np.ndarray, rounds: int = _ROUNDS) -> Judgement:
    """The first round compares with real luck alone, and each later one also with those it cleared."""
    ordinary, repeats = np.zeros(len(bounds) - 1, bool), _repeats(parts, bounds)
    for _ in range(rounds):
        judgement, doubt = _against(parts, repeats, bounds, ordinary)
        # What half of the authors show is the norm, or the collector's doing.
        cleared = (doubt > _LIKELY_BUYER) | (np.median(doubt) <= _LIKELY_BUYER)
        if (cleared == ordinary).all():
            break
        ordinary = cleared
    return judgement


def _repeats(parts: Parts, bounds: np.ndarray) -> np.ndarray:
    """Threads by signs: whether the batch is in its author's clearest set of batches that look the same."""
    repeats = np.zeros(parts.strength.shape, bool)
    for column in (column for column, sign in enumerate(SIGNS) if sign.repeats):
        shown = np.flatnonzero(parts.strength[:, column])
        for own in (own for own in np.split(shown, np.searchsorted(shown, bounds[1:-1])) if len(own) > 1):
            size = np.log(parts.retweets[own, column])
            seconds = np.log(parts.seconds[own, column] + 1)
            same = np.abs(size[:_COMPARED_BATCHES, None] - size) <= np.log(_SAME_SIZE)
            same &= np.abs(seconds[:_COMPARED_BATCHES, None] - seconds) <= np.log(_SAME_SECONDS)
            repeats[own, column] = same[np.argmax(same @ np.log(parts.strength[own, column]))]
    return repeats


def _against(
    parts: Parts, repeats: np.ndarray, bounds: np.ndarray, ordinary: np.ndarray
) -> tuple[Judgement, np.ndarray]:
    """Each author's least likely claim, and its chance before the conditions for a habit."""
    strength, posts = parts.strength, np.diff(bounds)
    author = np.repeat(np.arange(len(posts)), posts)
    chance, doubt, usual = np.ones((3, len(posts)))
    repeated, counted = np.zeros(len(posts), bool), np.full(len(author), -1)
    common = (strength[ordinary[author]] > 0).sum(axis=0) > _COMMON * posts[ordinary].sum()
    for rate, sign, as_repeat in _readings(parts, repeats, author, ordinary, np.flatnonzero(~common)):
        shown, many = ranked(rate, np.flatnonzero(rate < 1), author)
        owner = author[shown]
        # Each thread stands for the claim "this many of its author's posts are at least this unusual".
        luck = np.where(many >= card.FEWEST_POSTS, bdtrc(many - 1, posts[owner], rate[shown]), 1)
        np.minimum.at(doubt, owner, luck)
        habit = many / posts[owner] >= np.maximum(card.SMALLEST_SHARE, card.TIMES_THE_RATE * rate[shown])
        claims = np.flatnonzero(habit & (luck < chance[owner]))
        claims = claims[np.lexsort((-many[claims], luck[claims], owner[claims]))]
        for claim in claims[np.unique(owner[claims], return_index=True)[1]]:
            who, own = owner[claim], shown[claim + 1 - many[claim] : claim + 1]
            chance[who], usual[who], repeated[who] = luck[claim], rate[shown[claim]], as_repeat
            counted[bounds[who] : bounds[who + 1]] = -1
            counted[own] = sign[own]
    ignored = frozenset(SIGNS[column].name for column in np.flatnonzero(common))
    return Judgement(chance, usual, repeated, counted, ignored), doubt


def _readings(
    parts: Parts, repeats: np.ndarray, author: np.ndarray, ordinary: np.ndarray, columns: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, bool]]:
    """Each thread's rate and sign, and whether as a repeated order: by each sign, then by its clearest."""
    rates = np.ones(parts.strength.shape)
    for column in columns:
        sign, strength = SIGNS[column], parts.strength[:, column]
        lowest = sign.lowest_rate(np.maximum(strength, sign.least))
        among_others = _rate_among_others(parts, column, author, ordinary) if ordinary.any() else 0
        rates[:, column] = rate = np.where(strength > 0, np.maximum(among_others, lowest), 1)
        signs = np.full(len(author), column)
        yield rate, signs, False
        if sign.repeats:
            yield np.where(repeats[:, column], np.maximum(rate / _REPEAT_RARITY, RAREST), 1), signs, True
    yield np.minimum(_ANY_SIGN * rates.min(axis=1), 1), rates.argmin(axis=1), False


def ranked(key: np.ndarray, threads: np.ndarray, author: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """These threads by author and rising key, and the place of each among its author's, from 1."""
    threads = threads[np.lexsort((key[threads], author[threads]))]
    return threads, np.arange(len(threads)) - np.searchsorted(author[threads], author[threads]) + 1


def _rate_among_others(parts: Parts, sign: int, author: np.ndarray, ordinary: np.ndarray) -> np.ndarray:
    """For each thread, the share of the other ordinary authors' threads that are as strong. 1 for none."""
    strength = parts.strength[:, sign]
    shown, place = ranked(-strength, np.flatnonzero(strength), author)
    owner, norm = author[shown], np.sort(strength[shown[ordinary[author[shown]]]])
    as_strong = len(norm) - np.searchsorted(norm, strength[shown]) - place * ordinary[owner]

    room = np.minimum(parts.thread_retweets, _ROOMY)[ordinary[author]]
    needed, width = np.minimum(parts.retweets[shown, sign], _ROOMY), _ROOMY + 1
    by_author = np.sort(author[ordinary[author]] * width + room)
    own = np.searchsorted(by_author, (owner + 1) * width) - np.searchsorted(by_author, owner * width + needed)
    compared = len(room) - np.searchsorted(np.sort(room), needed) - own
    rate = np.ones(len(strength))
    # The thread counts itself: being the strongest of few is not rare.
    rate[shown] = np.minimum((as_strong + 1) / (np.maximum(compared, _FEWEST_COMPARED) + 1), 1)
    return rate
