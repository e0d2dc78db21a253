"""
Pairs that keep meeting are counted across all parts, and sudden crowds are sought on each thing. Each knot of
them is then judged on the things that its accounts have in common, with everyone else's acts on those things.
"""

from collections.abc import Iterator

import polars as pl

from shillscope.detectors.coordination import DETECTOR, meetings, texts, traces
from shillscope.detectors.coordination.acts import TOPICS, one_use_of_each_topic
from shillscope.detectors.coordination.card import FEWEST_OCCASIONS
from shillscope.detectors.coordination.settings import Settings
from shillscope.detectors.spread.data import Spread, weight
from shillscope.detectors.spread.judging import Judged, judge, judge_whole, score_columns
from shillscope.detectors.spread.parts import Part, Parts, Tables, key, place, with_answers
from shillscope.errors import NotEnoughData

_SOURCES = ("retweets", "likes", "shares", "comments", "post_texts")
_BANDS = 4  # of a text's signature; texts that agree in one are one thing while pairs are sought
_MEETINGS_AN_ACT = 4  # for sizing their parts: there are more, but a meeting is small
_MOST_COPIES = 2  # a thing goes to each knot that needs it, up to so many times all acts in all
_ROOM = 1.5  # times a part's usual size; beyond it, its largest things are left out


def judge_in_parts(data: Spread, settings: Settings) -> Judged:
    rows = weight({name: data.rows[name] for name in _SOURCES})
    if data.parts_for(rows) == 1:
        return judge_whole(data, DETECTOR, settings)
    count = data.by_account.count
    acts = data.by_account.map(_acts).kept()
    posted = data.by_post.map(lambda part: {"posted": part["posts"].select("created_at", thing=key("post"))})
    by_thing = acts.deal(lambda part: {"acts": _to_things(part["acts"].drop("table", "row"))}, count)
    pairs = by_thing.beside(posted).deal(meetings.of_things, data.parts_for(_MEETINGS_AN_ACT * rows))
    times = pl.concat(acts.collect(lambda part: part["acts"].select(first=pl.min("at"), last=pl.max("at"))))
    period = times.select(pl.min("first"), pl.max("last")).fill_null(0).row(0)
    crowds = by_thing.beside(posted).deal(lambda part: meetings.in_crowds(part, period), count)
    knots = pairs.deal(meetings.partners, count).deal(meetings.knots, count).beside(crowds)
    accounts = acts.beside(by_thing.deal(_on_shared_things, count)).map(_accounts).kept()
    totals = accounts.collect(lambda part: (_regulars(part).height, part["accounts"]["acts"].sum()))
    regulars, shared = map(sum, zip(*totals, strict=True))
    figures = {"regulars": regulars, "acts": shared, "period": period}
    judged = Judged([accounts.map(_unremarkable)])

    wanted = by_thing.beside(acts.beside(knots).deal(_things_of_knots, count)).map(_wanted).kept()
    volume = sum(wanted.collect(lambda part: int(part["wanted"]["size"].sum())))
    trials, room = data.parts_for(min(volume, _MOST_COPIES * rows)), _ROOM * data.part_rows
    granted = wanted.deal(lambda part: {"wanted": part["wanted"]}, trials).map(
        lambda part: _granted(part, room)
    )
    left_out = sum(granted.collect(lambda part: part["left out"].height))
    parts = _gathered(data, acts, by_thing, granted).beside(acts.beside(knots).deal(_homes, trials))
    parts = with_answers(parts, _actors, accounts, "accounts", "user")
    parts = with_answers(parts, _posts, data.by_post, "posts", "post")
    try:
        tried = judge(parts, DETECTOR, settings, figures, lambda at_home: at_home["member"] > 0, turn=1)
    except NotEnoughData:
        if not regulars:
            raise
        return judged
    tried.scores += judged.scores
    if left_out:
        tried.notes.append(
            f"Things that suspected groups acted on, but too large to judge them by: {left_out:,}."
        )
    return tried


def _acts(part: Part) -> Tables:
    """Each timed row as acts: its `table` and `row`, and the `thing`, `kind`, `at` and `account`."""
    timed = {
        name: part[name].with_row_index("row").with_columns(table=number)
        for number, name in enumerate(_SOURCES)
    }
    timed["post_texts"] = timed["post_texts"].rename({"author": "user", "created_at": "at"})
    timed["comments"] = timed["comments"].filter(pl.col("approximate").ne_missing(True))
    timed = {name: rows.filter(pl.col("at").is_between(0, traces.LATEST)) for name, rows in timed.items()}
    is_topic = pl.col("item").str.extract("^([^:]*)").is_in(TOPICS)
    answered = pl.coalesce(pl.col("parent_id") + " as a parent", "post")
    each = [
        timed["retweets"].with_columns(thing=key("post"), kind=meetings.RETWEET),
        timed["likes"].with_columns(thing=key("post"), kind=meetings.LIKE),
        timed["comments"].with_columns(thing=key(answered), kind=meetings.REPLY),
        timed["shares"].with_columns(
            thing=key("item"), kind=pl.when(is_topic).then(meetings.TOPIC).otherwise(meetings.ITEM)
        ),
    ]
    for rows in (timed["comments"], timed["post_texts"]):
        for number, band in enumerate(texts.bands(rows["text"], _BANDS)):
            kind = {0: meetings.TEXT, _BANDS: meetings.PHRASE}.get(number, meetings.TEXT_AGAIN)
            each.append(rows.with_columns(thing=band.hash(number), kind=kind).filter(band.is_not_null()))
    columns = (pl.col("table", "kind").cast(pl.Int8), "row", "thing", pl.col("at").cast(pl.Int64))
    acts = pl.concat(rows.select(*columns, account=place("user").cast(pl.UInt32)) for rows in each)
    actors = pl.concat(rows["user"] for rows in timed.values()).unique().to_frame()
    return {"acts": acts, "actors": actors.with_columns(account=place("user").cast(pl.UInt32))}


def _to_things(acts: pl.DataFrame) -> pl.DataFrame:
    """One act for each account and thing, as the detector chooses it."""
    acts = acts.sort("at").rename({"account": "user"})
    acts = one_use_of_each_topic(acts, pl.col("kind") == meetings.TOPIC).rename({"user": "account"})
    acts = acts.unique(["thing", "kind", "account"], keep="first")
    may_be_regular = (pl.col("kind") <= meetings.TEXT).sum().over("account") >= FEWEST_OCCASIONS
    return acts.with_columns(may_be_regular=may_be_regular, to=pl.col("thing") // 2**32)


def _on_shared_things(part: Part) -> Tables:
    shared = part["acts"].filter(pl.col("kind") <= meetings.TEXT, pl.len().over("thing", "kind") > 1)
    return {"shared": shared.group_by("account").len("acts").with_columns(to="account")}


def _accounts(part: Part) -> Tables:
    counts = part["shared"].group_by("account").sum()
    activity = part["acts"].group_by("account").agg(activity=pl.col("at").n_unique())
    accounts = part["actors"].join(activity, on="account").join(counts, on="account", how="left")
    return {"accounts": accounts.select("user", "activity", pl.col("acts").fill_null(0))}


def _regulars(part: Part) -> pl.DataFrame:
    return part["accounts"].filter(pl.col("acts") >= FEWEST_OCCASIONS)


def _unremarkable(part: Part) -> Tables:
    scores = _regulars(part).select("user", score=0.0, together=0.0, rarity=0.0, turn=0)
    return {"scores": pl.concat([pl.DataFrame(schema=score_columns(DETECTOR)), scores], how="diagonal")}


def _things_of_knots(part: Part) -> Tables:
    used = part["acts"].join(part["knots"].unique(), on="account").select("thing", "knot", "account").unique()
    return {"used": used.with_columns(to=pl.col("thing") // 2**32)}


def _wanted(part: Part) -> Tables:
    """What two of a knot acted on, together or not: the misses count as much as the hits."""
    shared = part["used"].group_by("thing", "knot").len().filter(pl.col("len") > 1)
    text = pl.col("kind") >= meetings.TEXT
    sizes = (
        part["acts"]
        .group_by("thing")
        .agg(size=pl.when(text).then(weight({"comments": 1})).otherwise(1).sum())
    )
    return {
        "wanted": shared.join(sizes, on="thing").select("thing", pl.col("size").cast(pl.Int64), to="knot")
    }


def _granted(part: Part, room: float) -> Tables:
    things = part["wanted"].unique("thing").sort("size", "thing").with_columns(trial=part.number)
    fits = pl.col("size").cum_sum() <= room
    return {"granted": things.filter(fits).select("thing", "trial"), "left out": things.filter(~fits)}


def _gathered(data: Spread, acts: Parts, by_thing: Parts, granted: Parts) -> Parts:
    """For each trial, the rows that act on the things granted to it."""

    def calling(part: Part) -> Tables:
        called = part["acts"].join(part["granted"], on="thing").select("thing", "account", "trial")
        return {"called": called.unique().with_columns(to="account")}

    def sending(part: Part) -> Iterator[Tables]:
        rows = (
            part["acts"]
            .join(part["called"], on=["thing", "account"])
            .select("table", "row", "trial")
            .unique()
        )
        for number, name in enumerate(_SOURCES):
            own = rows.filter(table=number)
            yield {name: part[name][own["row"]].with_columns(to=own["trial"])}

    at_things = granted.deal(
        lambda part: {"granted": part["granted"].with_columns(to=pl.col("thing") // 2**32)}, by_thing.count
    )
    called = by_thing.beside(at_things).deal(calling, acts.count)
    return data.by_account.beside(acts, called).deal(sending, granted.count)


def _homes(part: Part) -> Tables:
    return {"home": part["actors"].join(part["knots"], on="account").select("user", to="knot")}


def _actors(part: Part) -> pl.Series:
    return pl.concat(part[name]["author" if name == "post_texts" else "user"] for name in _SOURCES)


def _posts(part: Part) -> pl.Series:
    return pl.concat(part[name]["post"] for name in ("retweets", "likes", "comments"))
