"""--since, --until and --around on a scan's parts. They leave what a run's pull would."""

from collections.abc import Callable
from dataclasses import replace

import polars as pl

from shillscope.detectors.layout import ACCOUNT_COLUMNS, LAYOUT
from shillscope.detectors.spread.parts import Part, Parts, Tables, place
from shillscope.errors import UsageError
from shillscope.runs.scope import Scope
from shillscope.scan import merging
from shillscope.scan.merging import Merged
from shillscope.store.pull import REFERENCE_ACCOUNTS

_TIMES = {"snapshots": "observed_at", "posts": "created_at", "post_texts": "created_at"}
_TIMES |= {name: "at" for name, columns in LAYOUT.items() if "at" in columns}
_ON_POSTS = {"posts": "author", "retweets": "user", "comments": "user", "likes": "user"}


def narrowed(data: Merged, scope: Scope, most: int) -> tuple[Merged, pl.Series | None]:
    """With --around, also the accounts in the neighbourhood, of which there may be `most`."""
    chosen = None
    if scope.around:
        chosen = _within(data.tables, _account(data, scope.around), scope.hops, most)
        data = replace(data, tables=_around(data.tables, chosen))
    if scope.is_timed:
        since, until = (moment.timestamp() if moment else None for moment in scope.window())

        def in_window(part: Part) -> Tables:
            return {name: _between(name, part[name], since, until) for name in part}

        data = replace(data, tables=data.tables.map(in_window).kept(), posts=data.posts.map(in_window))
    return data, chosen


def _between(name: str, table: pl.DataFrame, since: float | None, until: float | None) -> pl.DataFrame:
    if name not in _TIMES:
        return table
    inside = pl.col(_TIMES[name]).is_between(since or -float("inf"), until or float("inf"), closed="left")
    return table.filter(inside.fill_null(name == "posts"))  # a post without a time may still have a thread


def _account(data: Merged, name: str) -> str:
    def by_id(part: Part) -> pl.Series:
        columns = (column for table in part for column in part[table] if column.name in ACCOUNT_COLUMNS)
        return pl.concat(column.filter(column == name).head(1) for column in columns)

    def by_handle(part: Part) -> pl.Series:
        handle = pl.col("handle").str.strip_prefix("@").str.to_lowercase()
        return merging.table(part, "users").filter(handle == name.removeprefix("@").lower())["id"]

    found = _distinct(data.tables, by_id)
    found = found if len(found) else _distinct(data.given, by_handle)
    if len(found) != 1:
        cause = "Several accounts have the handle" if len(found) else "There is no account"
        raise UsageError(f"{cause} {name!r} in these files. Give --around an account's id.")
    return found[0]


def _distinct(parts: Parts, find: Callable[[Part], pl.Series]) -> pl.Series:
    return pl.concat(parts.collect(lambda part: find(part).drop_nulls().unique().alias("id"))).unique()


def _across(part: Part, known: pl.Series, *ways: tuple[str, str, str]) -> pl.Series:
    return pl.concat(
        part[name].filter(pl.col(one).is_in(known.implode()))[other] for name, one, other in ways
    )


def _within(tables: Parts, account: str, hops: int, most: int) -> pl.Series:
    """One hop is a follow either way, or a post that two accounts both touched."""
    to_posts = [(name, actor, "post") for name, actor in _ON_POSTS.items()]
    follows = [("follows", "follower", "followee"), ("follows", "followee", "follower")]

    def step(accounts: pl.Series) -> pl.Series:
        posts = _distinct(tables, lambda part: _across(part, accounts, *to_posts))
        back = [(name, "post", actor) for name, actor, _ in to_posts]

        def next_to(part: Part) -> pl.Series:
            found = pl.concat([_across(part, accounts, *follows), _across(part, posts, *back)])
            return found.drop_nulls().unique().head(most)  # so many are refused anyway

        return _distinct(tables, next_to)

    reached = pl.Series("id", [account])
    for _ in range(hops):
        reached = pl.concat([reached, step(reached)]).unique()
        if len(reached) >= most:
            raise UsageError(
                f"Over {most:,} accounts are within {hops} hops. Lower --hops, or leave out --around."
            )
    return reached


def _around(tables: Parts, chosen: pl.Series) -> Parts:
    """The chosen accounts' rows, the threads that they touched, and some other accounts to compare with."""
    actors = sum(tables.collect(lambda part: _actors(part).n_unique()))
    share = min(REFERENCE_ACCOUNTS / max(actors, 1), 0.5)

    def is_chosen(column: str) -> pl.Expr:
        return pl.col(column).is_in(chosen.implode())

    def is_reference(column: str) -> pl.Expr:
        return (place(column) < share * 2**32) & ~is_chosen(column)

    def touched(part: Part) -> pl.Series:
        written = part["posts"].filter(is_chosen("author") | is_reference("author"))
        return pl.concat([written["post"], part["retweets"].filter(is_chosen("user"))["post"]])

    threads = _distinct(tables, touched)

    def narrowing(part: Part) -> Tables:
        kept = {}
        for name in part:
            owner = next(column for column in ACCOUNT_COLUMNS if column in LAYOUT[name])
            keep = is_reference(owner) | is_chosen(owner) & (
                is_chosen("followee") if owner == "follower" else True
            )
            kept[name] = part[name].filter(
                pl.col("post").is_in(threads.implode()) if name == "retweets" else keep
            )
        return kept

    return tables.map(narrowing).kept()


def _actors(part: Part) -> pl.Series:
    return pl.concat(part[name][next(c for c in ACCOUNT_COLUMNS if c in LAYOUT[name])] for name in part)
