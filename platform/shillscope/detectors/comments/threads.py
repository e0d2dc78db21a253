"""Measures of a thread as a whole: one account asks, another names an adviser, and a third vouches."""

import polars as pl
from polars import col

from shillscope.detectors.comments.corpus import SHORT
from shillscope.detectors.comments.ramps import log_ramp, ramp
from shillscope.detectors.comments.scripts import scripted

_SOON = 3600  # seconds
_MOST_BETWEEN = 5  # other comments that came while one account waited for the next
_LONG_QUIET = 30  # times that wait; until a post is so old, people do come at once
_BYSTANDER = 0.5
_LARGEST = 30  # accounts; a larger thread is a crowd, in which nobody meets anybody
# Regulars talk to each other too. What tells is that the accounts do little else.
_is_quiet = (col("written") <= 3) | (col("echo") > 0)


def of_threads(messages: pl.DataFrame, proper_names: pl.DataFrame) -> pl.DataFrame:
    """A row for each message that any measure applies to. `proper_names` is `Mentions.proper`."""
    rows = messages.select(
        "message", "user", "post", "thread", "exact", "wording", "role", "group", "echo", "written"
    )
    rows = rows.with_columns(size=col("user").n_unique().over("thread"))
    in_threads = _with_traffic(rows).filter(col("size").is_between(2, _LARGEST), col("role").is_null())
    quiet = in_threads.filter(_is_quiet)
    script = scripted(messages).select("message", play="script", script=1.0)
    measured = [
        _huddles(in_threads),
        _vouching(quiet, proper_names),
        _same_few(in_threads),
        _borrowed(in_threads),
        script,
    ]
    return pl.concat(measured, how="diagonal_relaxed")


def may_be_staged(rows: pl.DataFrame) -> pl.DataFrame:
    """For a scan: each `post` with a huddle, or a thread in which two comments are `marked`."""
    rows = rows.with_columns(size=col("user").n_unique().over("thread"), written=1, echo=0)
    rows = _with_traffic(rows).filter(col("size") > 1)
    huddles = _huddles(rows).filter(col("huddle") > 0)["message"]
    is_odd = col("message").is_in(huddles.implode()) | (col("marked").sum().over("thread") > 1)
    return rows.filter(is_odd).select(col("post").unique())


def _with_traffic(rows: pl.DataFrame) -> pl.DataFrame:
    """Each one's `turn` and `age` under its post, or in all the data where the post is only its thread."""
    if not (rows["size"] > 1).any():
        return rows.with_columns(turn=0, age=0)
    place = pl.when(col("thread").n_unique().over("post") > 1).then("post").otherwise(-1)
    return rows.with_columns(place=place).with_columns(
        turn=col("exact").rank().over("place"), age=col("exact") - col("exact").min().over("place")
    )


def _huddles(rows: pl.DataFrame) -> pl.DataFrame:
    """Accounts that come one upon another's heels with whole sentences, where few others still pass by."""
    rows = rows.drop_nulls("exact").sort("thread", "exact", "message")
    wait = col("exact").diff()
    is_prompt = (
        (wait <= _SOON) & (col("turn").diff() <= 1 + _MOST_BETWEEN) & (col("age") >= _LONG_QUIET * wait)
    )
    rows = rows.with_columns(run=(~is_prompt | col("thread").is_first_distinct()).fill_null(True).cum_sum())
    worded = col("user").filter((col("wording") >= SHORT / 2) & _is_quiet).n_unique().over("run")
    return rows.select("message", huddle=ramp(worded, 1, 4))


def _borrowed(rows: pl.DataFrame) -> pl.DataFrame:
    """Threads in which several accounts each play another line that is also written elsewhere."""
    lines = rows.filter(col("echo") > 0)
    parts = pl.min_horizontal(col("user").n_unique().over("thread"), col("group").n_unique().over("thread"))
    return lines.select("message", script=col("echo") * log_ramp(1 + parts, 1.5, 4))


def _vouching(rows: pl.DataFrame, proper_names: pl.DataFrame) -> pl.DataFrame:
    """Threads in which several accounts praise, or at least repeat, a name that hardly comes up otherwise."""
    named = rows.select("message", "user", "thread").join(proper_names, on="message")
    named = named.with_columns(voices=col("user").n_unique().over("thread", "label"))
    confined = ((col("voices") > 1).sum().over("label") / col("familiar")).clip(0, 1)
    named = named.with_columns(vouched=log_ramp(col("voices"), 1, 3) * confined)
    threads = rows.join(named.group_by("thread").agg(col("vouched").max()), on="thread")
    # People also reply to protest at a staged thread, but not with the name.
    names_it = col("message").is_in(named.filter(col("voices") > 1)["message"].implode())
    return threads.select("message", col("vouched") * pl.when(names_it).then(1).otherwise(_BYSTANDER))


def _same_few(rows: pl.DataFrame) -> pl.DataFrame:
    """Accounts that turn up in a thread only when the same other account does."""
    present = rows.select("thread", "user").unique().with_columns(threads=pl.len().over("user"))
    present = present.filter(col("threads") > 1)
    met = present.join(present, on="thread").filter(col("user") != col("user_right"))
    met = met.group_by(pl.exclude("thread")).len().filter(col("len") > 1)
    loyalty = (col("len") / pl.max_horizontal("threads", "threads_right")).max()
    rows = rows.join(met.group_by("user").agg(same_few=loyalty), on="user")
    return rows.select(
        "message", same_few=col("same_few") * (col("thread").n_unique().over("user") / col("written")).sqrt()
    )
