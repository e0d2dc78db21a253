"""From a group to its finding and its members' scores: what it pushed, who benefits, who goes first."""

import math

import numpy as np
import polars as pl

from shillscope.detectors.coordination import plots, wording
from shillscope.detectors.coordination.acts import TIME_BITS, TOPICS, seconds
from shillscope.detectors.coordination.groups import Group
from shillscope.detectors.description import FLAG_THRESHOLD
from shillscope.detectors.network import Network
from shillscope.detectors.result import Finding
from shillscope_tables.items import described

_LEADS = 0.5  # of the bursts, and twice its fair share, make an account the one who goes first
_BENEFITS = 0.1  # of the things make their author or site a beneficiary
_DOUBTFUL = 0.74  # the most where the accounts may be strangers: under what becomes a prior of linking
_NAMED_THINGS, _NAMED_TEXTS = 50, 3


def describe(
    network: Network, group: Group, commented: np.ndarray, drawn: bool
) -> tuple[Finding, pl.DataFrame]:
    """The finding, and its members' rows of `scores`. `commented` is `comment_keys(network)`."""
    members, bursts = group.crew.members, _bursts(group)
    things = group.crew.acts.things[bursts["thing"]]
    things = things.with_columns(
        *described(network.item_ids.gather(things["item"])).select("value", "domain"),
        opens=seconds(bursts["start"].to_numpy()) == things["first"].to_numpy(),
    )
    content = things.filter(~pl.col("kind").is_in([*TOPICS, "text"]))
    authors, sites = _commonest(content["author"]), _commonest(content["domain"])
    openers = np.searchsorted(members, bursts["opener"].drop_nulls().to_numpy())
    first_share = np.bincount(openers, minlength=len(members)) / bursts.height
    has_leader = first_share.max() >= max(_LEADS, 2 / len(members))
    conduct = wording.Conduct(
        accounts=len(members),
        things=things,
        turnout=float(np.median(bursts["accounts"].to_numpy())),
        span=float(np.median(bursts["span"].to_numpy())),
        rarity=group.surprise / math.log(10),
        leader_share=float(first_share.max() * has_leader),
        author_share=max(authors.values(), default=0.0),
        site_share=max(sites.values(), default=0.0),
    )
    reading = wording.innocent_reading(conduct)
    scores = _scores(group, commented, _DOUBTFUL if reading.independent else 1.0)
    roles = {
        "member": members,
        "first": members[[first_share.argmax()] if has_leader else []],
        "beneficiary": np.array(list(authors), np.int32),
    }
    named, earliest_first = things.head(_NAMED_THINGS), scores.sort("lag", "user")["user"].to_numpy()
    finding = Finding(
        {role: accounts for role, accounts in roles.items() if len(accounts)},
        float(np.median(scores["score"].to_numpy())),
        wording.summary(conduct, reading),
        {
            "things": bursts.height,
            "kinds": [kind for kind, _ in conduct.kinds.most_common()],
            "burst_seconds": conduct.span,
            "radius_seconds": group.crew.radius,
            "rarity": conduct.rarity,
            "first_share": float(first_share.max()),
            "one_source_share": conduct.one_source_share,
            "innocent_reading": reading.words,
        },
        name=next(iter([*sites, *("#" + things.filter(kind="hashtag")["value"])]), None),
        texts=tuple(things["text"].drop_nulls().head(_NAMED_TEXTS)),
        posts=tuple(named["post"].drop_nulls().unique(maintain_order=True)),
        items=tuple(named["item"].drop_nulls()),
        plots=(plots.timeline(group.crew, earliest_first, bursts["middle"].to_numpy()),) if drawn else (),
    )
    return finding, scores.with_columns(first_share=first_share)


def _scores(group: Group, commented: np.ndarray, ceiling: float) -> pl.DataFrame:
    """A member with twice the surprise that membership took scores 0.75."""
    record = group.record
    hits, row = record.trials[record.trials.hit], record.row[record.trials.hit]
    key, weight = group.crew.acts.key[hits.act], -np.log(hits.chance)
    in_comments = np.bincount(row, weight * _among(_keys(record.accounts[row], key), commented))
    return pl.DataFrame(
        {
            "user": record.accounts.astype(np.int32),
            "score": np.minimum(1 - (1 - FLAG_THRESHOLD) * group.bar / record.surprise, ceiling),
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
