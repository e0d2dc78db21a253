"""Products of the follow matrix with vectors that no one part holds. Each product is one shuffle."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import sparse

from shillscope.detectors.spread.data import Spread
from shillscope.detectors.spread.parts import Part, Parts, Tables, by, key

# By name, some vectors: a row for each, and a column for each of a part's nodes.
Vectors = Mapping[str, np.ndarray]

_SENT_AT_ONCE = 250_000


def as_table(vectors: Vectors) -> pl.DataFrame:
    return pl.DataFrame(
        pl.Series(name, each.T.astype(np.float32).ravel()).reshape((each.shape[1], len(each)))
        for name, each in vectors.items()
    )


def as_vectors(column: pl.Series) -> np.ndarray:
    return column.to_numpy().T.astype(np.float64)


@dataclass(frozen=True)
class Neighbours:
    """
    Each part has some `nodes`, with `key`, `name`, the numbers of `followers`, `following` and `partners`,
    and `weight_in` and `weight_out`. Their `ties` give each `other` end, as `follows` and `followed` weights.
    """

    parts: Parts

    @classmethod
    def of(cls, data: Spread, also: pl.DataFrame) -> "Neighbours":
        """All who have a link, and `also` the accounts with a `name` there, whose columns the nodes get."""
        count, also = data.parts_for(2 * data.rows["follows"]), also.with_columns(key=key("name"))

        def addressing(part: Part) -> Tables:
            weight = pl.col("weight").fill_null(1.0)
            follows, followed = (
                part[name].filter(weight.is_finite(), weight > 0) for name in ("follows", "followed")
            )
            ties = [
                follows.select(key="follower", other="followee", follows=weight, followed=0.0),
                followed.select(key="followee", other="follower", follows=0.0, followed=weight),
            ]
            names = part["accounts"].select("name", key="user")
            return {"ties": by("key", pl.concat(ties)), "names": by("key", names)}

        def indexing(part: Part) -> Tables:
            return _indexed(part, by("key", also).filter(pl.col("to") % count == part.number), count)

        return cls(data.follows.lists.deal(addressing, count).map(indexing).kept())

    def told(self, state: Parts) -> Parts:
        """Parts for `Heard`, from parts whose `vectors` are `as_table`."""

        def telling(part: Part) -> Iterator[Tables]:
            vectors, hearers = part["vectors"].with_columns(part["nodes"]["key"]), part["hearers"]
            for start in range(0, hearers.height or 1, _SENT_AT_ONCE):
                some = hearers.slice(start, _SENT_AT_ONCE)
                yield {"heard": vectors[some["node"]].with_columns(some["to"])}

        return self.parts.beside(self.parts.beside(state).deal(telling, self.parts.count))


class Heard:
    """The vectors of a part's nodes and of all their neighbours."""

    def __init__(self, part: Part) -> None:
        self.nodes, self._heard, ties = part["nodes"], part["heard"].sort("key"), part["ties"]
        ends, shape = (ties["node"].to_numpy(), ties["near"].to_numpy()), (len(self.nodes), len(self._heard))
        self.follows, self.followed = (
            sparse.csr_array((ties[side].to_numpy(), ends), shape) for side in ("follows", "followed")
        )

    def __getitem__(self, name: str) -> np.ndarray:
        """With a column for each of the matrices' columns."""
        return as_vectors(self._heard[name])

    def own(self, name: str) -> np.ndarray:
        return as_vectors(self._heard[name].gather(self.nodes["near"]))


def _indexed(part: Part, also: pl.DataFrame, count: int) -> Tables:
    ties = part["ties"].group_by("key", "other").sum().sort("key", "other")
    nodes = ties.group_by("key").agg(
        followers=(pl.col("followed") > 0).sum(),
        following=(pl.col("follows") > 0).sum(),
        partners=pl.len(),
        weight_in=pl.sum("followed"),
        weight_out=pl.sum("follows"),
    )
    counts = nodes.columns[1:]
    nodes = nodes.join(part["names"], on="key").join(
        also.drop("to"), on=["key", "name"], how="full", coalesce=True
    )
    nodes = nodes.with_columns(pl.col(counts).fill_null(0)).sort("key")
    near = pl.concat([nodes["key"], ties["other"]]).unique().sort()
    ties = ties.with_columns(
        node=nodes["key"].search_sorted(ties["key"]), near=near.search_sorted(ties["other"])
    )
    # A node hears itself too, so that no round needs more of the one before than its shuffle.
    hearers = pl.concat([ties.select("node", "other"), nodes.select(other="key").with_row_index("node")])
    hearers = by("other", hearers).select("node", pl.col("to") % count).unique().sort("to", "node")
    return {
        "nodes": nodes.with_columns(near=near.search_sorted(nodes["key"])),
        "ties": ties,
        "hearers": hearers,
    }
