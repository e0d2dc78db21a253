"""From a group to its finding and its members' scores: what it pushed, who benefits, who goes first."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from shillscope.detectors.coordination import card, plots, wording
from shillscope.detectors.coordination.acts import TIME_BITS, TOPICS, seconds
from shillscope.detectors.coordination.groups import Group
from shillscope.detectors.network import Network
from shillscope.detectors.result import Finding
from shillscope_tables.items import described

_GOES_FIRST = 0.5  # of the bursts, and twice its fair share, make an account the one who goes first
_BENEFITS = 0.1  # of the things make their author or site a beneficiary
_NAMED_THINGS, _NAMED_TEXTS = 50, 3


@dataclass(frozen=True)
class Told:
    """A group, described when someone asks. `commented` is `comment_keys(network)`."""

    network: Network
    group: Group
    commented: np.ndarray

    @cached_property
    def bursts(self) -> pl.DataFrame:
        return _bursts(self.group)

    @cached_property
    def things(self) -> pl.DataFrame:
        things = self.group.crew.acts.things[self.bursts["thing"]]
        return things.with_columns(
            *described(self.network.item_ids.gather(things["item"])).select("value", "domain"),
            opens=seconds(self.bursts["start"].to_numpy()) == things["first"].to_numpy(),
        )

    @cached_property
    def sources(self) -> tuple[dict, dict]:
        """The authors and the sites."""
        content = self.things.filter(~pl.col("kind").is_in([*TOPICS, "text"]))
        return _commonest(content["author"]), _commonest(content["domain"])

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
        )

    @cached_property
    def reading(self) -> wording.Reading:
        return wording.innocent_reading(self.conduct)

    @cached_property
    def scores(self) -> pl.DataFrame:
        scores = _scores(self.group, self.commented, self.reading.independent)
        return scores.with_columns(first_share=self.first_share)

    def finding(self, is_finding: bool, drawn: bool) -> Finding:
        crew, conduct, things, (authors, sites) = self.group.crew, self.conduct, self.things, self.sources
        roles = {
            "member": crew.members,
            "first": crew.members[[self.first_share.argmax()] if conduct.leader_share else []],
            "beneficiary": np.array(list(authors), np.int32),
        }
        named, earliest_first = things.head(_NAMED_THINGS), self.scores.sort("lag", "user")["user"].to_numpy()
        return Finding(
            {role: accounts for role, accounts in roles.items() if len(accounts)},
            float(np.median(self.scores["score"].to_numpy())),
            wording.summary(conduct, self.reading),
            {
                "things": things.height,
                "kinds": [kind for kind, _ in conduct.kinds.most_common()],
                "burst_seconds": conduct.span,
                "radius_seconds": crew.radius,
                "rarity": conduct.rarity,
                "first_share": float(self.first_share.max()),
                "one_source_share": conduct.one_source_share,
                "innocent_reading": self.reading.words,
            },
            name=next(iter([*sites, *("#" + things.filter(kind="hashtag")["value"])]), None),
            texts=tuple(things["text"].drop_nulls().head(_NAMED_TEXTS)),
            posts=tuple(named["post"].drop_nulls().unique(maintain_order=True)),
            items=tuple(named["item"].drop_nulls()),
            plots=(plots.timeline(crew, earliest_first, self.bursts["middle"].to_numpy()),) if drawn else (),
        )


def _scores(group: Group, commented: np.ndarray, may_be_strangers: bool) -> pl.DataFrame:
    record = group.record
    hits, row = record.trials[record.trials.hit], record.row[record.trials.hit]
    key, weight = group.crew.acts.key[hits.act], -np.log(hits.chance)
    in_comments = np.bincount(row, weight * _among(_keys(record.accounts[row], key), commented))
    return pl.DataFrame(
        {
            "user": record.accounts.astype(np.int32),
            "score": card.member_score(record.surprise, group.bar, may_be_strangers),
            "together": record.together,
            "shared": record.shared,
            "gap_seconds": np.bincount(row, np.abs(key - hits.middle)) / record.together,
            "lag": np.bincount(row, key - hits.middle) / record.together,
            "rarity": record.surprise / math.log(10),
            "coordination_from_comments": np.round(in_comments / np.bincount(row, weight), 2),
        }
    )


def comment_keys(network: Network) -> np.ndarray:
    """Sorted keys of who commented when, by which an act is known to be part of a comment."""
    timed = network.comments.filter(pl.col("at").is_between(0, 1 << TIME_BITS - 1)).drop_nulls("user")
    return np.sort(_keys(timed["user"].to_numpy(), timed["at"].to_numpy().astype(np.int64)))


def _keys(user: np.ndarray, time: np.ndarray) -> np.ndarray:
    return user.astype(np.int64) << TIME_BITS | seconds(time)


def _among(values: np.ndarray, ordered: np.ndarray) -> np.ndarray:
    return np.searchsorted(ordered, values, "right") > np.searchsorted(ordered, values)


def _bursts(group: Group) -> pl.DataFrame:
    """The fullest burst on each thing, the fullest first. A tie for first place has no `opener`."""
    acts = group.crew.acts
    hits = group.crew.hits()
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
            start=key.min(),
            span=key.max() - key.min(),
            opener=pl.when((key == key.min()).sum() == 1).then(pl.col("user").first()),
        )
        .sort("accounts", "wave", descending=[True, False])
        .unique("thing", keep="first", maintain_order=True)
    )


def _commonest(values: pl.Series) -> dict:
    """Those behind a fair share of the things, with that share, the largest first."""
    shares = values.alias("value").value_counts(normalize=True, name="share").drop_nulls()
    ranked = shares.filter(pl.col("share") >= _BENEFITS).sort("share", "value", descending=True)
    return dict(ranked.iter_rows())
