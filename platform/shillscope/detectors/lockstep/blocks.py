"""A block of followers by targets, with the statistics of the paper's Table 1 and those that screen it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import rel_entr

from shillscope.detectors.lockstep.crawl import Crawl
from shillscope.detectors.lockstep.gaps import Gap, find_gap
from shillscope.detectors.lockstep.graph import (
    Graph,
    among,
    count_returned,
    links_to,
    scratch_for,
    spans,
    tally,
)
from shillscope.detectors.lockstep.paper.propagation import lift, overlap

# In a small graph, degrees would explain any community. Strangers are never linked more densely than this.
STRANGERS_DENSITY = 0.03


@dataclass(frozen=True)
class Block:
    followers: np.ndarray  # sorted
    targets: np.ndarray  # sorted
    pattern: str  # what seeded it
    seeds: int
    links: int
    camouflage: float  # density of the followers' follows of everyone else
    fame: float  # density of everyone else's follows of the targets
    audience: float  # share of the targets' follows that come from the followers
    reciprocity: float
    overlap: float  # share of the links that go to one of the followers, beyond chance
    cohesion: float  # follows within the followers, plus within the targets: a head, beyond chance
    inwardness: float  # density of those follows on the side that has more, over the block's density
    lift: float
    sharpness: float  # the followers' share of the co-following of targets that degrees do not explain
    significance: float  # log-likelihood ratio, over the log of the number of blocks of this size
    gap: Gap
    chosen_targets: bool  # the crawl is of their lists, so it shows little else of the followers
    fills_crawl: bool  # its followers are most of the accounts whose lists were collected
    partial: bool  # the crawl is of anyone's lists

    @property
    def density(self) -> float:
        return self.links / len(self.followers) / len(self.targets)


class Surveyor:
    """Measures blocks of one graph, each at the cost of its own edges."""

    def __init__(self, graph: Graph, crawl: Crawl) -> None:
        self.graph, self.crawl, self.scratch = graph, crawl, scratch_for(graph)
        self._degrees, self._accounts = crawl.unseen[0].histogram(graph.out.degree)

    def measure(self, followers: np.ndarray, targets: np.ndarray, pattern: str, seeds: int) -> Block:
        out, into = self.graph
        hits = links_to(out, followers, targets, self.scratch)
        links, inside = int(hits.sum()), _pairs(hits)
        stray = int(into.degree[targets].sum()) - links
        reached, all_hits = tally(into, targets, self.scratch)
        member = among(reached, followers, self.scratch)
        unexplained = _pairs(all_hits) - inside
        m, n, accounts = len(followers), len(targets), out.accounts
        density, chosen = links / m / n, self.crawl.chose(targets)
        if chosen:
            # Degrees here only repeat the block. Chance is how often another follower is on a second list.
            # Where the targets have next to no other followers, the rest of the graph stands in for them.
            others = int(np.count_nonzero(~member))
            elsewhere = (out.edges - links + 1) / ((out.active - m) * into.active + 2)
            chance = (stray - others + 2 * min(elsewhere, 0.5)) / (others * (n - 1) + 2)
            times_expected = density / chance
        else:
            unexplained = max(unexplained - self._pairs_by_degree(followers, n, stray), 0)
            times_expected = lift(self.graph, followers, targets, links)
            chance = max(-math.expm1(-density / times_expected), (out.edges - links) / accounts**2)
        among_followers, among_targets = self._cohesion(followers), self._cohesion(targets)
        choices = _log_choose(accounts, m) + _log_choose(accounts, n)
        return Block(
            followers,
            targets,
            pattern,
            seeds,
            links,
            camouflage=float(out.degree[followers].sum() - links) / m / max(accounts - n, 1),
            fame=stray / n / max(accounts - m, 1),
            audience=links / (links + stray),
            reciprocity=count_returned(out, into, followers, targets, self.scratch) / links,
            overlap=overlap(self.graph, followers, targets, links, self.scratch),
            cohesion=among_followers[0] + among_targets[0],
            inwardness=max(among_followers[1], among_targets[1]) / density,
            lift=times_expected,
            sharpness=inside / max(inside + unexplained, 1),
            significance=m * n * _divergence(density, chance) / max(choices, 1),
            gap=find_gap(all_hits, self.crawl.following[reached], member),
            chosen_targets=chosen,
            fills_crawl=self.crawl.is_mostly(followers),
            partial=self.crawl.partial,
        )

    def scattered(self, followers: np.ndarray, targets: np.ndarray) -> bool:
        """
        Whether the targets' other followers look drawn from a hat. Real celebrities share their fans, since
        active accounts follow several of them. False where all are so equally active that it cannot be told.
        """
        reached, hits = tally(self.graph.into, targets, self.scratch)
        hits = hits[~among(reached, followers, self.scratch)]
        stray, others = int(hits.sum()), max(self.graph.out.active - len(followers), 1)
        from_a_hat = stray**2 / others * (1 - 1 / len(targets))
        by_degree = self._pairs_by_degree(followers, len(targets), stray)
        # Nearer to chance than to the degrees' prediction, and clearly below the latter.
        limit = min(math.sqrt(from_a_hat * by_degree), 2 * from_a_hat, by_degree / 1.4)
        return _pairs(hits) < limit

    def drawing_the_active(self, followers: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Which targets' other followers lean towards the active accounts, as a celebrity's do."""
        out, into = self.graph
        degrees, accounts = self._outsiders(followers)
        logs = np.log(np.maximum(degrees, 1))
        by_account = logs @ accounts / max((degrees > 0) @ accounts, 1)
        by_follow = (logs * degrees) @ accounts / max(degrees @ accounts, 1)
        sizes = into.start[targets + 1] - into.start[targets]
        fans = into.neighbours[spans(into.start[targets], sizes)]
        lean = np.log(out.degree[fans]) - (by_account + by_follow) / 2
        lean[among(fans, followers, self.scratch)] = 0
        return np.bincount(np.repeat(np.arange(len(targets)), sizes), lean, len(targets)) > 0

    def _outsiders(self, followers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Out-degrees, and weights that add up to how many accounts outside the block have each."""
        degrees = np.concatenate([self._degrees, self.graph.out.degree[followers]]).astype(float)
        return degrees, np.concatenate([self._accounts, -np.ones(len(followers))])

    def _pairs_by_degree(self, followers: np.ndarray, targets: int, stray: int) -> float:
        """Ordered pairs of targets with a common outside follower, if `stray` follows fell by out-degree."""
        degrees, accounts = self._outsiders(followers)
        rate = stray / targets / max(degrees @ accounts, 1)
        both = np.minimum(rate * degrees, 1) * np.minimum(rate * np.maximum(degrees - 1, 0), 1)
        return float(targets * (targets - 1) * (both @ accounts))

    def hits(self, followers: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """How many of the followers each target has."""
        return links_to(self.graph.into, targets, followers, self.scratch)

    def _cohesion(self, group: np.ndarray) -> tuple[float, float]:
        """The follows within the group beyond chance: a head, and as a density."""
        out, into = self.graph
        within, cells = int(links_to(out, group, group, self.scratch).sum()), len(group) ** 2
        expected = out.degree[group].sum() / out.edges * into.degree[group].sum()
        # Collected accounts have large degrees only beside the rest, so that explains no link among them.
        by_chance = 0 if self.crawl.chose(group) else min(expected / cells, STRANGERS_DENSITY)
        return float(max(within - expected, 0) / len(group)), float(max(within / cells - by_chance, 0))


def _pairs(hits: np.ndarray) -> float:
    return float(hits @ (hits - 1.0))


def _log_choose(total: int, chosen: int) -> float:
    return math.lgamma(total + 1) - math.lgamma(chosen + 1) - math.lgamma(total - chosen + 1)


def _divergence(density: float, chance: float) -> float:
    if density <= chance:
        return 0.0
    return float(rel_entr(density, chance) + rel_entr(1 - density, 1 - chance))
