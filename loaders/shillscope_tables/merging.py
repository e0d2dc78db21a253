"""
When two rows are the same event, and which follow is current. Loading and `detect` share these rules.

Each rule takes all that is known about some pairs, in the columns `source` and `target`, older rows
first. It gives each event once. Giving it its own output, with the same rows again, changes nothing.
"""

import polars as pl

PAIR = ("source", "target")

_is_unfollow = pl.col("type") == "UNFOLLOWED"
_is_timed = pl.col("at").is_not_null()


def only_if_true(flag: str) -> pl.Expr:
    """The rules take `approximate` as true or absent, as it is stored."""
    return pl.when(pl.col(flag)).then(True)


def last_known(rows: pl.DataFrame, *key: str) -> pl.DataFrame:
    """One row a key, with the last value that each field had. A blank never erases."""
    return rows.group_by(key).agg(pl.all().last(ignore_nulls=True))


def follow_rows(rows: pl.DataFrame) -> pl.DataFrame:
    """
    Turn `action` into `type`, and add `turn`: the place in its file of a row without a time.

    A pair's first untimed follow has no turn and comes before everything timed. Its untimed unfollows
    and later follows have the turns 1, 2, 3, ... and come after everything timed.
    """
    ends, untimed = pl.col("action") == "unfollow", pl.col("at").is_null()
    turn: pl.Expr = pl.lit(None, pl.Int64)
    if rows.select((ends & untimed).any()).item():
        switches = (ends != ends.shift(fill_value=False)).cum_sum().over(*PAIR, untimed).cast(pl.Int64)
        turn = pl.when(untimed & (switches > 0)).then(switches)
    kind = pl.when(ends).then(pl.lit("UNFOLLOWED")).otherwise(pl.lit("FOLLOWS"))
    return rows.select(*PAIR, kind.alias("type"), "at", turn.alias("turn"), "weight", "record", "approximate")


def follows(rows: pl.DataFrame) -> pl.DataFrame:
    """FOLLOWS is the first follow after the last unfollow; every other follow is FOLLOWED."""
    alone, rows = _split(rows)
    # A Bluesky record is one follow, whichever server saw it. The earlier time may be the sender's own claim.
    is_one_record = pl.col("record").str.starts_with("at://")
    rows = rows.with_columns(
        at=pl.when(is_one_record).then(pl.max("at").over(*PAIR, "record", _is_unfollow)).otherwise("at")
    )
    vague = pl.col("at").is_null() & pl.col("turn").is_null()
    has_timed_follow = (_is_timed & ~_is_unfollow).any().over(PAIR)
    rows = (
        rows.with_columns(pl.when(~_is_unfollow).then(pl.col("weight").last(ignore_nulls=True).over(PAIR)))
        .filter(~(vague & has_timed_follow))
        .group_by(*PAIR, "at", "turn", _is_unfollow.alias("ends"))
        .agg(pl.col("type", "weight", "record", "approximate").first(ignore_nulls=True))
        .sort("turn", "at", "ends")
    )
    still_stands = ~pl.col("ends").cum_max(reverse=True)
    current = (still_stands & (still_stands.cum_sum() == 1)).over(PAIR)
    kind = pl.when("ends").then("type").when(current).then(pl.lit("FOLLOWS")).otherwise(pl.lit("FOLLOWED"))
    return pl.concat([alone, rows.with_columns(kind.alias("type")).select(alone.columns)])


def each_time(rows: pl.DataFrame) -> pl.DataFrame:
    """
    One for each time. A row without a time counts only where the pair has no other.

    Rows that claim one time, or are stored at it, are one event, at the first time that a server saw it.
    """
    alone, rows = _split(rows)
    if "claimed_at" in rows.columns and rows["claimed_at"].count():
        rows = rows.sort(pl.col("claimed_at").is_null(), "at", maintain_order=True)
        rows = rows.filter(pl.struct(*PAIR, pl.coalesce("claimed_at", "at")).is_first_distinct())
    return pl.concat([alone, _each_time_once(rows, *PAIR)])


def comments(rows: pl.DataFrame) -> pl.DataFrame:
    """A comment is its id, and keeps its first whole text. Without an id it is its text and time."""
    alone, rows = _split(rows)
    return pl.concat([alone, _by_name_or_content(without_cut_texts(rows, *PAIR, "id"), "id", "text")])


def shares(rows: pl.DataFrame) -> pl.DataFrame:
    """A message shares an item once. Without a message, a share is its post and time."""
    alone, rows = _split(rows)
    # A reply that is retweeted is a post as well as a comment. As a post, its id may have a prefix.
    is_post = (pl.col("post_id") == pl.col("message_id")).fill_null(False)
    replies = rows.filter(~is_post).select(*PAIR, "at", reply="message_id")
    twins = rows.filter(is_post).join(replies, on=[*PAIR, "at"])
    twins = twins.filter(pl.col("message_id").str.ends_with(pl.col("reply")))
    rows = rows.join(twins, on=[*PAIR, "post_id", "message_id"], how="anti", maintain_order="left")
    return pl.concat([alone, _by_name_or_content(rows, "message_id", "post_id")])


def without_cut_texts(rows: pl.DataFrame, *key: str) -> pl.DataFrame:
    """A text that is empty or ends in an ellipsis is unknown, if the message's longest text continues it."""
    text = pl.col("text")
    may_be_cut = (text.str.ends_with("…") | (text == "")) & pl.col(key[-1]).is_not_null()
    if not rows.select(may_be_cut.any()).item():
        return rows
    longest = text.sort_by(text.str.len_chars(), maintain_order=True).last().over(key)
    is_continued = (longest != text) & longest.str.starts_with(text.str.strip_chars_end("… "))
    return rows.with_columns(text=pl.when(may_be_cut & is_continued).then(None).otherwise(text))


def _by_name_or_content(rows: pl.DataFrame, name: str, content: str) -> pl.DataFrame:
    """An exact time beats an estimate. Of everything else the first known value is kept."""
    same = [*PAIR, content]
    details = [column for column in rows.columns if column not in (*same, name, "at", "approximate")]
    details = [column for column in details if rows[column].count()]
    named = (
        rows.filter(pl.col(name).is_not_null())
        .with_columns(pl.col(content, *details).first(ignore_nulls=True).over(*PAIR, name))
        .sort(~_is_timed, pl.col("approximate").is_not_null(), maintain_order=True)
        .unique([*PAIR, name], keep="first", maintain_order=True)
    )
    unnamed = rows.filter(pl.col(name).is_null())
    unnamed = unnamed.with_columns(pl.col(details).first(ignore_nulls=True).over(*same, "at"))
    unnamed = _each_time_once(unnamed, *same)
    unnamed = pl.concat(
        [
            unnamed.filter(_is_timed).join(named, on=[*same, "at"], how="anti", nulls_equal=True),
            unnamed.filter(~_is_timed).join(named, on=same, how="anti", nulls_equal=True),
        ]
    )
    return pl.concat([named, unnamed])


def _split(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Most pairs have one row and need no rule. A hash collision only sends a row the longer way."""
    repeated = rows.select(PAIR).hash_rows().is_duplicated()
    return rows.filter(~repeated), rows.filter(repeated)


def _each_time_once(rows: pl.DataFrame, *key: str) -> pl.DataFrame:
    rows = rows.unique([*key, "at"], keep="first", maintain_order=True)
    return rows.filter(_is_timed | ~_is_timed.any().over(key))
