"""The follow graph of a scan: each account's lists, asking its neighbours, and cutting it into parts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from shillscope.detectors.spread import communities
from shillscope.detectors.spread.parts import Part, Parts, Tables, answers, asked, by, key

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
        `accounts`, with the numbers `following` and `followers`. From here on an account is its `key`, which
        travels faster, and only `accounts` has its id, as `name`.
        """
        theirs = self.by_account.deal(_to_followees, self.by_account.count)
        return self.by_account.beside(theirs).map(_with_degrees).kept()

    @cached_property
    def _ties(self) -> Parts:
        return self.lists.map(_as_ties).kept()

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
            other = np.concatenate([part[side]["other"].to_numpy() for side in sides])
            if (words < 0).any():
                other, said = other[said >= 0], said[said >= 0]
            vote = other << _HALF | said.view(np.uint64)
            return {"votes": pl.DataFrame({"vote": vote, "to": other >> _HALF})}

        return state.beside(state.beside(self._ties.only(*sides)).deal(speaking, state.count))

    @cached_property
    def homes(self) -> Parts:
        """`homes`: the `key` of each account that a part can hold, and `to`, which its community shares."""
        labels = communities.Labels(self.nodes.count, 2 * self.rows, self.largest)
        state = self.nodes.map(labels.first)
        for _ in range(_ROUNDS):
            state = self.heard(state, labels.say).map(labels.next).kept()
        return state.map(labels.homes).kept()

    @cached_property
    def by_community(self) -> "Neighbourhoods":
        """The whole graph. A follow between two communities is in the parts of both."""
        return self.neighbourhoods(self.homes, math.ceil(self.rows / self.largest))

    def neighbourhoods(self, homes: Parts, count: int) -> "Neighbourhoods":
        parts = self.lists.beside(homes).deal(_sent_home, count).map(_each_follow_once).kept()
        return Neighbourhoods(parts, asked(parts, everyone_in, self.lists.count))


@dataclass(frozen=True)
class Neighbourhoods:
    parts: Parts  # with the accounts that are at `home` there, and all their `follows`, either way
    everyone: Parts  # in each of them, as `asked`

    def with_rows(self, source: Parts, name: str) -> Parts:
        return self.parts.beside(answers(source, self.everyone, name, "user", self.parts.count))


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
    return (
        part["follows"]
        .with_columns(key("follower"), key("followee"))
        .filter(pl.col("follower") != pl.col("followee"))
    )


def _to_followees(part: Part) -> Tables:
    names = part["follows"].select(name=pl.col("followee").unique())
    return {"followed": by("followee", _links(part)), "names": by("name", names)}


def _with_degrees(part: Part) -> Tables:
    follows, followed = _links(part).sort("follower"), part["followed"].sort("followee")
    following = follows.group_by(user="follower").len("following")
    followers = followed.group_by(user="followee").len("followers")
    names = pl.concat([part["names"]["name"], part["follows"]["follower"].unique()]).to_frame()
    names = names.with_columns(user=key("name")).unique("user")
    accounts = (
        following.join(followers, on="user", how="full", coalesce=True).fill_null(0).join(names, on="user")
    )
    return {"follows": follows, "followed": followed, "accounts": accounts.sort("user")}


def _as_ties(part: Part) -> Tables:
    """`following` and `followers` hold the `other` end of each node's links, in the order of the nodes."""
    nodes = part["accounts"].select(pl.col(SIDES).cast(pl.Int64), key="user")
    return {
        "nodes": nodes.with_columns(links=pl.sum_horizontal(SIDES)),
        "following": part["follows"].select(other="followee"),
        "followers": part["followed"].select(other="follower"),
    }


def _sent_home(part: Part) -> Tables:
    places = part["homes"].select("to", user="key")
    return {
        "follows": part["follows"].join(places, left_on="follower", right_on="user"),
        "followed": part["followed"].join(places, left_on="followee", right_on="user"),
        "home": part["accounts"].select("user", "name").join(places, on="user"),
    }


def _each_follow_once(part: Part) -> Tables:
    from_outside = part["followed"].join(part["home"], left_on="follower", right_on="user", how="anti")
    return {"follows": pl.concat([part["follows"], from_outside]), "home": part["home"]}
