"""
Messages are first read beside those of like wording, to learn what each one pushes. Each subject that comes
up often enough is then judged in one part, with every message that names it. So is each post with an odd
thread, and each message that shows a sign by itself.
"""

import math

import polars as pl

from shillscope.detectors.comments import DETECTOR, first_reading
from shillscope.detectors.comments.corpus import SHORT, threads
from shillscope.detectors.comments.names import search
from shillscope.detectors.comments.scripts import FEWEST_POSTS, TOGETHER, side_by_side
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.comments.threads import may_be_staged
from shillscope.detectors.spread.data import Spread, weight
from shillscope.detectors.spread.judging import Judged, judge, judge_whole
from shillscope.detectors.spread.parts import Part, Parts, Tables, by, key, place, with_answers
from shillscope.errors import NotEnoughData

_MOST_NAMES, _MOST_WORDS = 100_000, 300_000  # the commonest, which every part is told
# With each use of a subject come so many messages of like wording without it: enough to show a meme's blank.
_COMPANY = 4
_BACKGROUND = 0.1  # of a part is other messages, against which jargon shows


def judge_in_parts(data: Spread, settings: Settings) -> Judged:
    messages = data.rows["comments"] + data.rows["post_texts"]
    capacity = data.part_rows // weight({"comments": 1})
    if messages <= capacity:
        return judge_whole(data, DETECTOR, settings)
    own = data.by_account.map(lambda part: first_reading.messages(part, settings)).kept()
    read = first_reading.by_wording(own, math.ceil(messages / capacity), capacity)
    read = read.map(lambda part: first_reading.read(part, settings)).kept()
    names = _commonest(read, "names", ["name", "words", "subject"], _MOST_NAMES)
    figures = {
        "vocabulary": _commonest(read, "vocabulary", ["word"], _MOST_WORDS).rename({"count": "familiar"})
    }

    uses = read.map(lambda part: _uses(part, names)).kept()
    leads = uses.deal(_tallies, read.count).deal(lambda part: _leads(part, settings.min_copies), read.count)
    uses = (
        uses.beside(leads).map(lambda part: {"uses": part["uses"].join(part["leads"], on="subject")}).kept()
    )
    stages = read.deal(_by_post, read.count).deal(lambda part: _staged_threads(part, capacity), read.count)
    plays = _stages(read)
    chosen = read.beside(uses, stages).map(lambda part: _chosen(part, plays)).kept()
    trials = math.ceil(sum(chosen.collect(lambda part: part["chosen"].height)) / (1 - _BACKGROUND) / capacity)
    trials, background = max(trials, 1), _BACKGROUND * capacity / messages

    def sending(part: Part) -> Tables:
        sample = part["messages"].filter(place(pl.struct("user", "post", "text")) < background * 2**32)
        everywhere = sample.select("message").join(pl.DataFrame({"to": range(trials)}), how="cross")
        chosen = part["chosen"].with_columns(pl.col("to") % trials).cast({"to": pl.Int64})
        sent = (
            pl.concat([chosen, everywhere], how="diagonal")
            .group_by("message", "to")
            .agg(pl.col("with_post").any())
        )
        rows = part["messages"].join(sent, on="message")
        # A thread seems prompt where the comments in between are missing, so only whole posts keep theirs.
        whole = (pl.when("with_post").then(name).alias(name) for name in ("id", "parent_id"))
        return {"messages": rows.with_columns(whole).select(*first_reading.COLUMNS, "to")}

    accounts = read.beside(uses).deal(_habits, own.count)
    accounts = accounts.map(lambda part: {"accounts": part["counts"].group_by("user").sum()})
    parts = read.beside(chosen).deal(sending, trials)
    parts = with_answers(parts, lambda part: part["messages"]["user"], accounts, "accounts", "user")
    parts = parts.map(
        lambda part: (
            first_reading.as_tables(part["messages"])
            | {"accounts": part["accounts"], "home": part["accounts"].clear()}
        )  # `read` has scored the others
    )
    try:
        judged = judge(parts, DETECTOR, settings, figures)
    except NotEnoughData:
        if not any(read.collect(lambda part: part["scores"].height)):
            raise
        judged = Judged([])
    judged.scores.append(read)
    return judged


def _commonest(read: Parts, table: str, columns: list[str], most: int) -> pl.DataFrame:
    each = math.ceil(most / read.count)

    def commonest(part: Part) -> pl.DataFrame:
        counts = part[table].group_by(columns).sum()
        return counts.sort("count", *columns, descending=True).head(each)

    return pl.concat(
        read.deal(lambda part: {table: by(columns[0], part[table])}, read.count).collect(commonest)
    )


def _uses(part: Part, names: pl.DataFrame) -> Tables:
    """Each `message` with each `subject` in it, also where only another part saw that name set off."""
    named = search(part["messages"], names).join(names, on="name").select("message", "subject", sells=False)
    uses = pl.concat([part["uses"], named]).group_by("message", "subject").agg(pl.col("sells").any())
    return {"uses": uses}


def _tallies(part: Part) -> Tables:
    return {"tallies": by("subject", part["uses"].group_by("subject").len().with_columns(by=part.number))}


def _leads(part: Part, min_copies: int) -> Tables:
    often = part["tallies"].filter(pl.col("len").sum().over("subject") >= min_copies)
    return {"leads": often.select("subject", to="by")}


def _chosen(part: Part, plays: pl.DataFrame) -> Tables:
    """The `message`s that the trials need, and where each goes `to`."""
    messages = part["messages"].select("message", "group", "post")
    uses = part["uses"].join(messages, on="message").with_columns(to=place("subject"))
    company = uses.group_by("group", "to").agg(turn=_COMPANY * pl.len())
    company = company.with_columns(turn=pl.int_ranges("turn")).explode("turn", empty_as_null=False)
    turns = messages.sort(key("message")).with_columns(turn=pl.int_range(pl.len()).over("group"))
    suspects = part["messages"].filter("suspect").join(uses, on="message", how="anti")
    each = (uses, company.join(turns, on=["group", "turn"]), suspects.with_columns(to=place("post")))
    posts = pl.concat([plays, part["staged"].select("post", to=place("post"))])
    chosen = [
        *(rows.select("message", "to", with_post=False) for rows in each),
        messages.join(posts, on="post").select("message", "to", with_post=True),
    ]
    return {"chosen": pl.concat(chosen).unique()}


def _by_post(part: Part) -> Tables:
    """What threads are measured by. Without any ids there are none."""
    rows = part["messages"].filter(pl.coalesce("id", "parent_id").is_not_null())
    marked = pl.col("suspect") | (pl.col("copied") & (pl.col("wording") > SHORT / 2))
    exact = pl.when(~pl.col("approximate")).then("at")
    rows = rows.select(
        "user", "post", "id", "parent_id", "wording", exact=exact, marked=marked, by=part.number
    )
    return {"comments": by("post", rows)}


def _staged_threads(part: Part, capacity: int) -> Tables:
    """The posts to judge whole, told to the parts that have their comments."""
    rows = part["comments"].filter(pl.len().over("post") <= capacity).with_row_index("message")
    posts = may_be_staged(rows.with_columns(thread=threads(rows)))
    return {"staged": rows.join(posts, on="post").select("post", to="by").unique()}


def _habits(part: Part) -> Tables:
    selling = pl.col("message").is_in(part["uses"].filter("sells")["message"].implode())
    counts = (
        part["messages"].group_by("user").agg(pl.sum("ordinary"), selling=selling.sum(), written=pl.len())
    )
    return {"counts": by("user", counts)}


def _stages(read: Parts) -> pl.DataFrame:
    """Each `post` under which two lines keep company as a script's do, and the trial that it goes `to`."""

    def meeting(part: Part) -> Tables:
        met = side_by_side(part["lines"].with_row_index("message"))
        least, most = (f("posts", "other_posts") for f in (pl.min_horizontal, pl.max_horizontal))
        pair = key("group") ^ key("other_group")
        return {"met": by("pair", met.filter(least >= TOGETHER * most).select("post", pair=pair, most=most))}

    def staged(part: Part) -> pl.DataFrame:
        shared = pl.len().over("pair")
        met = part["met"].unique().filter(shared >= FEWEST_POSTS, shared >= TOGETHER * pl.col("most"))
        return met.select("post", to=place("post").min().over("pair")).unique()

    by_post = read.deal(lambda part: {"lines": by("post", part["lines"])}, read.count)
    return pl.concat(by_post.deal(meeting, read.count).collect(staged)).unique()
