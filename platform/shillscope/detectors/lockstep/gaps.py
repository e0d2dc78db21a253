"""
Growing a seed up to a gap, for rings that are sparse, or are most of what was collected.

Count accounts by how many of the targets they follow. Honest interest thins out steadily: fewer follow four
than three, and fewer still five. A ring adds a second hump, with a gap before it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import kl_div

from shillscope.detectors.lockstep.graph import Graph, among, tally
from shillscope.detectors.lockstep.paper.propagation import MIN_HITS

_MAX_ROUNDS = 8
_MAX_DEPTH = 0.5  # the accounts in the gap, over those at the top of the hump
_FOOT = 0.2  # of the hump's height; about 4% of a bell curve lies before it
_MIN_CLARITY = 4.0  # standard deviations between those two counts
_VISIBLE = 2.5  # the same, as support for a block that is sharp too: a dozen accounts can reach it
_PROMISING = 2.0  # the same, while the block is still growing
# Bots with very unequal workloads make no hump, but still leave few accounts just outside. Honest interest
# leaves more, even in a graph's densest core.
_MAX_FRINGE = 0.12
_EARLY_ROUNDS, _EARLY_FRINGE = 2, 0.5  # a seed shows only the most followed of its ring's targets
_CORE_FOCUS = 0.6  # of the members' median. The less focused do not pick targets: they would lead astray.
_NEARLY = 0.95
_BUSY = 2  # times the members' follows: such accounts follow some of any list, and would fill the gap
_SURPRISE = 12  # nats beyond its activity that an account needs if it is busy, or if there is no gap
_SMALLEST_ORDER = 1 / 10  # of the followers that a typical target gets
# A target owes the followers this many times the share of its audience that chance would give them,
_BEYOND_CAMOUFLAGE = 4
_LEAST_SUPPLY = (1 / 20, 1 / 4)  # but that bar stays within these shares of what a typical target owes them


@dataclass(frozen=True)
class Gap:
    at: int = 0  # members follow more of the targets than this
    depth: float = 1.0
    clarity: float = 0.0
    fringe: float = 1.0  # the accounts that follow two of the targets, over those that follow more

    @property
    def thin_fringe(self) -> bool:
        return self.fringe <= _MAX_FRINGE

    @property
    def clear(self) -> bool:
        return self.depth <= _MAX_DEPTH and self.clarity >= _MIN_CLARITY

    @property
    def visible(self) -> bool:
        return self.depth <= _MAX_DEPTH and self.clarity >= _VISIBLE


def find_gap(hits: np.ndarray, activity: np.ndarray, member: np.ndarray) -> Gap:
    """The clearest gap below the members, among accounts with `hits` links to the targets."""
    if not member.any():
        return Gap()
    counts = np.bincount(hits[~_busy(activity, member)], minlength=MIN_HITS + 2)
    counts[:2] = 0  # one link is how an account gets into a crawl at all
    # Chance spreads a hump at k links over about sqrt(k) values, so accounts are counted in such windows.
    k, edges, below = np.arange(2, len(counts)), np.arange(len(counts)) + 0.5, np.cumsum(counts)
    near = np.interp(k + np.sqrt(k) / 2, edges, below) - np.interp(k - np.sqrt(k) / 2, edges, below)
    lowest = np.minimum.accumulate(near)
    clarity = (near - lowest) / np.sqrt(np.maximum(near + lowest, 1))
    clarity[k < max(np.median(hits[member]) / 2, MIN_HITS + 1)] = 0
    top, fringe = clarity.argmax(), float((counts[2] + 1) / (counts[MIN_HITS:].sum() + 1))
    if clarity[top] == 0:
        return Gap(fringe=fringe)
    # Honest accounts reach into a gap that is not empty, so members begin at its far side.
    floor = np.clip(_FOOT * near[top], lowest[top], 2 * lowest[top])
    bottom = np.flatnonzero(near[:top] <= floor)[-1]
    return Gap(int(k[bottom]), float(lowest[top] / near[top]), float(clarity[top]), fringe)


def grow_to_gap(
    graph: Graph, activity: np.ndarray, seeds: np.ndarray, scratch: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """The followers beyond a gap or a thin fringe, and their targets, if the seeds settle on such a block."""
    followers, core, found, clearest, seen = seeds, seeds, None, 0.0, set()
    for turn in range(_MAX_ROUNDS):
        targets = _shared_followees(graph, core, scratch)
        reached, hits = tally(graph.into, targets, scratch)
        member, follows = among(reached, followers, scratch), activity[reached]
        gap = find_gap(hits, follows, member)
        inside = _members(gap, hits, follows, member, _EARLY_FRINGE if turn < _EARLY_ROUNDS else _MAX_FRINGE)
        if not inside.any():
            break
        followers, focus = reached[inside], hits[inside] / graph.out.degree[reached[inside]]
        core = followers[focus >= _CORE_FOCUS * np.median(focus)]
        # In a dense graph later rounds can blur the gap, so the clearest is kept.
        if gap.thin_fringe or (gap.clear and gap.clarity >= _NEARLY * clearest):
            found, clearest = (np.sort(followers), np.sort(targets)), max(clearest, gap.clarity)
        if (len(followers), len(targets)) in seen:
            break
        seen.add((len(followers), len(targets)))
    return found


def _busy(activity: np.ndarray, member: np.ndarray) -> np.ndarray:
    return activity > _BUSY * np.median(activity[member])


def _members(
    gap: Gap, hits: np.ndarray, activity: np.ndarray, member: np.ndarray, fringe: float
) -> np.ndarray:
    """The next round's members: those past the gap or, failing that, all whose links are surprising."""
    by_fringe = not gap.clear and gap.fringe <= fringe
    if not by_fringe and gap.clarity < _PROMISING:
        return np.zeros(len(hits), bool)
    busy, past = _busy(activity, member), hits > (MIN_HITS - 1 if by_fringe else gap.at)
    # An account's first link is why it is here, so only the further ones count.
    further, ordinary = hits - 1, ~past | (busy & ~member)
    expected = activity * (further[ordinary].sum() + 1) / ((activity[ordinary] - 1).sum() + 1)
    surprising = past & (further > expected) & (kl_div(further, expected) >= _SURPRISE)
    if by_fringe and surprising.any():
        return surprising
    return (past & ~busy) | (surprising & (hits >= np.median(hits[member]) / 2))


def _shared_followees(graph: Graph, followers: np.ndarray, scratch: np.ndarray) -> np.ndarray:
    reached, hits = tally(graph.out, followers, scratch)
    reached, hits = reached[hits >= MIN_HITS], hits[hits >= MIN_HITS]
    if not len(reached):
        return reached
    supply = hits / graph.into.degree[reached]
    typical = _typical(supply, hits)
    least, most = (typical * share for share in _LEAST_SUPPLY)
    bar = _BEYOND_CAMOUFLAGE * graph.out.degree[followers].sum() / graph.out.edges
    # Where the block is much of the graph, not even a typical target beats chance, which then says nothing.
    supplied = supply >= (np.clip(bar, least, most) if bar < typical else least)
    reached, hits = reached[supplied], hits[supplied]
    return reached[hits >= _SMALLEST_ORDER * _typical(hits, hits)]


def _typical(values: np.ndarray, links: np.ndarray) -> float:
    """The median over links, not over accounts, so that many accounts with few links do not set it."""
    order = np.argsort(values, kind="stable")
    return float(values[order[np.searchsorted(np.cumsum(links[order]), links.sum() / 2)]])
