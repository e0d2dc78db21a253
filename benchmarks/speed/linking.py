"""The MRF on Epinions, beside the authors' parametric pseudoflow (non-commercial licence: a peer only)."""

import numpy as np
from scipy import sparse

from benchmarks.common import SpeedRow, real_follows, timed
from shillscope.detectors.linking.paper import mrf
from shillscope.detectors.linking.priors import Priors, degree_priors
from shillscope.detectors.network import Network

TRADEOFF = 1.0


def measure() -> list[SpeedRow]:
    links = Network.from_tables(follows=real_follows("epinions")).adjacency
    priors = degree_priors(links, 0.1)
    mrf.solve(links, priors, TRADEOFF)
    ours, ours_seconds = timed(lambda: mrf.solve(links, priors, TRADEOFF))
    theirs, their_seconds = pseudoflow_optimum(links, priors)
    our_cost, their_cost = (mrf.objective(links, priors, TRADEOFF, x) for x in (ours, theirs))
    return [
        SpeedRow(
            "MRF solve on Epinions, 10% + 10% degree priors, trade-off 1",
            "the authors' pseudoflow",
            ours_seconds,
            their_seconds,
            20,
            f"objective {our_cost:.4f} against {their_cost:.4f}",
            # Far apart would mean that the peer was set another problem.
            their_cost * (1 - 1e-3) <= our_cost <= their_cost * (1 + 1e-9),
        )
    ]


def pseudoflow_optimum(links: sparse.csr_array, priors: Priors) -> tuple[np.ndarray, float]:
    """Its optimum, and the time of its own call: building its graph is not counted."""
    import networkx
    import pseudoflow

    # At parameter t, the source side holds the accounts whose value is at most t.
    graph = networkx.DiGraph()
    graph.add_nodes_from(range(links.shape[0]))
    arcs = links.tocoo()
    for i, j, weight in zip(arcs.row.tolist(), arcs.col.tolist(), arcs.data.tolist(), strict=True):
        graph.add_edge(i, j, constant=weight, slope=0.0)
    slope = 2 * TRADEOFF * links.sum() / priors.given.sum()
    for i in np.flatnonzero(priors.given).tolist():
        graph.add_edge("source", i, constant=-slope * priors.value[i], slope=slope)
        graph.add_edge(i, "sink", constant=slope * priors.value[i], slope=-slope)
    (ends, cuts, _), seconds = timed(
        lambda: pseudoflow.hpf(graph, "source", "sink", "constant", "slope", [0.0, 1.0], True)
    )
    # Each cut holds up to its breakpoint, so an account's value is where its first cut begins.
    begins = [0.0, *ends[:-1], 1.0]
    return np.array([begins[[*cuts[i], 1].index(1)] for i in range(links.shape[0])]), seconds
