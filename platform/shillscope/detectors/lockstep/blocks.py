"""A block of followers by targets, with the statistics of the paper's Table 1 and those that screen it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import rel_entr

from shillscope.detectors.lockstep.graph import Graph, count_returned, links_to, scratch_for, tally
from shillscope.detectors.lockstep.propagation import lift, overlap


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
    lift: float
    sharpness: float  # the followers' share of the co-following of targets that degrees do not explain
    significance: float  # log-likelihood ratio, over the log of the number of blocks of this size

    @property
    def density(self) -> float:
        return self.links / len(self.followers) / len(self.targets)


class Surveyor:
    """Measures blocks of one graph, each at the cost of its own edges."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.scratch = graph, scratch_for(graph)
        self._degrees, self._accounts = np.unique(graph.out.degree, return_counts=True)

    def measure(self, followers: np.ndarray, targets: np.ndarray, pattern: str, seeds: int) -> Block:
        out, into = self.graph
        hits = links_to(out, followers, targets, self.scratch)
        links, inside = int(hits.sum()), _pairs(hits)
        stray = int(into.degree[targets].sum()) - links
        outside = _pairs(tally(into, targets, self.scratch)[1]) - inside
        unexplained = max(outside - self._pairs_by_degree(followers, len(targets), stray), 0)
        m, n, accounts = len(followers), len(targets), len(out.degree)
        times_expected = lift(self.graph, followers, targets, links)
        density = links / m / n
        chance = max(-math.expm1(-density / times_expected), (len(out.neighbours) - links) / accounts**2)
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
            cohesion=self._cohesion(followers) + self._cohesion(targets),
            lift=times_expected,
            sharpness=inside / max(inside + unexplained, 1),
            significance=m * n * _divergence(density, chance) / max(choices, 1),
        )

    def scattered(self, followers: np.ndarray, targets: np.ndarray) -> bool:
        """
        Whether the targets' other followers look drawn from a hat. Real celebrities share their fans, since
        active accounts follow several of them. False where all are so equally active that it cannot be told.
        """
        reached, hits = tally(self.graph.into, targets, self.scratch)
        hits = hits[~np.isin(reached, followers)]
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
        result = np.zeros(len(targets), bool)
        for i, target in enumerate(targets):
            fans = into.neighbours[into.start[target] : into.start[target + 1]]
            fans = fans[~np.isin(fans, followers)]
            result[i] = np.log(out.degree[fans]).sum() > len(fans) * (by_account + by_follow) / 2
        return result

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

    def _cohesion(self, group: np.ndarray) -> float:
        out, into = self.graph
        expected = out.degree[group].sum() / len(out.neighbours) * into.degree[group].sum()
        return float(max(links_to(out, group, group, self.scratch).sum() - expected, 0) / len(group))


def _pairs(hits: np.ndarray) -> float:
    return float(hits @ (hits - 1.0))


def _log_choose(total: int, chosen: int) -> float:
    return math.lgamma(total + 1) - math.lgamma(chosen + 1) - math.lgamma(total - chosen + 1)


def _divergence(density: float, chance: float) -> float:
    if density <= chance:
        return 0.0
    return float(rel_entr(density, chance) + rel_entr(1 - density, 1 - chance))
