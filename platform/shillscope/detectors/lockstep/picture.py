"""The paper's picture of all the data, on demand."""

import numpy as np

from shillscope.detectors.lockstep.crawl import follow_matrix
from shillscope.detectors.lockstep.paper.plots import subspace_plots
from shillscope.detectors.lockstep.paper.subspaces import decompose
from shillscope.detectors.lockstep.settings import Settings
from shillscope.detectors.network import Network
from shillscope.detectors.result import Plot


def pictures(network: Network, settings: Settings, marked: np.ndarray) -> tuple[Plot, ...]:
    accounts, matrix, _ = follow_matrix(network, settings)
    subspaces = decompose(matrix, settings.components, settings.degree_scaling, settings.seed)
    rows = np.where(np.isin(marked, accounts), np.searchsorted(accounts, marked), -1)
    return subspace_plots(subspaces, rows, rows, ("marked accounts", "marked accounts"))
