"""From a candidate to its finding or lead, and to its members' scores."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from shillscope.detectors.coordination import card, plots, wording
from shillscope.detectors.coordination.acts import MOMENT, Acts, seconds
from shillscope.detectors.coordination.groups import Group
from shillscope.detectors.coordination.pushed import Pushed
from shillscope.detectors.result import Finding

_GOES_FIRST = 0.5  # of the bursts, and twice its fair share, make an account the one who goes first


@dataclass(frozen=True)
class Told:
    """A group, described when someone asks."""

    pushed: Pushed
    group: Group

    @cached_property
    def bursts(self) -> pl.DataFrame:
        return _bursts(self.group)

    @cached_property
    def things(self) -> pl.DataFrame:
        things = self.group.crew.acts.things[self.bursts["thing"]]
        return things.with_columns(
            opens=seconds(self.bursts["start"].to_numpy()) == things["first"].to_numpy()
        )

    @cached_property
    def sources(self) -> tuple[dict[int, float], dict[str, float]]:
        return self.pushed.sources(self.things)

    @cached_property
    def client(self) -> tuple[str | None, float]:
        crew = self.group.crew
        return self.pushed.client(crew.acts.user[crew.hits], crew.acts.key[crew.hits])

    @cached_property
    def first_share(self) -> np.ndarray:
        members = self.group.crew.members
        openers = np.searchsorted(members, self.bursts["opener"].drop_nulls().to_numpy())
        return np.bincount(openers, minlength=len(members)) / self.bursts.height

    @cached_property
    def conduct(self) -> wording.Conduct:
        size, first, (authors, sites) = len(self.group.crew.members), self.first_share.max(), self.sources
        return wording.Conduct(
            accounts=size,
            things=self.things,
            turnout=float(np.median(self.bursts["accounts"].to_numpy())),
            span=float(np.median(self.bursts["span"].to_numpy())),
            rarity=self.group.surprise / math.log(10),
            leader_share=float(first * (first >= max(_GOES_FIRST, 2 / size))),
            author_share=max(authors.values(), default=0.0),
            site_share=max(sites.values(), default=0.0),
            client_share=self.client[1],
        )

    @cached_property
    def reading(self) -> wording.Reading:
        return wording.innocent_reading(self.conduct)

    @cached_property
    def scores(self) -> pl.DataFrame:
        scores = _scores(self.group, self.pushed, self.reading.is_likely)
        return scores.with_columns(first_share=self.first_share)

    def finding(self, is_finding: bool, drawn: bool) -> Finding:
        crew, conduct, things, authors = self.group.crew, self.conduct, self.things, self.sources[0]
        roles = {
            "member": crew.members,
            "first": crew.members[[self.first_share.argmax()] if conduct.leader_share else []],
            "beneficiary": np.array(list(authors), np.int32),
        }
        earliest_first = self.scores.sort("lag", "user")["user"].to_numpy()
        name = self.pushed.name(crew.acts.user[crew.hits], crew.acts.key[crew.hits])
        if conduct.is_feed:
            name = f"{next(iter(self.sources[1]))}, through {self.client[0]}"
        return Finding(
            {role: accounts for role, accounts in roles.items() if len(accounts)},
            float(np.median(self.scores["score"].to_numpy())),
            wording.summary(conduct, self.reading, is_finding),
            {
                "things": things.height,
                "kinds": list(wording.kinds(things)),
                "burst_seconds": conduct.span,
                "radius_seconds": crew.radius,
                "rarity": conduct.rarity,
                "first_share": float(self.first_share.max()),
                "one_source_share": conduct.one_source_share,
                "innocent_reading": self.reading.words,
            },
            name=name,
            **self.pushed.concerning(
                things, self.bursts["user"].to_numpy(), self.bursts["middle"].to_numpy()
            ),
            plots=(plots.timeline(crew.acts, earliest_first, self.bursts["middle"].to_numpy(), crew.radius),)
            if drawn
            else (),
        )


@dataclass(frozen=True)
class Seen:
    """A crowd or a circle, and those of its acts that are odd, sorted."""

    pushed: Pushed
    acts: Acts
    accounts: np.ndarray
    act: np.ndarray

    @cached_property
    def bursts(self) -> tuple[np.ndarray, np.ndarray]:
        """Its middle act on each thing, the fullest first, and the seconds from first to last."""
        key = self.acts.key[self.act]
        _, first, size = np.unique(self.acts.thing[self.act], return_index=True, return_counts=True)
        fullest = np.argsort(-size, kind="stable")
        return self.act[first + (size - 1) // 2][fullest], key[first + size - 1] - key[first]

    @cached_property
    def things(self) -> pl.DataFrame:
        return self.acts.things[self.acts.thing[self.bursts[0]]]

    @cached_property
    def sources(self) -> tuple[dict[int, float], dict[str, float]]:
        return self.pushed.sources(self.things)

    def lead(self, summary: Callable[[wording.Sight], str], is_finding: bool, drawn: bool) -> Finding:
        (middle, spans), user, key = self.bursts, self.acts.user[self.act], self.acts.key[self.act]
        middles = self.acts.key[middle]
        sight = wording.Sight(len(self.accounts), wording.kinds(self.things), float(np.median(spans)))
        roles = {
            "member": self.accounts.astype(np.int32),
            "beneficiary": np.array(list(self.sources[0]), np.int32),
        }
        concerning = self.pushed.concerning(self.things, self.acts.user[middle], middles)
        concerning["texts"] = concerning["texts"] or self.pushed.examples(user, key)
        earliest_first = user[np.sort(np.unique(user, return_index=True)[1])]
        acts = self.acts
        if MOMENT in sight.kinds:  # the strips show all that was written around each
            acts, middles = replace(acts, key=seconds(acts.key)), seconds(middles)
        return Finding(
            {role: accounts for role, accounts in roles.items() if len(accounts)},
            0,
            summary(sight),
            {
                "things": self.things.height,
                "kinds": [kind for kind in sight.kinds if kind != MOMENT],
                "burst_seconds": sight.span,
            },
            name=self.pushed.name(user, key),
            **concerning,
            plots=(plots.timeline(acts, earliest_first, middles, int(sight.span) // 2),) if drawn else (),
        )


def _scores(group: Group, pushed: Pushed, may_be_innocent: bool) -> pl.DataFrame:
    record = group.record
    hits, row = record.trials[record.trials.hit], record.row[record.trials.hit]
    key, weight = group.crew.acts.key[hits.act], -np.log(hits.chance)
    in_comments = np.bincount(row, weight * pushed.in_comments(record.accounts[row], key))
    return pl.DataFrame(
        {
            "user": record.accounts.astype(np.int32),
            "score": card.member_score(record.surprise, group.bar, may_be_innocent),
            "together": record.together,
            "shared": record.shared,
            "gap_seconds": np.bincount(row, np.abs(key - hits.middle)) / record.together,
            "lag": np.bincount(row, key - hits.middle) / record.together,
            "rarity": record.surprise / math.log(10),
            "coordination_from_comments": np.round(in_comments / np.bincount(row, weight), 2),
        }
    )


def _bursts(group: Group) -> pl.DataFrame:
    """The fullest burst on each thing, the fullest first. A tie for first place has no `opener`."""
    acts = group.crew.acts
    hits = group.crew.hits
    key = pl.col("key")
    wave = np.searchsorted(group.crew.own[group.crew.waves.first], hits, "right")
    return (
        pl.DataFrame(
            {"thing": acts.thing[hits], "wave": wave, "key": acts.key[hits], "user": acts.user[hits]}
        )
        .group_by("thing", "wave")
        .agg(
            accounts=pl.len(),
            middle=key.get((pl.len() - 1) // 2),
            user=pl.col("user").get((pl.len() - 1) // 2),
            start=key.min(),
            span=key.max() - key.min(),
            opener=pl.when((key == key.min()).sum() == 1).then(pl.col("user").first()),
        )
        .sort("accounts", "wave", descending=[True, False])
        .unique("thing", keep="first", maintain_order=True)
    )
