"""The rankings of `Closeness` on a graph in parts: the same steps, for all folds of the priors at once."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import polars as pl
from scipy import sparse

from shillscope.detectors.linking import closeness, validation, walks
from shillscope.detectors.linking.priors import Priors
from shillscope.detectors.spread.neighbours import Heard, Neighbours, Vectors, as_table, as_vectors
from shillscope.detectors.spread.parts import Part, Parts, Tables

_TOLERANCE = 1e-4  # of a rank; looser than a run's, since each step is a shuffle
# Each with the weight by which a step shares it out.
_RANKS = {
    "page_rank": "weight_out",
    "trust": "weight_out",
    "distrust": "weight_in",
}  # and what a step divides
_CHANCES = ("backing", "meeting")


def held_out_scores(graph: Neighbours, attenuation: float) -> Parts:
    """`vectors`, one a ranking, as in `validation`. The nodes have `prior`, `confidence` and `fold`."""
    accounts = sum(graph.parts.collect(lambda part: part["nodes"].height))

    def scoring(part: Part) -> Tables:
        nodes = part["nodes"]
        walked = {name: as_vectors(part["vectors"][name]) for name in (*_RANKS, *_CHANCES)}
        rankings = closeness.by_walks(accounts, nodes["partners"].to_numpy(), **walked)
        rankings |= {name: as_vectors(part[name]["received"]) for name in closeness.COUNTED_AFTER}
        fold = nodes["fold"].fill_null(-1).to_numpy()
        return {
            "vectors": as_table({name: validation.held_out(s, fold)[None] for name, s in rankings.items()})
        }

    return graph.parts.beside(_walked(graph, attenuation), *_voted(graph)).map(scoring).kept()


def _folds(nodes: pl.DataFrame) -> Priors:
    """A row for each fold, without that fold's priors."""
    priors = Priors(*nodes.select("prior", "confidence").fill_null(0).to_numpy().T)
    return priors.without(nodes["fold"].fill_null(-1).to_numpy() == np.arange(validation.FOLDS)[:, None])


def _restarts(nodes: pl.DataFrame) -> Vectors:
    priors = _folds(nodes)
    return {
        "page_rank": np.ones((1, nodes.height)),
        "trust": priors.confidence * (1 - priors.value),
        "distrust": priors.confidence * priors.value,
    }


def _product(matrix: sparse.csr_array, vectors: np.ndarray) -> np.ndarray:
    return (matrix @ vectors.T).T


def _sums(vectors: Vectors) -> Vectors:
    return {name: each.sum(axis=1, keepdims=True) for name, each in vectors.items()}


def _added(parts: list[Vectors]) -> Vectors:
    return {name: np.sum([part[name] for part in parts], axis=0) for name in parts[0]}


def _walked(graph: Neighbours, attenuation: float) -> Parts:
    """As `walks`. What a step needs of the whole graph are the `totals` of the one before."""
    all_restarts = _added(graph.parts.collect(lambda part: _sums(_restarts(part["nodes"]))))

    def restarts(nodes: pl.DataFrame) -> Vectors:
        return {
            name: each / np.maximum(all_restarts[name], 1e-300) for name, each in _restarts(nodes).items()
        }

    def tabled(nodes: pl.DataFrame, now: Vectors, before: Vectors) -> Tables:
        weights = {side: nodes[side].to_numpy()[None] for side in ("weight_in", "weight_out")}
        steps = {f"step by {side}": attenuation * walks.inverse(each) for side, each in weights.items()}
        going_on = {name: attenuation * now[name] * (weights[side] > 0) for name, side in _RANKS.items()}
        changes = {f"change of {name}": np.abs(now[name] - before.get(name, 0)) for name in now}
        return {
            "vectors": as_table({**now, **steps}),
            "totals": as_table(_sums({**now, **going_on, **changes})),
        }

    def starting(part: Part) -> Tables:
        nodes = part["nodes"]
        return tabled(nodes, {**restarts(nodes), **dict.fromkeys(_CHANCES, _folds(nodes).aberrant)}, {})

    def stepping(totals: Vectors, settled: Vectors, part: Part) -> Tables:
        heard = Heard(part)
        before, now, known = {name: heard.own(name) for name in settled}, {}, _folds(heard.nodes).aberrant
        for name, restart in restarts(heard.nodes).items():
            inward = heard.followed if _RANKS[name] == "weight_out" else heard.follows
            walked = _product(inward, heard[name] * heard[f"step by {_RANKS[name]}"])
            now[name] = walked + (1 - totals[name]).clip(0) * restart
        for name, inward in zip(_CHANCES, (heard.followed, heard.followed + heard.follows), strict=True):
            step = attenuation * (1 - known) * walks.inverse(inward.sum(axis=1))
            now[name] = np.where(settled[name], before[name], known + step * _product(inward, heard[name]))
        return tabled(heard.nodes, now, before)

    state = graph.parts.map(starting).kept()
    totals = _totals(state)
    for _ in range(walks.MAX_STEPS):
        settled = {name: totals[f"change of {name}"] <= _TOLERANCE for name in _RANKS}
        settled |= {
            name: walks.is_backing_settled(totals[f"change of {name}"], totals[name]) for name in _CHANCES
        }
        if all(each.all() for each in settled.values()):
            break
        state = graph.told(state).map(partial(stepping, totals, settled)).kept()
        totals = _totals(state)
        state.tidy()
    return state


def _totals(state: Parts) -> Vectors:
    return _added(state.collect(lambda part: {column.name: as_vectors(column) for column in part["totals"]}))


def _voted(graph: Neighbours) -> list[Parts]:
    """As `closeness.votes`. For each count, parts with a table of its name."""

    def starting(part: Part) -> Tables:
        return {"vectors": as_table({"belief": closeness.first_belief(_folds(part["nodes"]))})}

    def mixing(part: Part) -> Vectors:
        heard = Heard(part)
        normal, beliefs = _folds(heard.nodes).normal, _product(_partners(heard), heard["belief"])
        return _sums({"beliefs": normal * beliefs, "partners": normal * heard.nodes["partners"].to_numpy()})

    def voting(beside_normal: Vectors, name: str | None, part: Part) -> Tables:
        heard = Heard(part)
        vote = closeness.vote(heard["belief"], beside_normal["beliefs"], beside_normal["partners"])
        received = _product(_partners(heard), vote)
        belief = closeness.next_belief(heard.own("belief"), _folds(heard.nodes), received)
        counted = {name: as_table({"received": received})} if name else {}
        return {"vectors": as_table({"belief": belief}), **counted}

    names: Mapping[int, str] = {rounds: name for name, rounds in closeness.COUNTED_AFTER.items()}
    state, counts = graph.parts.map(starting), []
    for number in range(1, max(names) + 1):
        told, before = graph.told(state), state
        state = told.map(partial(voting, _added(told.collect(mixing)), names.get(number))).kept()
        if number > 1:
            before.tidy()
        counts += [state.only(names[number])] if number in names else []
    return counts


def _partners(heard: Heard) -> sparse.csr_array:
    return (heard.follows + heard.followed).sign()
