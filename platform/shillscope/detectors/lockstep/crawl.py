"""What was collected and what was not: the crawl's shape, the profiles' own counts, and the times."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl
from scipy import sparse

from shillscope.detectors.lockstep.graph import ALL_SEEN, Graph, Unseen
from shillscope.detectors.lockstep.needs import require
from shillscope.detectors.lockstep.paper.propagation import MIN_HITS
from shillscope.detectors.lockstep.settings import Settings
from shillscope.detectors.network import Network, Whole

Shape = Literal["whole graph", "follower lists", "following lists", "friend lists"]

# If every follow touches one of so small a share of the accounts, only their lists were collected.
_MAX_COLLECTED = 0.2
_MAX_HANDFUL = 0.4  # a few dozen short lists bring in few other accounts
MIN_TOUCHED = 0.99  # of the follows, where the collected accounts have to be guessed
MANY_LISTS = 100  # among fewer, too few accounts of any one ring are likely to have been collected
_TELLING_LIST, _STAMPED = 3, 0.95  # lists with so many timed follows, and this share of them
_BROAD = 0.5  # of the accounts both follow and are followed
_MIN_SEEN = 0.5  # of the follows that a profile declares


@dataclass(frozen=True)
class Crawl:
    """Each array has a value for each account of the follow matrix."""

    shape: Shape
    collected: np.ndarray  # whether its lists were; true of everyone in a whole graph
    lists: int  # how many accounts' were
    following: np.ndarray  # how many it follows: its profile's count, or the follows seen if they are more
    followers: np.ndarray  # likewise
    counted: np.ndarray  # whether its profile gives `following`
    created: np.ndarray  # or NaN
    times: sparse.csr_array  # of the follows that have one
    unseen: tuple[Unseen, Unseen]  # follows, and followers

    @classmethod
    def of(
        cls,
        matrix: sparse.csr_array,
        times: sparse.csr_array,
        profiles: pl.DataFrame,
        whole: Whole | None = None,
    ) -> "Crawl":
        """`profiles` has a row for each account of the matrix, in order, and with `whole` its `user`."""
        out_degree = np.diff(matrix.indptr)
        in_degree = np.bincount(matrix.indices, minlength=len(out_degree))
        if whole and "shape" in whole.figures:
            user, seen = profiles["user"].to_numpy(), (out_degree, in_degree)
            shape, lists, collected = (
                whole.figures["shape"],
                whole.figures["lists"],
                whole.accounts["collected"][user] > 0,
            )
            out_degree, in_degree = (
                whole.accounts[side][user].astype(int) for side in ("following", "followers")
            )
            unseen = (
                Unseen.of(seen[0], out_degree, whole.figures["following"].to_numpy()),
                Unseen.of(seen[1], in_degree, whole.figures["followers"].to_numpy()),
            )
        else:
            shape, collected = _shape(matrix, out_degree, in_degree)
            lists, unseen = int(collected.sum()), ALL_SEEN
        if times.nnz > matrix.nnz / 2 and _stamped(times.T.tocsr() if shape == "follower lists" else times):
            times = sparse.csr_array(times.shape)
        return cls(
            shape,
            collected,
            lists,
            following=np.fmax(profiles["following_count"].to_numpy(), out_degree),
            followers=np.fmax(profiles["followers_count"].to_numpy(), in_degree),
            counted=profiles["following_count"].is_not_null().to_numpy(),
            created=profiles["created_at"].to_numpy(),
            times=times,
            unseen=unseen,
        )

    @property
    def partial(self) -> bool:
        return self.shape != "whole graph"

    def chose(self, accounts: np.ndarray) -> bool:
        """Whether the collector picked these accounts, so that their size in the graph is no sign of fame."""
        return self.partial and bool(self.collected[accounts].mean() > 0.5)

    def is_mostly(self, accounts: np.ndarray) -> bool:
        """Whether these accounts are most of those collected, which leaves few to compare them with."""
        return self.partial and bool(self.collected[accounts].sum() > self.lists / 2)

    def can_clear(self, graph: Graph, min_targets: int) -> np.ndarray:
        """The accounts of whose follows enough was seen to say that they are in no ring of this graph."""
        seen = graph.out.degree
        if self.shape == "follower lists" or (self.partial and self.lists < MANY_LISTS):
            return np.zeros(len(seen), bool)
        enough = (seen >= _MIN_SEEN * self.following) | (self.following < min_targets)
        # A broad sample leaves out most of everyone's follows, but would show a ring among its own accounts.
        if not self.partial and np.mean((seen > 0) & (graph.into.degree > 0)) > _BROAD:
            enough |= seen >= MIN_HITS
        return self.collected & enough


def _stamped(lists: sparse.csr_array) -> bool:
    """Whether nearly every list has one time throughout: that of its collection, which is no evidence."""
    lists = lists[np.diff(lists.indptr) >= _TELLING_LIST]
    if not lists.nnz:
        return False
    first = lists.indptr[:-1]
    unchanging = np.maximum.reduceat(lists.data, first) == np.minimum.reduceat(lists.data, first)
    return bool(unchanging.mean() > _STAMPED)


def are_few(lists: int, accounts: int) -> bool:
    return bool(lists / accounts <= (_MAX_COLLECTED if lists >= MANY_LISTS else _MAX_HANDFUL))


def _few(accounts: np.ndarray) -> bool:
    return are_few(int(accounts.sum()), len(accounts))


def _shape(
    matrix: sparse.csr_array, out_degree: np.ndarray, in_degree: np.ndarray
) -> tuple[Shape, np.ndarray]:
    followed, following = in_degree > 0, out_degree > 0
    if _few(followed):
        return "follower lists", followed
    if _few(following):
        return "following lists", following
    links, follower = (out_degree + in_degree).astype(np.int32), matrix.tocoo(copy=False).row
    busier = np.zeros(len(links), bool)
    busier[np.where(links[follower] > links[matrix.indices], follower, matrix.indices)] = True
    # A collected account has links to quieter accounts that lead nowhere. A popular stranger has none.
    listed = busier & (matrix @ ~busier | ~busier @ matrix)
    touched = (listed[follower] | listed[matrix.indices]).mean()
    if _few(listed) and touched >= MIN_TOUCHED:
        return "friend lists", listed
    return "whole graph", np.ones(len(links), bool)


def follow_matrix(network: Network, settings: Settings) -> tuple[np.ndarray, sparse.csr_array, Crawl]:
    """The accounts that follow or are followed, who among them follows whom, and what else is known."""
    arcs = require(network, settings)
    present = np.zeros(network.n_users, bool)
    present[arcs["follower"].to_numpy()] = present[arcs["followee"].to_numpy()] = True
    accounts, row = np.flatnonzero(present).astype(np.int32), np.cumsum(present, dtype=np.int32) - 1

    def as_matrix(arcs: pl.DataFrame, values: np.ndarray) -> sparse.csr_array:
        ends = (row[arcs["follower"].to_numpy()], row[arcs["followee"].to_numpy()])
        return sparse.csr_array((values, ends), shape=(len(accounts), len(accounts)))

    matrix, timed = as_matrix(arcs, np.ones(arcs.height, bool)), arcs.filter(pl.col("at") > 0)
    times = as_matrix(timed, timed["at"].to_numpy())
    known = network.profiles.select("user", "followers_count", "following_count", "created_at")
    profiles = pl.DataFrame({"user": accounts}).join(known, "user", "left", maintain_order="left")
    return accounts, matrix, Crawl.of(matrix, times, profiles, network.whole)
