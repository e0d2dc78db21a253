"""Network generation: each window's accounts and posts, as separate parts of one graph."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import sparse

from shillscope.detectors.comments.corpus import Corpus
from shillscope.measures.groups import components

_CROWD = 256  # about the most neighbours of one kind that a node keeps


@dataclass(frozen=True)
class Windows:
    """Nodes are the rows of `accounts`, and then the posts of each window."""

    accounts: pl.DataFrame  # `window`, `user`, and `echoed`: another account wrote something similar
    commented: sparse.csr_array  # accounts by posts
    wrote: sparse.csr_array  # accounts by texts
    similar: sparse.csr_array  # texts by texts, with the diagonal
    crowd: np.ndarray  # for each account, the accounts in its largest group of texts

    def graph(self, egos: np.ndarray, seed: int) -> tuple[sparse.csr_array, np.ndarray]:
        """
        The neighbours of every node that `egos` can reach, and how many nodes each one stands for. A crowd
        is thinned to one node in k, of weight k, so that 20,000 equal comments never become 2e8 edges.
        """
        accounts, posts = self.commented.shape
        weight = np.ceil(np.maximum(self._crowding(), 1) / _CROWD)
        kept = np.random.default_rng(seed).random(accounts + posts) * weight < 1
        needed = kept[:accounts].copy()
        needed[egos] = True
        echoes = _rows(self.wrote, needed) @ self.similar @ _rows(self.wrote, kept[:accounts]).T
        echoes = echoes > sparse.eye_array(accounts, dtype=bool, format="csr")
        to_posts = _rows(self.commented.T.tocsr(), kept[accounts:]).T
        to_accounts = _rows(self.commented, kept[:accounts]).T
        return sparse.block_array([[echoes, to_posts], [to_accounts, None]], format="csr"), weight

    def _crowding(self) -> np.ndarray:
        account, post = self.commented.nonzero()
        # Echoed accounts are a crowd apart, so that a small campaign on a busy post stays whole.
        side = 2 * post + self.accounts["echoed"].to_numpy()[account]
        of_accounts, of_posts = self.crowd.astype(float), np.zeros(self.commented.shape[1])
        np.maximum.at(of_accounts, account, np.bincount(side)[side])
        np.maximum.at(of_posts, post, np.bincount(account)[account] / np.bincount(post)[post])
        return np.concatenate([of_accounts, of_posts])


def build_windows(corpus: Corpus) -> Windows:
    comments = corpus.comments.select("user", "post", "variant", "window")
    comments = comments.with_columns(slot=pl.col("window").rank("dense").fill_null(0).cast(pl.Int64))
    comments = comments.with_columns(text=_node("variant"))
    texts = comments.select("slot", "variant", "text").unique()
    pairs = (
        pl.DataFrame({"variant": corpus.pairs.first, "other": corpus.pairs.second})
        .join(texts, on="variant")
        .join(texts, left_on=["other", "slot"], right_on=["variant", "slot"])
    )
    first, second, own = pairs["text"].to_numpy(), pairs["text_right"].to_numpy(), np.arange(texts.height)
    group = pl.Series(components(texts.height, first, second)).gather(comments["text"])

    # As in the paper, an account whose only neighbour is one post is left out.
    comments = (
        comments.with_columns(account=_node("user"), group=group)
        .with_columns(crowd=pl.col("account").n_unique().over("group"))
        .filter(((pl.col("crowd").max() > 1) | (pl.col("post").min() < pl.col("post").max())).over("account"))
        .with_columns(account=_node("user"), post=_node("post"))
    )
    accounts = comments.group_by("account").agg(pl.col("window", "user", "crowd").max()).sort("account")
    account, post = comments["account"].to_numpy(), comments["post"].to_numpy()
    return Windows(
        accounts.select("window", "user", echoed=pl.col("crowd") > 1),
        _matrix(account, post, accounts.height, post.max(initial=-1) + 1),
        _matrix(account, comments["text"].to_numpy(), accounts.height, texts.height),
        _matrix(np.r_[first, second, own], np.r_[second, first, own], texts.height, texts.height),
        accounts["crowd"].to_numpy(),
    )


def _node(column: str) -> pl.Expr:
    return (pl.col("slot") * 2**32 + pl.col(column)).rank("dense").cast(pl.Int32) - 1


def _matrix(rows: np.ndarray, columns: np.ndarray, height: int, width: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape=(height, width))


def _rows(matrix: sparse.csr_array, kept: np.ndarray) -> sparse.csr_array:
    return sparse.diags_array(kept, dtype=bool, format="csr") @ matrix
