"""Rings in a graph that is cut into communities. A ring counts only where all of its follows were seen."""

import numpy as np
import polars as pl

from shillscope.detectors.lockstep import DETECTOR, crawl
from shillscope.detectors.lockstep.settings import Settings
from shillscope.detectors.spread.data import Spread
from shillscope.detectors.spread.follows import Follows, Neighbourhoods, listen
from shillscope.detectors.spread.judging import Found, Judged, judge, judge_whole
from shillscope.detectors.spread.parts import Part, Parts, Tables, key
from shillscope.errors import NotEnoughData
from shillscope.measures.groups import components

_RETRIALS = 3
# Of a ring's followers and of its targets. Unseen follows might show a community, or a fading edge.
_AT_HOME = 0.95
_PROFILE = ("followers_count", "following_count", "created_at")


def judge_in_parts(data: Spread, settings: Settings) -> Judged:
    if data.parts_for(data.rows["follows"]) == 1:
        return judge_whole(data, DETECTOR, settings)
    figures = {side: _histogram(data.follows.nodes, side) for side in ("following", "followers")}
    accounts = _accounts(data, figures)

    def trial(neighbourhoods: Neighbourhoods, turn: int) -> Judged:
        parts = neighbourhoods.with_rows(accounts, "accounts").map(_with_profiles)
        return judge(
            parts, DETECTOR, settings, figures, lambda at_home: min(at_home.values()) >= _AT_HOME, turn
        )

    judged = trial(data.follows.by_community, 0)
    unvouched, gathered = judged.unvouched, []
    for turn in range(1, _RETRIALS + 1):
        if not unvouched:
            break
        gathered += unvouched
        try:
            again = trial(_around(gathered, data), turn)
        except NotEnoughData:
            break
        judged.scores += again.scores
        judged.findings += again.findings
        unvouched = _unsettled(again.unvouched, judged.findings)
    if unvouched:
        judged.notes.append(
            f"Ring-like blocks that no part could hold whole, and so not judged: {len(unvouched):,}."
        )
    return judged


def _unsettled(unvouched: list[Found], findings: list[Found]) -> list[Found]:
    accused = frozenset().union(*(found.members["follower"] for found in findings))
    return [block for block in unvouched if not block.members["follower"] <= accused]


def _around(unvouched: list[Found], data: Spread) -> Neighbourhoods:
    """Blocks that share an account are at home together."""
    members = pl.DataFrame({"user": [sorted(block.accounts(list(DETECTOR.roles))) for block in unvouched]})
    members = members.with_row_index("block").explode("user", empty_as_null=False)
    ends = members.select("block", first=pl.col("block").min().over("user")).to_numpy().T
    family = components(len(unvouched), *ends)
    wanted = members.select(key=key("user"), to=pl.Series(family).gather(members["block"])).unique()

    largest = data.follows.largest

    def finding(part: Part) -> Tables:
        return {"homes": part["nodes"].filter(pl.col("links") <= largest).join(wanted, on="key")}

    homes = data.follows.nodes.map(finding).kept()
    links = sum(homes.collect(lambda part: int(part["homes"]["links"].sum())))
    return data.follows.neighbourhoods(homes, data.parts_for(links))


def _with_profiles(part: Part) -> Tables:
    accounts = part["accounts"].drop(_PROFILE)
    return {"follows": part["follows"], "home": part["home"], "accounts": accounts} | {
        "profiles": part["accounts"]
        .select("user", *_PROFILE)
        .filter(pl.any_horizontal(pl.col(_PROFILE).is_not_null()))
    }


def _histogram(nodes: Parts, side: str) -> pl.DataFrame:
    """How many `accounts` have each `degree`."""
    counts = nodes.collect(lambda part: part["nodes"].group_by(degree=side).len("accounts"))
    return pl.concat(counts).cast(pl.Int64).group_by("degree").sum().sort("degree")


def _accounts(data: Spread, figures: dict) -> Parts:
    """Everyone's degrees and profile, and whether its lists were `collected`. Adds the crawl to `figures`."""
    everyone = figures["following"]["accounts"].sum()
    followed, following = (
        figures[side].filter(pl.col("degree") > 0)["accounts"].sum() for side in ("followers", "following")
    )
    known = data.by_account.only("profiles").beside(data.follows.lists.only("accounts"))
    shape, lists, collected = "whole graph", everyone, pl.lit(True)
    if crawl.are_few(followed, everyone):
        shape, lists, collected = "follower lists", followed, pl.col("followers") > 0
    elif crawl.are_few(following, everyone):
        shape, lists, collected = "following lists", following, pl.col("following") > 0
    elif friends := _friend_lists(data.follows, everyone):
        shape, lists, collected, known = (
            "friend lists",
            friends[1],
            pl.col("listed"),
            known.beside(friends[0]),
        )
    figures |= {"shape": shape, "lists": lists}

    def describing(part: Part) -> Tables:
        accounts = part["accounts"]
        if shape == "friend lists":
            accounts = accounts.with_columns(part["nodes"]["listed"])
        profiles = part["profiles"].select(key("user"), *_PROFILE)
        accounts = accounts.with_columns(collected=collected).drop("listed", strict=False)
        return {"accounts": accounts.join(profiles, on="user", how="left")}

    return known.map(describing).kept()


def _friend_lists(follows: Follows, everyone: int) -> tuple[Parts, int] | None:
    """The test of `crawl._shape`, by three rounds of asking the neighbours: who is `listed`, and how many."""

    def busier(part: Part) -> Tables:
        return {
            "nodes": part["nodes"].with_columns(
                busier=(pl.col("links") > listen(part)["least"]).fill_null(False)
            )
        }

    def listed(part: Part) -> Tables:
        return {"nodes": part["nodes"].with_columns(listed=pl.col("busier") & (listen(part)["voices"] > 0))}

    def unless(column: str, part: Part) -> np.ndarray:
        return np.where(part["nodes"][column], -1, 0)

    state = follows.heard(follows.nodes, lambda part: part["nodes"]["links"].to_numpy()).map(busier).kept()
    state = follows.heard(state, lambda part: unless("busier", part)).map(listed).kept()
    lists = sum(state.collect(lambda part: int(part["nodes"]["listed"].sum())))
    if not crawl.are_few(lists, everyone):
        return None
    strangers = follows.heard(state, lambda part: unless("listed", part))
    untouched = sum(
        strangers.collect(lambda part: int(listen(part)["voices"].filter(~part["nodes"]["listed"]).sum()))
    )
    return (state, lists) if 1 - untouched / 2 / follows.rows >= crawl.MIN_TOUCHED else None
