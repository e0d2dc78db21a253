"""
Scripted threads: the same exchange of lines, played by different accounts under post after post. Its motif,
two lines by four accounts under two posts, has six nodes, one more than the paper counts.
"""

import math

import polars as pl

from shillscope.measures.groups import components

FEWEST_POSTS = 4
_FEWEST_LINES = 3  # two are a greeting and its answer
TOGETHER = 0.6  # of a line's posts must have the other line too
_ONCE_A_POST = 1.5  # copies a post; what many people say under one post is a chorus
_NEIGHBOURS = 12  # lines that each one is paired with under a post, which bounds the work
_LONG_ODDS = math.log(1e4)  # against any pair of lines meeting so often by chance
_WORDING = 100  # letters in the whole script


def scripted(messages: pl.DataFrame) -> pl.DataFrame:
    """The `message`s that play a part, each with its `user` and `script`."""
    comments = messages.filter(~pl.col("at_home"), pl.col("role").is_null(), pl.col("key") != "")
    pairs = _paired_lines(comments.select("message", "user", "post", "group", "exact", "parent_id"))
    lines = pl.concat([pairs["group"], pairs["other_group"]]).unique().sort()
    first, second = (lines.search_sorted(pairs[end]).to_numpy() for end in ("group", "other_group"))
    scripts = pl.DataFrame({"group": lines, "script": components(len(lines), first, second)})

    played = pl.concat([pairs["message"], pairs["other_message"]]).unique()
    parts = comments.filter(pl.col("message").is_in(played.implode())).join(scripts, on="group")
    parts = parts.with_columns(
        single_purpose=2 * pl.len().over("user") > pl.col("written"),
        line_share=pl.col("wording") / pl.len().over("group"),
    )
    # People who quote a film line by line have other things to say as well.
    return parts.filter(
        pl.col("group").n_unique().over("script") >= _FEWEST_LINES,
        pl.col("line_share").sum().over("script") >= _WORDING,
        pl.col("single_purpose").mean().over("script") > 0.5,
    ).select("message", "user", "script")


def may_be_lines(comments: pl.DataFrame) -> pl.DataFrame:
    """Those whose wording comes about once under each of several posts, with its `copies` and `posts`."""
    counted = comments.with_columns(
        copies=pl.len().over("group"), posts=pl.col("post").n_unique().over("group")
    )
    return counted.filter(pl.col("posts") >= FEWEST_POSTS, pl.col("copies") <= _ONCE_A_POST * pl.col("posts"))


def side_by_side(lines: pl.DataFrame) -> pl.DataFrame:
    """Each line with the next few by others under its post, whose columns begin with `other_`."""
    lines = lines.sort("post", "exact", "parent_id", "posts", "group", "message")
    return pl.concat(
        lines.with_columns(pl.all().shift(-step).name.prefix("other_")).filter(
            pl.col("post") == pl.col("other_post"),
            pl.col("group") != pl.col("other_group"),
            pl.col("user") != pl.col("other_user"),
        )
        for step in range(1, _NEIGHBOURS + 1)
    )


def _paired_lines(comments: pl.DataFrame) -> pl.DataFrame:
    """Meetings of two comments whose lines keep company far more than the traffic explains."""
    total = comments.height
    lines = may_be_lines(
        comments.with_columns(
            turn=pl.col("exact").rank("average").over("post"),
            on_post=pl.len().over("post"),
            in_thread=pl.len().over("post", "parent_id"),
        )
    )
    meetings = side_by_side(lines)
    # The comments as near to one line as the other came: by time, else in its thread, else under its post.
    as_near = pl.min_horizontal(
        2 * (pl.col("other_turn") - pl.col("turn")).clip(1),
        pl.when(pl.col("parent_id") == pl.col("other_parent_id")).then("in_thread"),
        "on_post",
    )
    chance = (pl.max_horizontal("copies", "other_copies") * as_near / total).clip(upper_bound=1)
    meetings = meetings.with_columns(
        pair=pl.min_horizontal("group", "other_group").cast(pl.Int64) * 2**32
        + pl.max_horizontal("group", "other_group"),
        surprise=-chance.log(),
    )
    shared = pl.col("post").n_unique().over("pair")
    pairs_tried = max(lines["group"].n_unique(), 1) ** 2
    return meetings.filter(
        shared >= FEWEST_POSTS,
        shared >= TOGETHER * pl.max_horizontal("posts", "other_posts"),
        pl.col("surprise").mean().over("pair") * shared >= _LONG_ODDS + math.log(pairs_tried),
    )
