"""From pairs to groups, and how unlikely each is."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy.special import gammaln

from shillscope.detectors.coordination import chance
from shillscope.detectors.coordination.acts import SITTING, TIME_BITS, Acts
from shillscope.detectors.coordination.card import FEWEST_ACCOUNTS, FEWEST_OCCASIONS, LOYALTY
from shillscope.detectors.coordination.trials import RADII, Crew, Trials
from shillscope.measures.chance import discoveries
from shillscope.measures.groups import components

# These only steer the search, and are lenient: a surprise of 5 is a chance of 1 in 150.
SEED_SURPRISE, _RECRUIT_SURPRISE, _RECRUIT_HITS = 5, 3, 2
VIRAL = 20_000  # acts on a thing; meeting on one such is so common that it would recruit crowds
_ROUNDS = 5
_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class Record:
    """How some accounts fared against a crew: an entry for each, and their trials."""

    accounts: np.ndarray
    shared: np.ndarray
    together: np.ndarray
    surprise: np.ndarray
    trials: Trials
    row: np.ndarray  # each trial's entry

    @classmethod
    def of(cls, accounts: np.ndarray, crew: Crew) -> "Record":
        trials, count = crew.trials(accounts), len(accounts)
        row = np.searchsorted(accounts, crew.acts.user[trials.act])
        shared, together = np.bincount(row, minlength=count), np.bincount(row[trials.hit], minlength=count)
        return cls(
            accounts, shared, together, chance.surprise(row, trials.chance, trials.hit, count), trials, row
        )

    @property
    def is_loyal(self) -> np.ndarray:
        return self.together >= LOYALTY * self.shared


@dataclass(frozen=True)
class Group:
    crew: Crew
    record: Record  # of the members
    bar: float  # the surprise that membership took
    surprise: float  # -ln of the number of groups this striking that chance would give in the whole data


def search(acts: Acts, ageing: chance.Ageing, partners: pl.DataFrame, rate: float) -> list[Group]:
    """Groups whose members pass the false-discovery rate, the most striking first. None shares a member."""
    seeds = partners.filter(pl.col("surprise") >= SEED_SURPRISE).sort("surprise", "user", descending=True)
    taken, tried = np.zeros((2, len(acts.is_regular)), bool)
    groups = []
    for first, second, gap in seeds.select("user", "partner", "gap").drop_nans().iter_rows():
        pair = np.array(sorted((first, second)))
        if taken[pair].any() or tried[pair].all():
            continue
        suspects = _recruit(Crew(acts, ageing, pair, int(2 * gap), complete=False), taken)
        if group := _settle(replace(suspects, complete=True), taken, rate):
            groups.append(group)
            taken[group.crew.members] = True
        else:
            tried[suspects.members] = True
    groups = [group for batches in _batches(groups) for group in _united(batches, taken, rate)]
    return sorted(groups, key=lambda group: -group.surprise)


def _recruit(crew: Crew, taken: np.ndarray) -> Crew:
    """Everyone who may belong with a pair."""
    for _ in range(_ROUNDS):
        candidates = _candidates(crew, taken)
        if len(candidates) == len(crew.members):
            break
        record = Record.of(candidates, crew)
        met_often = record.together - _met_on_a_viral_thing(record, crew.acts) >= _RECRUIT_HITS
        likely = met_often & (record.surprise >= _RECRUIT_SURPRISE) & record.is_loyal
        recruits = np.union1d(crew.members, record.accounts[likely])
        if len(recruits) == len(crew.members):
            break
        crew = replace(crew, members=recruits).fitted()
    return crew


def _met_on_a_viral_thing(record: Record, acts: Acts) -> np.ndarray:
    """Only one such meeting is discounted, so a botnet that makes its posts viral is still recruited."""
    thing = acts.thing[record.trials.act]
    is_viral = acts.bounds[thing + 1] - acts.bounds[thing] >= VIRAL
    return np.bincount(record.row[record.trials.hit & is_viral], minlength=len(record.accounts)) > 0


def _settle(crew: Crew, taken: np.ndarray, rate: float) -> Group | None:
    """Admit and dismiss until every member passes against the others. Late rounds only dismiss."""
    rounds, regulars = 0, crew.acts.regulars
    while len(crew.members) >= FEWEST_ACCOUNTS and len(crew.own):
        crew, rounds = crew.fitted(), rounds + 1
        record = Record.of(_candidates(crew, taken) if rounds <= _ROUNDS else crew.members, crew)
        # At most this many accounts acted on enough of the group's things to have been admitted.
        audience = crew.acts.regulars_of_thing[np.unique(crew.bursts >> TIME_BITS)].sum()
        eligible = max(min(audience / FEWEST_OCCASIONS, regulars), len(record.accounts))

        is_repeated = record.together >= FEWEST_OCCASIONS
        surprise = np.where(is_repeated & record.is_loyal, record.surprise, 0)
        bar = float(np.log(eligible / (rate * max(discoveries(surprise, eligible, rate), 1))))
        members = record.accounts[surprise >= bar]
        if np.array_equal(members, crew.members):
            record = Record.of(members, crew)
            group = Group(crew, record, bar, _group_surprise(record, regulars, eligible))
            return group if group.surprise > 0 else None
        crew = replace(crew, members=members)
    return None


def _batches(groups: list[Group]) -> list[list[Group]]:
    """Sets of groups that may be one seller's batches: mostly the same things, and a moment in common."""
    rows = [(number, key) for number, group in enumerate(groups) for key in group.crew.bursts.tolist()]
    bursts = pl.DataFrame(rows, {"group": pl.Int32, "key": pl.Int64}, orient="row")
    bursts = bursts.with_columns(thing=pl.col("key") // (1 << TIME_BITS))
    bursts = bursts.with_columns(things=pl.col("thing").n_unique().over("group"))
    kin = (
        bursts.join(bursts, "thing")
        .group_by("group", "group_right")
        .agg(
            same_things=pl.col("thing").n_unique() >= pl.min_horizontal("things", "things_right").first() / 2,
            same_moment=((pl.col("key") - pl.col("key_right")).abs() <= SITTING).any(),
        )
        .filter("same_things", "same_moment")
    )
    family = components(len(groups), kin["group"].to_numpy(), kin["group_right"].to_numpy())
    batches = defaultdict(list)
    for number, group in zip(family, groups, strict=True):
        batches[number].append(group)
    return list(batches.values())


def _united(batches: list[Group], taken: np.ndarray, rate: float) -> list[Group]:
    """One group in place of the batches, if nearly all of their members pass against it."""
    if len(batches) == 1:
        return batches
    members = np.sort(np.concatenate([batch.crew.members for batch in batches]))
    taken[members] = False
    whole = _settle(replace(batches[0].crew, members=members), taken, rate)
    groups = [whole] if whole and np.isin(members, whole.crew.members).mean() >= _NEARLY_ALL else batches
    for group in groups:
        taken[group.crew.members] = True
    return groups


def _candidates(crew: Crew, taken: np.ndarray) -> np.ndarray:
    bystanders = crew.bystanders()
    return np.union1d(crew.members, bystanders[~taken[bystanders]])


def _group_surprise(record: Record, regulars: int, eligible: float) -> float:
    """The members' surprises together, less what the search could have found in chance alone."""
    size, hit = len(record.accounts), record.trials.hit
    # A burst of n accounts is n - 1 coincidences, though each of the n got a hit for it.
    company = record.trials.company[hit]
    own_part = np.bincount(record.row[hit], company / (company + 1), size) / record.together
    evidence = chance.combined(float(record.surprise @ own_part), size - 1)
    companions = gammaln(eligible + 1) - gammaln(size) - gammaln(eligible - size + 2)
    sizes = (size - 1) * (size - 2)  # their reciprocals sum to 1 over all sizes from 3
    return float(evidence - companions - np.log(regulars * len(RADII) * sizes))
