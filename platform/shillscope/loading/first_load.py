"""
A large load into an empty workspace, through the import tool.

Each file's rows are merged with the earlier files' by the ordinary path's rules, a partition at a time.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

import polars as pl

from shillscope.loading.spool import Spool, partitions_of
from shillscope.progress import Advance
from shillscope.store import bulk_import, merges
from shillscope.store.access import Store
from shillscope.store.bulk_import import NewGraph
from shillscope_tables import derived, items
from shillscope_tables.kinds import EVENTS, Event
from shillscope_tables.merging import PAIR


def is_worthwhile(store: Store, spools: Sequence[Spool]) -> bool:
    rows = sum(spool.rows.total() for spool in spools)
    return not any(spool.needs_graph for spool in spools) and bulk_import.is_worthwhile(store, rows)


def load(store: Store, spools: Sequence[Spool], scratch: Path) -> Counter[Spool]:
    """Returns how many rows of each spool added something."""
    rows = sum(spool.rows.total() for spool in spools)
    with bulk_import.new_graph(store) as graph, store.progress.stage("Merging the files", rows) as advance:
        first = _FirstLoad(graph, spools, scratch, advance)
        first.accounts()
        first.posts()
        for event in EVENTS.values():
            first.events(event)
    return first.new


class _Merged:
    """The rows so far, which stand where the ordinary path asks the graph."""

    def __init__(self, *key: str) -> None:
        self._key = list(key)
        self.rows = pl.DataFrame()

    def add(self, rows: pl.DataFrame, merge: Callable[[pl.DataFrame], merges.Merge]) -> merges.Merge:
        """`merge` gets what is known of these rows' keys, in their columns."""
        if self.rows.is_empty():
            merged = merge(rows.clear())
            self.rows = merged.rows
            return merged
        merged = merge(
            self.rows.join(rows, on=self._key, how="semi", maintain_order="left").select(rows.columns)
        )
        self.rows = pl.concat(
            [self.rows.join(rows, on=self._key, how="anti", maintain_order="left"), merged.rows]
        )
        return merged


class _FirstLoad:
    def __init__(self, graph: NewGraph, spools: Sequence[Spool], scratch: Path, advance: Advance) -> None:
        self._graph, self._spools, self._advance = graph, spools, advance
        # For each file, the posts that its retweets imply and the shares that its messages make.
        self._implied = {spool: Spool(scratch / f"implied-{n}") for n, spool in enumerate(spools)}
        self._file_of = {implied: spool for spool, implied in self._implied.items()}
        self.new: Counter[Spool] = Counter()

    def accounts(self) -> None:
        priors = _Merged("user_id")
        for partition in self._partitions("priors", self._spools):
            for spool, rows in partition.items():
                self.new[spool] += priors.add(rows, partial(merges.priors, given=rows)).new
        known = priors.rows.rename({"user_id": "id", "confidence": "prior_confidence"}, strict=False)
        for partition in self._partitions("users", self._spools):
            users, snapshots = _Merged("id"), _Merged("id")
            for spool, rows in partition.items():
                seen = merges.observations(rows)
                merge_users = partial(merges.users, given=rows, only_fill=False)
                self.new[spool] += users.add(merges.storable(rows), merge_users).new
                self.new[spool] += snapshots.add(
                    seen, partial(merges.snapshots, given=seen, only_fill=False)
                ).new
            self._graph.add_nodes(
                "User", users.rows.join(known, on="id", how="left") if known.height else users.rows
            )
            known = known.join(users.rows, on="id", how="anti") if known.height else known
            owners = self._graph.nodes_of("User", snapshots.rows["id"])
            taken = self._graph.add_nodes("Snapshot", snapshots.rows.drop("id"))
            self._graph.add_edges("HAS_SNAPSHOT", pl.DataFrame({"source": owners, "target": taken}))
        if known.height:
            self._graph.add_nodes("User", known)

    def posts(self) -> None:
        for spool, implied in self._implied.items():
            for retweets in spool.parts("retweets"):
                implied.add_stored("posts", merges.implied_posts(retweets))
        for partition in self._partitions("posts", [each for pair in self._implied.items() for each in pair]):
            posts = _Merged("id")
            for spool, rows in partition.items():
                only_fill = spool in self._file_of
                merge = posts.add(
                    merges.storable(rows), partial(merges.posts, given=rows, only_fill=only_fill)
                )
                self.new[spool] += merge.new
                # An author whom a later file replaces is still an account.
                self._graph.nodes_of("User", merge.changed["author_id"].drop_nulls())
                implied = spool if only_fill else self._implied[spool]
                implied.add_stored("shares", merges.shares_of_posts(merge, rows))
            nodes = self._graph.add_nodes("Post", posts.rows.drop("author_id"))
            authored = pl.DataFrame({"author": posts.rows["author_id"], "target": nodes}).drop_nulls()
            authors = self._graph.nodes_of("User", authored["author"])
            self._graph.add_edges("POSTED", authored.select("target", source=authors))

    def events(self, event: Event) -> None:
        spools = [each for spool, implied in self._implied.items() for each in (implied, spool)]
        for partition in self._partitions(event.name, spools):
            edges = _Merged(*PAIR)
            for spool, rows in partition.items():
                if event.name == "comments":
                    self._implied[spool].add_stored("shares", derived.from_comments(rows))
                rows = items.identified(rows) if event.target == "Item" else rows
                actors, targets = rows.select(event.required[:2])
                given = rows.with_columns(
                    source=self._graph.nodes_of("User", actors),
                    target=self._graph.nodes_of(event.target, targets),
                )
                rows = event.as_stored(given)
                self.new[spool] += edges.add(rows, partial(merges.events, event, given=given, rows=rows)).new
            self._graph.add_edges(event.relationship, edges.rows)

    def _partitions(self, kind: str, spools: Sequence[Spool]) -> Iterator[Mapping[Spool, pl.DataFrame]]:
        for partition in partitions_of(spools, kind):
            yield partition
            self._advance(sum(rows.height for spool, rows in partition.items() if spool in self._implied))
