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
# Priors are summed by confidence, so these mean: one first-hand prior, two, and three of any source.
_ONE_PRIOR, _TWO_PRIORS, _THREE_FLAGS = 0.5, 1.5, 2.1

# A member's ties, as shares of the median member's. Members vary, so most bars are low.
_LEAST_FOLLOWS, _LEAST_PARTNERS, _LEAST_ONE_WAY = 0.2, 0.25, 0.25
_LEAST_SUPPORT = 0.5  # one with far more followers from outside than the rest is being courted
_FULL_PART = 1 / 3  # partners times support
# One that nobody follows looks like a fan, so it must follow more members than a fan does.
_BOOSTER_FOLLOWS, _MOST_FAN_FOLLOWS = 0.75, 3
_DELIBERATE_FOLLOWS = 3  # unreturned follows of members that are no accident, whatever the median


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


@dataclass(frozen=True)
class Seen:
    """How much of the graph a search has before it."""

    at_home: np.ndarray  # the accounts with all their links, who alone can be accused
    # Of all in the graph who follow and are followed: their number, first-hand priors and all priors.
    everywhere: tuple[float, float, float] | None = None


class FarmSearch:
    def __init__(self, ties: Ties, priors: Priors, derived: np.ndarray, min_size: int) -> None:
        self.ties, self.min_size = ties, min_size
        self.aberrant, self.normal = priors.aberrant, priors.normal
        self.first_hand = np.where(derived, 0.0, self.aberrant)
        self.known = self.aberrant > 0
        linked = ties.followers + ties.followees > 0
        self.population = int(linked.sum())
        self.normal_rate = self.normal[linked].mean()

    def run(self, closeness: np.ndarray, seen: Seen) -> list[Farm]:
        """Disjoint farms among the accounts that are closest to the aberrant priors."""
        farms, taken = [], ~seen.at_home
        for core in self._cores(closeness, taken):
            if taken[core].any():
                continue
            members = self._settled(core, taken)
            if len(members) >= self.min_size and self._is_suspect(
                farm := measure(self.ties, members, self.known)
            ):
                farms.append(farm)
                taken[members] = True
        return self._beyond_chance(farms, taken & seen.at_home, seen)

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
        returning_is_usual = returned**tally.followees >= _CHANCE
        full_part = (tally.partners > MIN_PARTNERS) & ((partners * support >= _FULL_PART) | lenient)
        in_character = returning_is_usual & full_part
        return follows_members & has_partners & (supported | booster) & (takes_initiative | in_character)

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
        count = _TWO_PRIORS if 2 * farm.mutual >= farm.inside else _ONE_PRIOR
        share = _FIRST_HAND_SHARE[self._shunned(farm)]
        return bool(self.first_hand[farm.members].sum() >= max(count, share * len(farm.members)))

    def _known_widely(self, farm: Farm) -> bool:
        """Other detectors err, and honest communities have hijacked members, so their flags need company."""
        share = _KNOWN_SHARE[self._shunned(farm)]
        return bool(self.aberrant[farm.members].sum() >= max(_THREE_FLAGS, share * len(farm.members)))

    def _beyond_chance(self, farms: list[Farm], in_farm: np.ndarray, seen: Seen) -> list[Farm]:
        """The farms with more priors than the rate among comparable accounts elsewhere would put there."""
        comparable = (self.ties.followers > 0) & (self.ties.followees > 0)
        counts = np.stack([comparable, comparable * self.first_hand, comparable * self.aberrant])
        elsewhere = np.subtract(seen.everywhere or counts.sum(axis=1), counts[:, in_farm].sum(axis=1)).clip(0)
        first_hand_rate, rate = elsewhere[1:] / max(elsewhere[0], 1)

        def stands_out(farm: Farm) -> bool:
            size = len(farm.members)
            first_hand, known = self.first_hand[farm.members].sum(), self.aberrant[farm.members].sum()
            # The search began at a flag, so one flag in the group is no surprise.
            return (self._known_first_hand(farm) and _is_rare_excess(first_hand, first_hand_rate * size)) or (
                self._known_widely(farm) and _is_rare_excess(known - 1, rate * size)
            )

        return [farm for farm in farms if stands_out(farm)]
