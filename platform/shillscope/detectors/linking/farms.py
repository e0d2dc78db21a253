"""
From a ranking to farms: groups that supply their own followers and hold more aberrant priors than chance.

The paper thresholds its optimum instead, which also takes in everyone who merely follows an aberrant account.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csgraph

from shillscope.detectors.linking.card import CHANCE, FIRST_HAND_SHARE, Marks
from shillscope.detectors.linking.graph import Graph
from shillscope.detectors.linking.ties import MIN_INSIDE_SHARE, MIN_PARTNERS, Group, Tally, Ties

_LEVEL_STEP = 1.3
_SETTLING_ROUNDS = 6

# A member's ties, as shares of the median member's. Members vary, so most bars are low.
_LEAST_FOLLOWS, _LEAST_PARTNERS, _LEAST_ONE_WAY = 0.2, 0.25, 0.25
_LEAST_SUPPORT = 0.5  # one with far more followers from outside than the rest is being courted
_FULL_PART = 1 / 3  # partners times support
# One that nobody follows looks like a fan, so it must follow more members than a fan does.
_BOOSTER_FOLLOWS, _MOST_FAN_FOLLOWS = 0.75, 3
_DELIBERATE_FOLLOWS = 3  # unreturned follows of members that are no accident, whatever the median


class FarmSearch:
    def __init__(self, ties: Ties, marks: Marks, min_size: int) -> None:
        self.ties, self.marks, self.min_size = ties, marks, min_size
        self.known, self.population = marks.aberrant > 0, int(ties.linked.sum())

    def run(self, closeness: np.ndarray, graph: Graph) -> tuple[list[Group], list[Group]]:
        """Disjoint farms among the accounts closest to the aberrant priors, and the groups turned down."""
        farms, others, taken = [], [], ~graph.at_home
        for core in self._cores(closeness, taken):
            if taken[core].any():
                continue
            members = self._settled(core, taken)
            if not self.min_size <= len(members) <= self.population / 2:
                continue
            if self.marks.doubts(group := self.ties.group(members)):
                others.append(group)
            else:
                farms.append(group)
                taken[members] = True
        rates = self._rates_elsewhere(taken & graph.at_home, graph)
        by_chance = [farm for farm in farms if self.marks.doubts(farm, *rates)]
        return [farm for farm in farms if not self.marks.doubts(farm, *rates)], others + by_chance

    def _cores(self, closeness: np.ndarray, taken: np.ndarray) -> Iterator[np.ndarray]:
        """The strongly connected parts of the core of ever more of the closest accounts not yet taken."""
        power = self.ties.staying_power(np.argsort(-closeness, kind="stable"))
        reach = int(np.count_nonzero(closeness))
        level, previous = self.min_size, 0
        while previous < reach:
            level = min(level, reach)
            core = np.flatnonzero((power <= level) & ~taken)
            is_new = power[core] > previous
            previous, level = level, int(level * _LEVEL_STEP)
            if not is_new.any():
                continue
            _, part = csgraph.connected_components(self.ties.follows[core][:, core], connection="strong")
            size, known = np.bincount(part), np.bincount(part, self.marks.aberrant[core])
            plausible = (size >= self.min_size) & (2 * size <= self.population)
            plausible &= (np.bincount(part, is_new) > 0) & (known >= FIRST_HAND_SHARE[True] * size)
            by_part, ends = core[np.argsort(part, kind="stable")], np.cumsum(size)
            for p in np.flatnonzero(plausible):
                yield by_part[ends[p] - size[p] : ends[p]]

    def _settled(self, members: np.ndarray, taken: np.ndarray) -> np.ndarray:
        """Grow and prune a core to its natural edge, so that no part of a community is judged alone."""
        for strict in (False, True):
            for _ in range(_SETTLING_ROUNDS):
                if not self.min_size <= len(members) <= self.population / 2:
                    return members[:0]
                tally = self.ties.tally(members, self.known)
                belongs = self._belongs(tally, members, strict) & ~taken[tally.accounts]
                members, before = tally.accounts[belongs], members
                if np.array_equal(members, before):
                    break
        return members

    def _belongs(self, tally: Tally, members: np.ndarray, strict: bool) -> np.ndarray:
        """Whether each account is tied to the group as its members are, and not as a fan or a victim is."""
        is_member = np.isin(tally.accounts, members, assume_unique=True)
        is_known = is_member & self.known[tally.accounts]
        if not is_known.any():
            return is_known

        def relative(measure: np.ndarray) -> np.ndarray:
            return measure / max(float(np.median(measure[is_member])), 1e-9)

        all_followers = self.ties.followers[tally.accounts]
        share = tally.followers / np.maximum(all_followers, 1)
        partners, follows, support = relative(tally.partners), relative(tally.followees), relative(share)
        one_way = tally.followees - tally.mutual
        lenient = not strict  # while the group is still growing, its medians mean little

        follows_members = (tally.followees > 0) & (follows >= _LEAST_FOLLOWS)
        # A mutual follow with a known account may be mere courtesy, so it does not count here.
        has_partners = (partners >= _LEAST_PARTNERS) & (
            tally.partners - tally.mutual_with_known >= MIN_PARTNERS
        )
        supported = (share >= MIN_INSIDE_SHARE) & ((support >= _LEAST_SUPPORT) | lenient)
        booster = (all_followers == 0) & (tally.followees > _MOST_FAN_FOLLOWS) & (follows >= _BOOSTER_FOLLOWS)
        deliberate = (one_way >= _DELIBERATE_FOLLOWS) | (relative(one_way) >= _LEAST_ONE_WAY)
        takes_initiative = (one_way > 0) & (deliberate | lenient)

        # One who only ever returns follows needs a group where that is usual, and a full part in it.
        # The share returned is drawn towards a half, so that it is never 0 or 1.
        returned = np.median(((tally.mutual + 0.25) / (tally.followees + 0.5))[is_known])
        returning_is_usual = returned**tally.followees >= CHANCE
        full_part = (tally.partners > MIN_PARTNERS) & ((partners * support >= _FULL_PART) | lenient)
        in_character = returning_is_usual & full_part
        return follows_members & has_partners & (supported | booster) & (takes_initiative | in_character)

    def _rates_elsewhere(self, in_farm: np.ndarray, graph: Graph) -> np.ndarray:
        """Of first-hand aberrant priors and of all, among the accounts that follow and are followed."""
        comparable = (self.ties.followers > 0) & (self.ties.followees > 0)
        counts = np.stack([comparable, comparable * self.marks.first_hand, comparable * self.marks.aberrant])
        elsewhere = np.subtract(graph.everywhere or counts.sum(axis=1), counts[:, in_farm].sum(axis=1))
        return elsewhere[1:].clip(0) / max(elsewhere[0], 1)
