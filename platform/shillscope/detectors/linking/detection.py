"""The linking detector from end to end."""

from functools import partial

import numpy as np
import polars as pl
from scipy import sparse
from scipy.sparse import csgraph

from shillscope.detectors import levels
from shillscope.detectors.description import FLAG_THRESHOLD
from shillscope.detectors.linking import card, picture, wording
from shillscope.detectors.linking.candidates import Candidates
from shillscope.detectors.linking.graph import Graph, read_graph
from shillscope.detectors.linking.labeling import Labeler, Labeling
from shillscope.detectors.linking.needs import require
from shillscope.detectors.linking.paper import mrf
from shillscope.detectors.linking.paper.metrics import Partition, best_threshold
from shillscope.detectors.linking.priors import Priors
from shillscope.detectors.linking.settings import Settings
from shillscope.detectors.linking.ties import Group
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detail, Detection


def detect(network: Network, settings: Settings) -> Detection:
    require(network, settings)
    graph, by_paper = read_graph(network), settings.labeling == "modularity"
    labeler = Labeler(graph, settings)
    loaded = graph.priors.without(graph.derived)
    overall = first_hand = labeler.label(graph.priors)
    if graph.derived.any():
        # Accounts that another detector flagged are judged as if no detector had run, so that neither an
        # account's own flag nor those of the rest of its ring count twice.
        first_hand = labeler.label(loaded, optimum_shown=False)
    score = card.BELOW_FLAG * np.where(graph.derived, first_hand.suspicion, overall.suspicion).clip(0, 1)
    score[graph.priors.normal == 1] = 0

    flagged: list[tuple[Group, np.ndarray, wording.Reason]] = []
    reason: wording.Reason = wording.modularity_reason if by_paper else wording.farm_reason
    in_farm = np.zeros(len(score), bool)
    for farm, linkers, labeling in _flagged(graph, first_hand, overall):
        score[linkers] = card.member_scores(labeler.ties, farm, labeling.suspicion)[
            np.isin(farm.members, linkers)
        ]
        in_farm[farm.members] = True
        flagged.append((farm, linkers, reason))
    if validated := labeler.beyond_farms(loaded, in_farm):
        close = validated.accounts[graph.priors.normal[validated.accounts] == 0]
        score[close] = card.threshold_scores(len(close))
        reason = partial(wording.threshold_reason, test=validated)
        for group in linked_groups(graph.links, np.sort(close), settings.min_farm_size):
            flagged.append((labeler.ties.group(group), group, reason))
    flagged.sort(key=lambda found: (-score[found[1]].mean(), found[1][0]))

    follows, followers, farmed = labeler.ties.follows, labeler.ties.followers, in_farm.astype(float)
    scores = pl.DataFrame(
        {
            "user": graph.accounts,
            "score": score,
            "linking_mrf": overall.optimum(),
            "followers_in_farms": (follows.T @ farmed) / np.where(followers > 0, followers, np.nan),
            "follows_into_farms": follows @ farmed,
            "trust": np.where(graph.derived, first_hand.trust, overall.trust),
            "distrust": np.where(graph.derived, first_hand.distrust, overall.distrust),
        }
    ).fill_nan(None)
    details = _details(graph, overall, settings)
    if in_farm.any():
        farms = Partition.of(graph.links, in_farm)
        details |= {f"farms_{name}": value for name, value in farms.metrics().items()}
    accused = in_farm | (score >= FLAG_THRESHOLD)
    found = Candidates(graph, labeler.ties)
    odd = () if by_paper else found.odd(overall, accused | graph.derived, settings.min_farm_size)
    return Detection(
        scores,
        levels.findings(found.flagged(*each, float(score[each[1]].mean())) for each in flagged),
        details,
        _notes(graph.priors, settings, bool(flagged), overall.refuted),
        (
            *picture.split_plots(Partition.of(graph.links, accused)),
            picture.trust_plot(overall, accused, ("normal", "aberrant")),
        ),
        levels.leads(odd, graph.accounts[accused]),
    )


def _flagged(
    graph: Graph, first_hand: Labeling, overall: Labeling
) -> list[tuple[Group, np.ndarray, Labeling]]:
    """Each farm with the members that it flags and the labeling that found it."""
    flagged = []
    covered, normal = np.zeros(len(graph.accounts), bool), graph.priors.normal > 0
    for labeling, spared in ((first_hand, normal), (overall, normal | graph.derived)):
        for farm in labeling.farms:
            linkers = farm.members[~spared[farm.members] & ~covered[farm.members]]
            if len(linkers) and covered[farm.members].mean() < 0.5:
                flagged.append((farm, linkers, labeling))
                covered[farm.members] = True
    return flagged


def linked_groups(links: sparse.csr_array, accounts: np.ndarray, min_size: int) -> list[np.ndarray]:
    """The connected parts of these sorted accounts, with all the small ones together as one."""
    _, part = csgraph.connected_components(links[accounts][:, accounts], directed=False)
    part = np.where(np.bincount(part)[part] >= min_size, part, -1)
    order = np.argsort(part, kind="stable")
    return np.split(accounts[order], np.flatnonzero(np.diff(part[order])) + 1)


def _details(graph: Graph, labeling: Labeling, settings: Settings) -> dict[str, Detail]:
    optimum = labeling.optimum()
    threshold, _ = best_threshold(graph.links, optimum, optimum)
    return {
        "aberrant_priors": int(np.count_nonzero(graph.priors.aberrant)),
        "normal_priors": int(np.count_nonzero(graph.priors.normal)),
        "derived_priors": int(graph.derived.sum()),
        "stand_in_priors": int(labeling.priors.given.sum() - graph.priors.given.sum()),
        "mrf_objective": mrf.objective(graph.links, labeling.priors, settings.tradeoff, optimum),
        "mrf_threshold": threshold,
        **Partition.of(graph.links, optimum >= threshold).metrics(),
    }


def _notes(priors: Priors, settings: Settings, any_flagged: bool, refuted: int) -> tuple[str, ...]:
    if settings.labeling == "modularity":
        return ("The paper's labeling flags ordinary accounts too, often most of them. Use it to compare.",)
    if not priors.aberrant.any():
        return (
            "No account is known to be aberrant, so linking flags nobody. Load a priors table or confirm "
            "a suspect to give it a start.",
        )
    notes = []
    if refuted:
        notes.append(
            f"Closed groups not flagged as farms, since too many members are known normal: {refuted}."
        )
    if not any_flagged and settings.labeling == "validated":
        notes.append(
            "The accounts marked aberrant lead to no closed farm, and no threshold passed the test on loaded "
            "priors and verdicts, which takes a few dozen of each kind. Mark more, ordinary accounts too."
        )
    return tuple(notes)
