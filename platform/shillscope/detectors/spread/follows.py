"""The follow graph of a scan: each account's lists, asking its neighbours, and cutting it into parts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from shillscope.detectors.spread import communities
from shillscope.detectors.spread.parts import Part, Parts, Tables, by, key

_ROUNDS = 4  # with more, a ring of hijacked accounts dissolves into their own communities
SIDES = ("following", "followers")
_HALF = np.uint64(32)


@dataclass(frozen=True)
class Follows:
    by_account: Parts
    rows: int
    largest: int  # the most links that a community, or one account, may bring to a part

    @cached_property
    def lists(self) -> Parts:
        """
        At each account's place: its `follows`, the same rows as `followed` at the followee's, and its row of
        `accounts`, with the numbers `following` and `followers`.
        """
        own = self.by_account.only("follows")
        theirs = own.deal(lambda part: {"followed": by("followee", _links(part))}, own.count)
        return own.beside(theirs).map(_with_degrees).kept()

    @cached_property
    def _ties(self) -> Parts:
        return self.lists.map(_as_keys).kept()

    @cached_property
    def nodes(self) -> Parts:
        """`nodes`: the accounts by their sorted `key`, with `following`, `followers` and the sum, `links`."""
        return self._ties.only("nodes").kept()

    def heard(self, state: Parts, say: Callable[[Part], np.ndarray], sides: Sequence[str] = SIDES) -> Parts:
        """
        Each of the state's `nodes` says a number below 2**32, or nothing (-1), to those on these `sides`
        of it. The parts gain what they hear as `votes`; see `listen`.
        """

        def speaking(part: Part) -> Tables:
            words = say(part)
            said = np.concatenate([np.repeat(words, part["nodes"][side].to_numpy()) for side in sides])
            other = np.concatenate([part[side]["other"].to_numpy() for side in sides])[said >= 0]
            vote = other << _HALF | said[said >= 0].astype(np.uint64)
            return {"votes": pl.DataFrame({"vote": vote, "to": other >> _HALF})}

        return state.beside(state.beside(self._ties.only(*sides)).deal(speaking, state.count))

    @cached_property
    def homes(self) -> Parts:
        """`homes`: the `key` of each account that a part can hold, and `to`, which its community shares."""
        labels = communities.Labels(self.nodes.count, 2 * self.rows, self.largest)
        state = self.nodes.map(labels.first)
        for _ in range(_ROUNDS):
            state = self.heard(state, labels.say).map(labels.next).kept()
        return state.map(labels.homes)

    def neighbourhoods(self, homes: Parts, count: int) -> Parts:
        """Parts with the accounts that are at `home` there, and all their `follows`, either way."""
        return self.lists.beside(homes).deal(_sent_home, count).map(_each_follow_once)


def listen(part: Part) -> pl.DataFrame:
    """For each node: the `voices` that it heard, and the `least` and the `total` of what they said."""
    vote, half = pl.col("vote"), 2**32
    votes = part["votes"].select(ear=vote // half, said=vote % half)
    heard = votes.group_by("ear").agg(voices=pl.len(), least=pl.min("said"), total=pl.sum("said"))
    ears = part["nodes"].select(ear=pl.col("key") % half)
    return ears.join(heard, on="ear", how="left", maintain_order="left").with_columns(
        pl.col("voices", "total").fill_null(0)
    )


def everyone_in(part: Part) -> pl.Series:
    return pl.concat([part["follows"]["follower"], part["follows"]["followee"]])


def _links(part: Part) -> pl.DataFrame:
    return part["follows"].filter(pl.col("follower") != pl.col("followee"))


def _with_degrees(part: Part) -> Tables:
    follows = _links(part)
    following = follows.group_by(user="follower").len("following")
    followers = part["followed"].group_by(user="followee").len("followers")
    accounts = following.join(followers, on="user", how="full", coalesce=True).fill_null(0)
    return {"follows": follows, "followed": part["followed"], "accounts": accounts}


def _as_keys(part: Part) -> Tables:
    """`following` and `followers` hold the `other` end of each node's links, in the order of the nodes."""
    counts = pl.col("following", "followers").sum().cast(pl.Int64)
    nodes = part["accounts"].group_by(key=key("user")).agg(counts).sort("key")
    return {
        "nodes": nodes.with_columns(links=pl.col("following") + pl.col("followers")),
        "following": part["follows"].select(other=key("followee").sort_by(key("follower"))),
        "followers": part["followed"].select(other=key("follower").sort_by(key("followee"))),
    }


def _sent_home(part: Part) -> Tables:
    home = part["accounts"].select("user", key=key("user")).join(part["homes"], on="key").select("user", "to")
    return {
        "follows": part["follows"].join(home, left_on="follower", right_on="user"),
        "followed": part["followed"].join(home, left_on="followee", right_on="user"),
        "home": home,
    }


def _each_follow_once(part: Part) -> Tables:
    from_outside = part["followed"].join(part["home"], left_on="follower", right_on="user", how="anti")
    return {"follows": pl.concat([part["follows"], from_outside]), "home": part["home"]}
