"""The paper's picture: every account's motif profile, in the plane of the first two principal components."""

import numpy as np

from shillscope.detectors.comments.corpus import read_corpus
from shillscope.detectors.comments.paper.outliers import motif_view
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.network import Network
from shillscope.detectors.result import Plot
from shillscope.text import counted

_DRAWN = 1500  # marked accounts at most, and about as many others


def pictures(network: Network, settings: Settings, marked: np.ndarray) -> tuple[Plot, ...]:
    drawn = np.random.default_rng(settings.seed).permutation(marked)[:_DRAWN]
    view = motif_view(read_corpus(network, settings), drawn, settings, _DRAWN)
    absent = len(np.setdiff1d(drawn, view.egos["user"].to_numpy()))
    who = counted(absent, "marked account") if absent else "" if view.egos.height else "any account"
    remark = (
        f" There is no profile for {who}: it takes a comment of {settings.min_length} letters that is like "
        "another account's, or such comments on two posts, within one window."
    )
    return (view.plot(marked, "marked", remark if who else ""),)
