"""The accounts that linking judges, with their links and priors."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import sparse

from shillscope.detectors.linking.priors import Priors
from shillscope.detectors.network import Network

FIRST_HAND_SOURCES = ["loaded", "verdict"]
IS_USABLE = pl.col("prior").is_between(0, 1) & pl.col("confidence").is_finite() & (pl.col("confidence") > 0)


@dataclass(frozen=True)
class Graph:
    accounts: np.ndarray  # their rows in the network; everything else is by position in this
    links: sparse.csr_array
    priors: Priors
    derived: np.ndarray  # whether the prior is another detector's flag
    at_home: np.ndarray  # the accounts with all their links, who alone can be accused
    # In a part of a scan: of all who follow and are followed, their number, first-hand priors and all priors.
    everywhere: tuple[float, float, float] | None


def read_graph(network: Network) -> Graph:
    links = network.adjacency.copy()
    links.data[~(np.isfinite(links.data) & (links.data > 0))] = 0
    links.eliminate_zeros()
    table = network.priors.with_columns(
        pl.col("confidence").fill_null(1.0),
        derived=~pl.col("source").fill_null("loaded").is_in(FIRST_HAND_SOURCES),
    ).filter(IS_USABLE, pl.col("source").ne_missing("linking"))
    n, user = network.n_users, table["user"].to_numpy()
    value, confidence, derived = np.zeros(n), np.zeros(n), np.zeros(n, bool)
    value[user], confidence[user], derived[user] = table.select("prior", "confidence", "derived").to_numpy().T
    # A loaded prior counts towards the paper's lambda even if its account has no link.
    present = (np.diff(links.indptr) > 0) | ((confidence > 0) & ~derived)
    present[links.indices] = True
    accounts = np.flatnonzero(present).astype(np.int32)
    if not present.all():
        links = links[accounts][:, accounts]
    priors, everywhere = Priors(value[accounts], confidence[accounts]), network.whole.figures.get("priors")
    return Graph(accounts, links, priors, derived[accounts], network.at_home[accounts], everywhere)
