"""What was collected and what was not: the crawl's shape, the profiles' own counts, and the times."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import polars as pl
from scipy import sparse

Shape = Literal["whole graph", "follower lists", "following lists", "friend lists"]

# If every follow touches one of so small a share of the accounts, only their lists were collected.
_MAX_COLLECTED = 0.2
_MIN_TOUCHED = 0.99  # of the follows, where the collected accounts have to be guessed
MANY_LISTS = 100  # among fewer, too few accounts of any one ring are likely to have been collected
_MIN_SEEN = 0.5  # of the follows that a profile declares


@dataclass(frozen=True)
class Crawl:
    """Each array has a value for each account of the follow matrix."""

    shape: Shape
    collected: np.ndarray  # whether its lists were; true of everyone in a whole graph
    following: np.ndarray  # how many it follows: its profile's count, or the follows seen if they are more
    followers: np.ndarray  # likewise
    counted: np.ndarray  # whether its profile gives `following`
    created: np.ndarray  # or NaN
    times: sparse.csr_array  # of the follows that have one

    @classmethod
    def of(cls, matrix: sparse.csr_array, times: sparse.csr_array, profiles: pl.DataFrame) -> "Crawl":
        """`profiles` has a row for each account of the matrix, in order."""
        out_degree = np.diff(matrix.indptr)
        in_degree = np.bincount(matrix.indices, minlength=len(out_degree))
        return cls(
            *_shape(matrix, out_degree, in_degree),
            following=np.fmax(profiles["following_count"].to_numpy(), out_degree),
            followers=np.fmax(profiles["followers_count"].to_numpy(), in_degree),
            counted=profiles["following_count"].is_not_null().to_numpy(),
            created=profiles["created_at"].to_numpy(),
            times=times,
        )

    @property
    def partial(self) -> bool:
        return self.shape != "whole graph"

    @cached_property
    def lists(self) -> int:
        return int(np.count_nonzero(self.collected))

    def chose(self, accounts: np.ndarray) -> bool:
        """Whether the collector picked these accounts, so that their size in the graph is no sign of fame."""
        return self.partial and bool(self.collected[accounts].mean() > 0.5)

    def is_mostly(self, accounts: np.ndarray) -> bool:
        """Whether these accounts are most of those collected, which leaves few to compare them with."""
        return self.partial and bool(self.collected[accounts].sum() > self.lists / 2)

    def can_clear(self, out_degree: np.ndarray, min_targets: int) -> np.ndarray:
        """The accounts of whose follows enough was seen to say that they are in no ring."""
        if self.shape == "follower lists" or (self.partial and self.lists < MANY_LISTS):
            return np.zeros(len(out_degree), bool)
        mostly_seen = out_degree >= _MIN_SEEN * self.following
        return self.collected & (mostly_seen | (self.following < min_targets))


def _shape(
    matrix: sparse.csr_array, out_degree: np.ndarray, in_degree: np.ndarray
) -> tuple[Shape, np.ndarray]:
    followed, following = in_degree > 0, out_degree > 0
    if followed.mean() <= _MAX_COLLECTED:
        return "follower lists", followed
    if following.mean() <= _MAX_COLLECTED:
        return "following lists", following
    links, follower = (out_degree + in_degree).astype(np.int32), matrix.tocoo(copy=False).row
    busier = np.zeros(len(links), bool)
    busier[np.where(links[follower] > links[matrix.indices], follower, matrix.indices)] = True
    # A collected account has links to quieter accounts that lead nowhere. A popular stranger has none.
    listed = busier & (matrix @ ~busier | ~busier @ matrix)
    touched = (listed[follower] | listed[matrix.indices]).mean()
    if listed.mean() <= _MAX_COLLECTED and touched >= _MIN_TOUCHED:
        return "friend lists", listed
    return "whole graph", np.ones(len(links), bool)
