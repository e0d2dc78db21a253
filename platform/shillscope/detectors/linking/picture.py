"""The paper's pictures: the field's labels, the two walks, and the links between the two classes."""

import numpy as np

from shillscope.detectors.linking.graph import read_graph
from shillscope.detectors.linking.labeling import Labeler, Labeling
from shillscope.detectors.linking.needs import require
from shillscope.detectors.linking.paper.metrics import Partition, best_threshold
from shillscope.detectors.linking.settings import Settings
from shillscope.detectors.network import Network
from shillscope.detectors.result import Plot, Series

_DIRECTIONS = ("normal to normal", "normal to aberrant", "aberrant to normal", "aberrant to aberrant")


def pictures(network: Network, settings: Settings, marked: np.ndarray) -> tuple[Plot, ...]:
    require(network, settings)
    graph = read_graph(network)
    labeler, is_marked = Labeler(graph, settings), np.isin(graph.accounts, marked)
    labeling, ties, names = labeler.label(graph.priors), labeler.ties, ("other accounts", "marked accounts")
    label = labeling.optimum()
    stand_ins = "" if graph.priors.given.any() else " With no priors loaded, degrees stand in for them."
    field = Plot(
        "Labels of the Markov random field",
        "Each point is an account. The paper calls all from the line upwards aberrant, which takes in many "
        f"ordinary accounts and flags nobody here.{stand_ins}",
        "follows for each follower (both plus 1)",
        "label, from normal (0) to aberrant (1)",
        Series.split((ties.followees + 1) / (ties.followers + 1), label, is_marked, *names),
        log_x=True,
        y_cutoff=best_threshold(graph.links, label, label)[0],
    )
    return field, trust_plot(labeling, is_marked, names)


def trust_plot(labeling: Labeling, marked: np.ndarray, names: tuple[str, str]) -> Plot:
    return Plot(
        "Trust and distrust",
        "Farms lie to the upper left: they lead to aberrant accounts, and normal ones seldom lead to them.",
        "TrustRank (1 is average, 0.001 or less at the edge)",
        "AntiTrustRank (1 is average)",
        Series.split(labeling.trust.clip(1e-3), labeling.distrust.clip(1e-3), marked, *names),
        log_x=True,
        log_y=True,
    )


def split_plots(split: Partition) -> tuple[Plot, ...]:
    if not split.n0 or not split.n1:
        return ()
    each = [split.w00 / split.n0, split.w01 / split.n0, split.w10 / split.n1, split.w11 / split.n1]
    between = Plot(
        "Links between normal and aberrant accounts",
        "The second bar is low when normal accounts seldom follow aberrant ones.",
        "direction",
        "link weight for each following account",
        (Series("links", [0, 1, 2, 3], each, "other"),),
        kind="bars",
        categories=_DIRECTIONS,
    )
    return (between,)
