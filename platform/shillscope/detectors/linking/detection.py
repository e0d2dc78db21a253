"""The linking detector from end to end."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl
from scipy import sparse
from scipy.sparse import csgraph

from shillscope.detectors.description import FLAG_THRESHOLD
from shillscope.detectors.linking import findings, mrf
from shillscope.detectors.linking.farms import Farm, Seen, measure
from shillscope.detectors.linking.labeling import Labeler, Labeling
from shillscope.detectors.linking.metrics import Partition, best_threshold
from shillscope.detectors.linking.needs import require
from shillscope.detectors.linking.priors import Priors
from shillscope.detectors.linking.settings import Settings
from shillscope.detectors.linking.ties import Ties
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detail, Detection, Finding

FIRST_HAND_SOURCES = ["loaded", "verdict"]
IS_USABLE = pl.col("prior").is_between(0, 1) & pl.col("confidence").is_finite() & (pl.col("confidence") > 0)
_PLOTTED_FINDINGS = 30
_BELOW_FLAG = 0.49
# Closeness alone is weaker evidence than a farm, so it stays under the 0.75 of a confident flag.
_HIGHEST_WITHOUT_FARM = 0.7


@dataclass(frozen=True)
class _Graph:
    accounts: np.ndarray  # their rows in the network; everything else is by position in this
    links: sparse.csr_array
    priors: Priors
    derived: np.ndarray  # whether the prior is another detector's flag
    seen: Seen


def detect(network: Network, settings: Settings) -> Detection:
    require(network, settings)
    graph, by_paper = _read(network), settings.labeling == "modularity"
    labeler = Labeler(graph.links, graph.seen, settings)
    loaded = graph.priors.without(graph.derived)
    overall = first_hand = labeler.label(graph.priors, graph.derived)
    if graph.derived.any():
        # Accounts that another detector flagged are judged as if no detector had run, so that neither an
        # account's own flag nor those of the rest of its ring count twice.
        first_hand = labeler.label(loaded, graph.derived, optimum_shown=False)
    score = _BELOW_FLAG * np.where(graph.derived, first_hand.suspicion, overall.suspicion).clip(0, 1)
    score[graph.priors.normal == 1] = 0

    flagged: list[tuple[Farm, np.ndarray, findings.Reason]] = []
    reason: findings.Reason = findings.modularity_reason if by_paper else findings.farm_reason
    in_farm = np.zeros(len(score), bool)
    for farm, linkers, labeling in _flagged(graph, first_hand, overall):
        score[linkers] = _member_scores(labeler.ties, farm, labeling)[np.isin(farm.members, linkers)]
        in_farm[farm.members] = True
        flagged.append((farm, linkers, reason))
    if validated := labeler.beyond_farms(loaded, in_farm):
        close = validated.accounts[graph.priors.normal[validated.accounts] == 0]
        score[close] = threshold_scores(len(close))
        reason = partial(findings.threshold_reason, test=validated)
        for group in linked_groups(graph.links, np.sort(close), settings.min_farm_size):
            flagged.append((measure(labeler.ties, group, loaded.aberrant > 0), group, reason))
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
    return Detection(
        scores,
        tuple(_finding(graph, *found, score, rank < _PLOTTED_FINDINGS) for rank, found in enumerate(flagged)),
        details,
        _notes(graph.priors, settings, bool(flagged), overall.refuted),
        findings.run_plots(overall, accused, Partition.of(graph.links, accused)),
    )


def _read(network: Network) -> _Graph:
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
    priors = Priors(value[accounts], confidence[accounts])
    return _Graph(
        accounts,
        links,
        priors,
        derived[accounts],
        Seen(network.at_home[accounts], network.whole.figures.get("priors")),
    )


def _flagged(
    graph: _Graph, first_hand: Labeling, overall: Labeling
) -> list[tuple[Farm, np.ndarray, Labeling]]:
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


def _member_scores(ties: Ties, farm: Farm, labeling: Labeling) -> np.ndarray:
    """Higher in a more closed farm, and for a member that owes more of its followers to it."""
    owed = farm.followers / (ties.followers[farm.members] + 1)
    strength = 0.8 * (1 - farm.outside_share) * owed + 0.2 * labeling.suspicion[farm.members]
    return FLAG_THRESHOLD + (1 - FLAG_THRESHOLD) * strength.clip(0, 1)


def threshold_scores(count: int) -> np.ndarray:
    """Of the accounts above a tested threshold, closest first."""
    return np.linspace(_HIGHEST_WITHOUT_FARM, FLAG_THRESHOLD, count)


def linked_groups(links: sparse.csr_array, accounts: np.ndarray, min_size: int) -> list[np.ndarray]:
    """The connected parts of these sorted accounts, with all the small ones together as one."""
    _, part = csgraph.connected_components(links[accounts][:, accounts], directed=False)
    part = np.where(np.bincount(part)[part] >= min_size, part, -1)
    order = np.argsort(part, kind="stable")
    return np.split(accounts[order], np.flatnonzero(np.diff(part[order])) + 1)


def _finding(
    graph: _Graph, farm: Farm, linkers: np.ndarray, reason: findings.Reason, score: np.ndarray, plotted: bool
) -> Finding:
    members = {"linker": graph.accounts[linkers]}
    flagged_elsewhere = np.setdiff1d(farm.members[graph.derived[farm.members]], linkers)
    if len(flagged_elsewhere):
        members["prior"] = graph.accounts[flagged_elsewhere]
    known = int((graph.priors.value[farm.members] > 0.5).sum())
    return findings.group_finding(farm, members, known, float(score[linkers].mean()), reason, plotted)


def _details(graph: _Graph, labeling: Labeling, settings: Settings) -> dict[str, Detail]:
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
