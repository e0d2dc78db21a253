"""Who retweets. A real wave brings every kind of account, and a delivery brings the seller's kind."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from shillscope.detectors.retweets.threads import Threads

_FEWEST_OTHERS = 3  # to show that the audience was there
_RICHER = 1.2  # a kind's share of a stretch, over its share of what follows
_SCARCE = 0.5  # its share of what came before, over its share of the stretch


@dataclass(frozen=True)
class Kinds:
    """For each row of `Threads.retweeter`."""

    posts: np.ndarray  # how many of this author's posts its account retweeted
    stranger: np.ndarray  # its account retweeted no other author in the data

    @cached_property
    def returning(self) -> np.ndarray:
        return self.posts > 1


def kinds(threads: Threads) -> Kinds:
    everywhere = threads.retweeted
    here, of_author = np.zeros_like(everywhere), np.zeros(len(threads.retweeter), np.int32)
    for own in np.split(threads.rows, threads.bounds[1:-1]):
        rows = np.concatenate([np.arange(start, end) for start, end in own.tolist()])
        accounts = threads.retweeter[rows]
        np.add.at(here, accounts, 1)
        of_author[rows], here[accounts] = here[accounts], 0
    return Kinds(of_author, of_author == everywhere[threads.retweeter])


@dataclass(frozen=True)
class Standing:
    """How one kind of account is placed around each stretch."""

    apart: np.ndarray  # the evidence that it favours the stretch, while other accounts go on around it
    arrives: np.ndarray  # whether it was scarce before the stretch
    late: np.ndarray  # whether other accounts were also there first, which is not so with fans


def standing(kind: np.ndarray, rows: np.ndarray, first: np.ndarray, last: np.ndarray) -> Standing:
    """Of stretches in the threads with these `rows`. Evidence is half the G statistic of kind by place."""
    so_far, start, end = np.concatenate([[0], np.cumsum(kind)]), rows[:, :1], rows[:, 1:]
    edges = np.stack(np.broadcast_arrays(start, first, last + 1, end))
    everyone, of_kind = np.diff(edges, axis=0), np.diff(so_far[edges], axis=0)
    others_before, others_inside, others_after = everyone - of_kind
    before, inside, after = of_kind / np.maximum(everyone, 1)
    whole, all_of_kind = everyone.sum(axis=0), of_kind.sum(axis=0)
    evidence = _fit(of_kind[1], everyone[1]) + _fit(all_of_kind - of_kind[1], whole - everyone[1])
    favoured = (inside > all_of_kind / whole) & (inside > _RICHER * after)
    amid_others = np.minimum(others_before + others_inside, others_after) >= _FEWEST_OTHERS
    arrives = before <= _SCARCE * inside
    return Standing(
        np.where(favoured & amid_others, evidence - _fit(all_of_kind, whole), 0),
        arrives,
        arrives & (others_before >= _FEWEST_OTHERS),
    )


def _fit(some: np.ndarray, among: np.ndarray) -> np.ndarray:
    return xlogy(some, some) + xlogy(among - some, among - some) - xlogy(among, among)
