"""
The search for seeds of `seeds.py`, where no one place holds all of two accounts' acts. It never sees their
misses, so it is the more lenient. An account is its `place`, and nobody is accused here.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl

from shillscope.detectors.coordination import crowds
from shillscope.detectors.coordination.acts import SITTING, TIME_BITS
from shillscope.detectors.coordination.card import FEWEST_ACCOUNTS, FEWEST_OCCASIONS
from shillscope.detectors.coordination.chance import TELLING, Ageing, grain
from shillscope.detectors.coordination.groups import SEED_SURPRISE
from shillscope.detectors.coordination.seeds import LONGEST_GAP, NEIGHBOURS
from shillscope.detectors.spread.parts import Part, Tables

RETWEET, LIKE, REPLY, ITEM, TOPIC, TEXT, TEXT_AGAIN, PHRASE = range(8)
_CROWDS_A_PART = 200
_NATS_BITS, _NATS_STEPS = 7, 4  # a meeting's sitting and its surprise travel as one number
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def _aged(part: Part, kept: pl.Expr) -> tuple[pl.DataFrame, Ageing]:
    """These acts in order, and an entry for each."""
    acts = (
        part["acts"]
        .with_columns(first=pl.col("at").min().over("thing", "kind"))
        .filter(kept)
        .join(part["posted"].unique("thing"), on="thing", how="left")
        .sort("thing", "kind", "at", "account")
    )
    posted = pl.when(pl.col("created_at") <= pl.col("first")).then("created_at")
    ageing = acts.select(
        born=pl.coalesce(posted, "first").cast(pl.Int64),
        is_post=pl.col("kind") <= REPLY,
        is_dated=posted.is_not_null(),
        is_topic=pl.col("kind") == TOPIC,
    )
    return acts, Ageing(*(column.to_numpy() for column in ageing))


def in_crowds(part: Part, period: tuple[int, int]) -> Tables:
    """A few accounts of each sudden crowd as a knot, which brings its things to one place."""
    acts, ageing = _aged(part, pl.col("kind") != TEXT_AGAIN)
    thing = acts.select(pl.struct("thing", "kind").rle_id()).to_series().to_numpy().astype(np.int64)
    first = np.flatnonzero(np.diff(thing, prepend=-1))
    of_things = Ageing(*(column[first] for column in vars(ageing).values()))
    found = crowds.runs(thing << TIME_BITS | acts["at"].to_numpy(), of_things, period)[:_CROWDS_A_PART]
    account = acts["account"].to_numpy()
    firsts = [np.sort(account[start:end])[:FEWEST_ACCOUNTS] for start, end in found[:, :2]]
    few = np.array(firsts, np.uint32).reshape(-1, FEWEST_ACCOUNTS)
    knots = pl.DataFrame({"account": few.ravel(), "knot": few[:, 0].repeat(FEWEST_ACCOUNTS)})
    return {"knots": knots.with_columns(to="account")}


def of_things(part: Part) -> Iterator[Tables]:
    """The `meetings` on this part's things: each `pair`, with the sitting and how unlikely it was."""
    acts, ageing = _aged(part, pl.col("may_be_regular") & (pl.col("kind") != PHRASE))
    time, near = acts["at"].to_numpy(), np.arange(acts.height)
    account = acts["account"].to_numpy().astype(np.uint64)
    thing = np.append(
        acts.select(pl.struct("thing", "kind").rle_id()).to_series().to_numpy(), [-1] * NEIGHBOURS
    )
    spread = ageing.lenient_spread(near, time)
    reach, grains = np.minimum((TELLING * spread - 1) / 2, LONGEST_GAP), grain(time)
    for step in range(1, NEIGHBOURS + 1):
        near = near[thing[near + step] == thing[near]]
        gap = np.maximum(time[near + step] - time[near], grains[near])
        near, gap = near[gap <= reach[near]], gap[gap <= reach[near]]
        one, other = account[near], account[near + step]
        pair = np.minimum(one, other) << np.uint64(32) | np.maximum(one, other)
        nats = (np.log(spread[near] / (2 * gap + 1)) * _NATS_STEPS).round().clip(0, (1 << _NATS_BITS) - 1)
        met = (time[near] // SITTING << _NATS_BITS | nats.astype(np.int64)).astype(np.uint32)
        yield {"meetings": pl.DataFrame({"pair": pair, "met": met, "to": pair * _MIXER >> np.uint64(32)})}


def partners(part: Part) -> Tables:
    """Both ways round, the pairs whose meetings could make them a seed."""
    ordered, skip = np.sort(part["meetings"]["pair"].to_numpy()), FEWEST_OCCASIONS - 1
    often = pl.Series(np.unique(ordered[skip:][ordered[skip:] == ordered[:-skip]]))
    total, count = pl.col("nats").sum() / _NATS_STEPS, pl.len()
    pairs = (
        part["meetings"]
        .filter(pl.col("pair").is_in(often.implode()))
        .group_by("pair", sitting=pl.col("met") // (1 << _NATS_BITS))
        .agg(nats=(pl.col("met") % (1 << _NATS_BITS)).max())
        .group_by("pair")
        .agg(count, surprise=total - count - count * (total / count).clip(1).log())  # as chance.combined
        .filter(pl.col("len") >= FEWEST_OCCASIONS, pl.col("surprise") >= SEED_SURPRISE)
        .select(low=pl.col("pair") // 2**32, high=pl.col("pair") % 2**32)
    )
    ends = pl.concat(pairs.select(account=end, knot="low") for end in ("low", "high")).cast(pl.UInt32)
    return {"partners": ends.group_by("account").min().with_columns(to="account")}


def knots(part: Part) -> Tables:
    """Each account joins the `knot` of its lowest partner, who belongs to it too."""
    joined = part["partners"].group_by("account").min().filter(pl.col("knot") != pl.col("account"))
    members = pl.concat([joined, joined.select(account="knot", knot="knot").unique()])
    return {"knots": members.with_columns(to="account")}
