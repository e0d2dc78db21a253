"""The rows that go into the graph: what each finding and lead rests on, and a sample around it."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import polars as pl

from shillscope.detectors import DETECTORS
from shillscope.detectors.spread.judging import Found
from shillscope.detectors.spread.parts import Part, Parts, Tables, place
from shillscope.scan import merging
from shillscope_loaders.source import Batch, Source
from shillscope_tables import derived, items
from shillscope_tables.kinds import EVENTS, SCHEMAS, conform

FORMAT = "excerpt"  # of its :Load record
# Beyond the evidence itself, so many rows of each kind are shared out among the findings' accounts,
_AROUND_ACCOUNTS, _FEWEST, _MOST = 40_000, 2, 200
# and so many among their posts and items.
_AROUND_THINGS, _MOST_A_THING = 100_000, 2000


@dataclass(frozen=True)
class _Wanted:
    accounts: pl.Series
    posts: pl.Series
    items: pl.Series
    writers: pl.Series  # accounts whose messages are evidence, wherever they wrote them

    @property
    def each_account(self) -> int:
        return min(max(_AROUND_ACCOUNTS // max(len(self.accounts), 1), _FEWEST), _MOST)

    @property
    def each_thing(self) -> int:
        return min(max(_AROUND_THINGS // max(len(self.posts) + len(self.items), 1), _FEWEST), _MOST_A_THING)


def of(given: Parts, findings: Mapping[str, Sequence[Found]]) -> Source:
    """As a file would give it, so that it takes the ordinary way into the graph."""
    wanted = _wanted(findings)
    # Each target's audience is counted first, so that all parts thin it alike.
    audiences = pl.concat(given.collect(partial(_audiences, wanted))).group_by("kind", "target").sum()
    events = given.map(partial(_events, wanted, audiences)).kept()
    named = events.collect(_named)
    accounts, posts = (
        pl.concat([own, *(each[end] for each in named)]).unique()
        for end, own in enumerate((wanted.accounts, wanted.posts))
    )
    described = given.map(partial(_described, wanted, accounts, posts)).kept()
    described.collect(lambda part: None)  # all at once, where a stream would take them in turn
    digest = hashlib.sha256("\n".join(wanted.accounts).encode())

    def batches() -> Iterator[Batch]:
        yield Batch({"users": conform("users", wanted.accounts.to_frame("id"))})  # whatever the sample holds
        for tables in described.beside(events).stream(lambda part: {kind: part[kind] for kind in part}):
            for table in tables.values():
                digest.update(table.hash_rows().sort().to_numpy().tobytes())
            yield Batch({kind: conform(kind, table) for kind, table in tables.items()})

    return Source("the scan's evidence", FORMAT, batches, digest.hexdigest)


def _wanted(findings: Mapping[str, Sequence[Found]]) -> _Wanted:
    def ids(*groups: Iterable[str]) -> pl.Series:
        return pl.Series(sorted(set().union(*groups)), dtype=pl.String)

    everything = [found for each in findings.values() for found in each]
    writers = (
        found.accounts(DETECTORS[name].suspect_roles)
        for name, each in findings.items()
        for found in each
        if "post_texts" in DETECTORS[name].reads
    )
    return _Wanted(
        ids(*(members for found in everything for members in found.members.values())),
        ids(*(found.posts for found in everything)),
        ids(*(found.items for found in everything)),
        ids(*writers),
    )


def _with_ends(wanted: _Wanted, part: Part, kind: str) -> pl.DataFrame:
    """An event's rows with `actor` and `target`, and whether each belongs to a finding."""
    event, rows = EVENTS[kind], merging.table(part, kind)
    rows = merging.with_followees(rows) if kind == "follows" else rows
    target = (
        items.identified(rows.select("item", "kind"))["item"] if kind == "shares" else rows[event.required[1]]
    )
    targets = {"User": wanted.accounts, "Post": wanted.posts, "Item": wanted.items}[event.target]
    return rows.with_columns(actor=event.required[0], target=target).with_columns(
        by_member=pl.col("actor").is_in(wanted.accounts.implode()),
        on_target=pl.col("target").is_in(targets.implode()),
    )


def _audiences(wanted: _Wanted, part: Part) -> pl.DataFrame:
    return pl.concat(
        _with_ends(wanted, part, kind)
        .filter("on_target")
        .group_by("target")
        .len()
        .with_columns(kind=pl.lit(kind))
        for kind in EVENTS
    )


def _events(wanted: _Wanted, audiences: pl.DataFrame, part: Part) -> Tables:
    """A pair's rows are taken or left together, so that a follow keeps its history."""
    luck, tables = place(pl.struct("actor", "target")) / 2**32, {}
    for kind, event in EVENTS.items():
        rows = _with_ends(wanted, part, kind).filter(pl.col("by_member") | pl.col("on_target"))
        sizes = audiences.filter(kind=kind).select("target", audience="len")
        rows = rows.join(sizes, on="target", how="left", maintain_order="left")
        each_target = wanted.each_account if event.target == "User" else wanted.each_thing
        tables[kind] = rows.filter(
            (pl.col("by_member") & pl.col("on_target"))
            | (pl.col("by_member") & (luck * pl.len().over("actor") < wanted.each_account))
            | (luck * pl.col("audience") < each_target).fill_null(False)
        ).select(*SCHEMAS[kind])
    return tables | {"posts": _own_posts(wanted, part)}


def _own_posts(wanted: _Wanted, part: Part) -> pl.DataFrame:
    """Members' posts: a sample, and all that share one of the findings' items."""
    posts = merging.table(part, "posts").filter(pl.col("author_id").is_in(wanted.accounts.implode()))
    shares = items.identified(derived.from_posts(posts))
    sharing = shares.filter(pl.col("item").is_in(wanted.items.implode()))["message_id"]
    most = (
        pl.when(pl.col("author_id").is_in(wanted.writers.implode()))
        .then(_MOST)
        .otherwise(wanted.each_account)
    )
    sampled = place("id") / 2**32 * pl.len().over("author_id") < most
    return posts.filter(sampled | pl.col("id").is_in(sharing.implode()))


def _named(part: Part) -> tuple[pl.Series, pl.Series]:
    """The accounts and the posts that the chosen events name."""
    ends: dict[str, list[pl.Series]] = {"User": [], "Post": [], "Item": []}
    for kind, event in EVENTS.items():
        ends["User"].append(part[kind][event.required[0]])
        ends[event.target].append(part[kind][event.required[1]])
    return pl.concat(ends["User"]).unique(), pl.concat(ends["Post"]).unique()


def _described(wanted: _Wanted, accounts: pl.Series, posts: pl.Series, part: Part) -> Tables:
    """Of an account that is no member, only the latest profile."""
    users = merging.table(part, "users").filter(pl.col("id").is_in(accounts.implode()))
    is_latest = pl.col("observed_at").eq_missing(pl.col("observed_at").max().over("id"))
    return {
        "users": users.filter(pl.col("id").is_in(wanted.accounts.implode()) | is_latest),
        "posts": merging.table(part, "posts").filter(pl.col("id").is_in(posts.implode())),
        "priors": merging.table(part, "priors").filter(pl.col("user_id").is_in(accounts.implode())),
    }
