"""From the files' rows to the tables that detectors read, by the rules of a load, a part at a time."""

import math
from collections import Counter
from dataclasses import dataclass

import polars as pl

from shillscope.detectors.layout import LAYOUT, from_input_tables, in_layout
from shillscope.detectors.spread.data import weight
from shillscope.detectors.spread.parts import Part, Parts, Tables, by
from shillscope.scan.reading import Read
from shillscope.store import merges
from shillscope_tables.kinds import ENTITIES, REQUIRED, SCHEMAS, TIME, conform
from shillscope_tables.merging import last_known, only_if_true

_FEWEST_PARTS = 2
# Until they are merged, what files say of a post lies at the post's place, under these names.
_STATED, _IMPLIED = "stated posts", "implied posts"


@dataclass(frozen=True)
class Merged:
    given: Parts  # the input tables by account, with each post once; see `table`
    posts: Parts  # `posts` of `LAYOUT`, at their own place
    tables: Parts  # all of `LAYOUT`, by account


def merged(read: Read, part_rows: int) -> Merged:
    count = max(math.ceil(weight(read.rows) / part_rows), _FEWEST_PARTS)
    rows = read.deal(_addressed, count)
    posts = rows.only(_STATED, _IMPLIED).map(_merged_posts).kept()
    by_author = posts.deal(lambda part: {"posts": by(pl.coalesce("author_id", "id"), part["posts"])}, count)
    given = rows.only(*SCHEMAS).beside(by_author)
    dated = posts.map(
        lambda part: {"posts": _pulled({"posts": part["posts"].with_columns(text=None)})["posts"]}
    )
    return Merged(given, dated.kept(), given.map(_tables).kept())


def table(part: Part, kind: str, name: str | None = None) -> pl.DataFrame:
    """An input table with all its columns, though the files may have had none of its rows."""
    return conform(kind, part[name or kind] if (name or kind) in part else pl.DataFrame())


def counts(parts: Parts) -> Counter[str]:
    return sum(parts.collect(lambda part: Counter({name: part[name].height for name in part})), Counter())


def _addressed(kind: str, rows: pl.DataFrame) -> Tables:
    rows = rows.with_columns(pl.col(TIME).dt.truncate("1ms"))  # as the graph keeps them
    if kind == "posts":
        return {_STATED: by("id", rows)}
    addressed = {kind: by(REQUIRED[kind][0], rows)}
    if kind == "retweets" and {"author_id", "post_created_at"} & set(rows.columns):
        implied = merges.implied_posts(conform(kind, rows)).select("id", "author_id", "created_at")
        addressed[_IMPLIED] = by("id", implied)
    return addressed


def _merged_posts(part: Part) -> Tables:
    given = pl.concat(table(part, "posts", name) for name in (_IMPLIED, _STATED))  # the later ones win
    given = given.with_columns(approximate=only_if_true("approximate"))
    posts = merges.posts(merges.storable(given).clear(), given, only_fill=False).rows
    return {"posts": posts.join(last_known(given.select("id", *ENTITIES), "id"), on="id")}


def _tables(part: Part) -> Tables:
    given = {kind: table(part, kind) for kind in SCHEMAS}
    given["follows"] = with_followees(given["follows"])
    given["retweets"] = given["retweets"].drop("author_id", "post_created_at")
    tables = _pulled(given)
    # Its retweets name posts that are other parts' to describe.
    return tables | {"posts": tables["posts"].join(given["posts"], left_on="post", right_on="id", how="semi")}


def with_followees(follows: pl.DataFrame) -> pl.DataFrame:
    """An unfollow may name only the record of its follow."""
    if not follows["followee_id"].has_nulls():
        return follows
    named = pl.col("followee_id").first(ignore_nulls=True).over("follower_id", "record")
    return follows.with_columns(pl.col("followee_id").fill_null(named)).drop_nulls("followee_id")


def _pulled(given: Tables) -> dict[str, pl.DataFrame]:
    tables = from_input_tables(given)
    return {name: in_layout(name, tables[name]) for name in LAYOUT}
