"""
From a ranking to farms: groups that supply their own followers and hold more aberrant priors than chance.

The paper thresholds its optimum instead, which also takes in everyone who merely follows an aberrant account.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.sparse import csgraph

from shillscope.detectors.linking.priors import Priors
from shillscope.detectors.linking.ties import MIN_INSIDE_SHARE, MIN_PARTNERS, Tally, Ties

_LEVEL_STEP = 1.3
_SETTLING_ROUNDS = 6

# Shares of a group's incoming follows that come from outside it.
_MAX_OUTSIDE = 0.5
_CLOSED = 0.2

# The least share of a group that must be known to be aberrant, by whether normal accounts shun the group.
_FIRST_HAND_SHARE = {True: 0.01, False: 0.03}
_KNOWN_SHARE = {True: 0.025, False: 0.2}
_CHANCE = 0.01


@dataclass(frozen=True)
class Farm:
    members: np.ndarray
    followers: np.ndarray  # of each member, among the members
    mutual: int  # follows inside that are returned
    incoming: int  # follows from outside
    outgoing: int
    returned: int  # outgoing follows that are returned

    @property
    def inside(self) -> int:
        return int(self.followers.sum())

    @property
    def outside_share(self) -> float:
        return self.incoming / max(self.incoming + self.inside, 1)


def measure(ties: Ties, members: np.ndarray, known: np.ndarray) -> Farm:
    """`members` is sorted."""
    tally = ties.tally(members, known)
    is_member = np.isin(tally.accounts, members, assume_unique=True)
    followers = np.zeros(len(members), np.int64)
    followers[np.searchsorted(members, tally.accounts[is_member])] = tally.followers[is_member]
    outside = (int(count[~is_member].sum()) for count in (tally.followees, tally.followers, tally.mutual))
    return Farm(members, followers, int(tally.mutual[is_member].sum()), *outside)


def _is_rare_excess(count: float, expected: float) -> bool:
    return bool(special.gammainc(count, expected) <= _CHANCE)  # Poisson: at least `count`


def _is_rare_shortfall(count: float, expected: float) -> bool:
    return bool(special.gammaincc(count + 1, expected) <= _CHANCE)  # Poisson: at most `count`


class FarmSearch:
    def __init__(self, ties: Ties, priors: Priors, derived: np.ndarray, min_size: int) -> None:
        self.ties, self.min_size = ties, min_size
        self.aberrant, self.normal = priors.aberrant, priors.normal
        self.first_hand = np.where(derived, 0.0, self.aberrant)
        self.known = self.aberrant > 0
        linked = ties.followers + ties.followees > 0
        self.population = int(linked.sum())
        self.normal_rate = self.normal[linked].mean()

    def run(self, closeness: np.ndarray) -> list[Farm]:
        """Disjoint farms among the accounts that are closest to the aberrant priors."""
        farms, taken = [], np.zeros(len(closeness), bool)
        for core in self._cores(closeness, taken):
            if taken[core].any():
                continue
            members = self._settled(core, taken)
            if len(members) >= self.min_size and self._is_suspect(
                farm := measure(self.ties, members, self.known)
            ):
                farms.append(farm)
                taken[members] = True
        return self._beyond_chance(farms, taken)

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
            size, known = np.bincount(part), np.bincount(part, self.aberrant[core])
            plausible = (size >= self.min_size) & (2 * size <= self.population)
            plausible &= (np.bincount(part, is_new) > 0) & (known >= _FIRST_HAND_SHARE[True] * size)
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
        partners = relative(tally.partners)
        tied = (tally.followees > 0) & (relative(tally.followees) >= 0.2) & (partners >= 0.25)
        # A mutual follow with a known account may be mere courtesy, so it does not count here.
        tied &= tally.partners - tally.mutual_with_known >= MIN_PARTNERS
        supported = (share >= MIN_INSIDE_SHARE) & ((relative(share) >= 0.5) | (not strict))
        booster = (all_followers == 0) & (tally.followees > 3) & (relative(tally.followees) >= 0.75)

        # One who only ever returns follows needs a group where that is usual, and a full part in it.
        returned = np.median(((tally.mutual + 0.25) / (tally.followees + 0.5))[is_known])
        in_character = (returned**tally.followees >= _CHANCE) & (tally.partners > MIN_PARTNERS)
        in_character &= (partners * relative(share) >= 1 / 3) | (not strict)
        one_way = tally.followees - tally.mutual
        takes_initiative = (one_way > 0) & ((one_way >= 3) | (relative(one_way) >= 0.25) | (not strict))
        return tied & (supported | booster) & (takes_initiative | in_character)

    def _is_suspect(self, farm: Farm) -> bool:
        return (
            2 * len(farm.members) <= self.population
            and farm.outside_share <= (_MAX_OUTSIDE if self._shunned(farm) else _CLOSED)
            and self.aberrant[farm.members].sum() > self.normal[farm.members].sum()
            and (self._known_first_hand(farm) or self._known_widely(farm))
        )

    def _shunned(self, farm: Farm) -> bool:
        """Whether others do not return its follows, or it lacks its share of accounts known to be normal."""
        normal, expected = self.normal[farm.members].sum(), self.normal_rate * len(farm.members)
        unreturned, unsought = farm.outgoing - farm.returned, farm.incoming - farm.returned
        return unreturned > max(2 * unsought, farm.returned) or _is_rare_shortfall(normal, expected)

    def _known_first_hand(self, farm: Farm) -> bool:
        """One bad member does not condemn a circle of friends, which is what mutual follows look like."""
        count = 1.5 if 2 * farm.mutual >= farm.inside else 0.5
        share = _FIRST_HAND_SHARE[self._shunned(farm)]
        return bool(self.first_hand[farm.members].sum() >= max(count, share * len(farm.members)))

    def _known_widely(self, farm: Farm) -> bool:
        """Other detectors err, and honest communities have hijacked members, so their flags need company."""
        share = _KNOWN_SHARE[self._shunned(farm)]
        return bool(self.aberrant[farm.members].sum() >= max(2.1, share * len(farm.members)))

    def _beyond_chance(self, farms: list[Farm], taken: np.ndarray) -> list[Farm]:
        """The farms with more priors than the rate among comparable accounts elsewhere would put there."""
        elsewhere = ~taken & (self.ties.followers > 0) & (self.ties.followees > 0)
        first_hand_rate, rate = (
            weights[elsewhere].sum() / max(elsewhere.sum(), 1) for weights in (self.first_hand, self.aberrant)
        )

        def stands_out(farm: Farm) -> bool:
            size = len(farm.members)
            first_hand, known = self.first_hand[farm.members].sum(), self.aberrant[farm.members].sum()
            # The search began at a flag, so one flag in the group is no surprise.
            return (self._known_first_hand(farm) and _is_rare_excess(first_hand, first_hand_rate * size)) or (
                self._known_widely(farm) and _is_rare_excess(known - 1, rate * size)
            )

        return [farm for farm in farms if stands_out(farm)]
