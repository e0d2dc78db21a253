"""Whom the detector, the paper's settings and the peer flag in one data set."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import product

import polars as pl
from sklearn.metrics import roc_auc_score

from benchmarks.accuracy.comments.data import share
from benchmarks.common import AccuracyRow, precision_recall_f1
from shillscope.detectors.comments import PAPER, Settings, detect
from shillscope.detectors.comments.corpus import read_corpus
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection

Peer = tuple[int, int]  # the fewest accounts in a group, and the fewest letters
_PEERS: list[Peer] = list(product((2, 3, 4, 8, 16, 64), (0, 15, 25, 40, 60)))


@dataclass(frozen=True)
class Flags:
    detection: Detection  # at default settings
    chosen: Peer
    flagged: tuple[set[str], set[str], set[str]]  # by us, the paper and the peer
    scores: tuple[dict[str, float], ...]

    def row(self, case: str, measure: str, of: Callable[[set[str]], float], **target: float) -> AccuracyRow:
        ours, paper, peer = map(of, self.flagged)
        return AccuracyRow(case, measure, ours, paper, peer, **target)

    def share(self, case: str, measure: str, accounts: Iterable[str], **target: float) -> AccuracyRow:
        return self.row(case, measure, lambda flagged: share(flagged, accounts), **target)

    def precision(self, case: str, spam: set[str], among: set[str], **target: float) -> AccuracyRow:
        return self.row(case, "precision", lambda f: precision_recall_f1(f & among, spam)[0], **target)

    def auc(self, case: str, spam: set[str], among: set[str]) -> AccuracyRow:
        truth = [id in spam for id in among]
        ours, paper, peer = (roc_auc_score(truth, [s.get(id, 0) for id in among]) for s in self.scores)
        return AccuracyRow(case, "AUC", ours, paper, peer)


def flags(network: Network, seed: int, peer: Peer | tuple[set[str], set[str]]) -> Flags:
    """`peer` is its settings, or the spam accounts and all labelled ones, on which it may choose them."""
    settings = Settings(seed=seed)
    ours, paper = detect(network, settings), detect(network, PAPER.model_copy(update={"seed": seed}))
    texts = read_corpus(network, settings).messages
    texts = texts.select("group_accounts", "wording", id=network.user_ids.gather(texts["user"]))

    def long_enough(choice: Peer) -> pl.DataFrame:
        return texts.filter(pl.col("wording") >= choice[1])

    def by_peer(choice: Peer) -> set[str]:
        return set(long_enough(choice).filter(pl.col("group_accounts") >= choice[0])["id"])

    match peer:
        case (set(spam), set(among)):
            chosen = max(_PEERS, key=lambda choice: precision_recall_f1(by_peer(choice) & among, spam)[2])
        case (int(accounts), int(length)):
            chosen = accounts, length
    scores = [
        dict(zip(network.ids_of(d.scores["user"].to_numpy()), d.scores["score"], strict=True))
        for d in (ours, paper)
    ]
    sizes = dict(long_enough(chosen).group_by("id").agg(pl.col("group_accounts").max()).rows())
    return Flags(
        ours, chosen, (spammers(network, ours), spammers(network, paper), by_peer(chosen)), (*scores, sizes)
    )


def spammers(network: Network, detection: Detection) -> set[str]:
    return set(network.ids_of(detection.members("spammer")))
