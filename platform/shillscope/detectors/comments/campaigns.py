"""From pushed things to campaigns."""

import numpy as np
import polars as pl

from shillscope.detectors.comments.wording import PUSHED
from shillscope.measures.groups import components


def gather_campaigns(messages: pl.DataFrame, pushes: pl.DataFrame, min_copies: int) -> pl.DataFrame:
    """The flagged messages, each with its `campaign`, its `score`, and the thing that it mainly pushes."""
    pushes = pushes.with_columns(
        pl.col("kind").cast(pl.Enum(list(PUSHED))),
        node=pl.col("thing").rank("dense").cast(pl.Int32) - 1,
        accounts=pl.col("user").n_unique().over("thing"),
    )
    ranked = pushes.sort(
        "kind", -pl.col("score"), -pl.col("whole").cast(int), -pl.col("accounts").cast(int), "thing"
    )
    main = ranked.with_columns(pl.col("score").max().over("message")).unique("message", keep="first")
    campaign = _link_things(pushes, main, min_copies)[main["node"].to_numpy()]
    main = main.select("message", "kind", "label", "rules", "score", campaign=campaign)
    flagged = messages.join(main, on="message", maintain_order="left")
    return flagged.filter(pl.struct("user", "post").n_unique().over("campaign") >= min_copies)


def _link_things(pushes: pl.DataFrame, main: pl.DataFrame, min_copies: int) -> np.ndarray:
    """Things are one campaign if they are on one site, or one has most of the other's accounts."""
    sites = main.drop_nulls("site").select("node", other=pl.col("node").min().over("site"))
    sizes = main.group_by("node").len("mainly")
    members = pushes.select("node", "user", "kind", "accounts").unique().join(sizes, on="node")
    # An account that pushes a thousand things must not make a million pairs.
    largest = members.sort("accounts", "node").group_by("user").tail(3)
    overlaps = members.join(largest, on="user", suffix="_other").filter(
        pl.col("node") != pl.col("node_other")
    )
    overlaps = (
        overlaps.group_by(pl.exclude("user")).len("shared").sort("shared", "accounts_other", "node_other")
    )
    # A word that several sellers use must not join them, so two names need most of each other's accounts.
    both_names = (pl.col("kind") == "name") & (pl.col("kind_other") == "name")
    whole = pl.when(both_names).then(pl.max_horizontal("accounts", "accounts_other")).otherwise("accounts")
    is_remainder = pl.col("mainly") < min_copies
    joined = overlaps.unique("node", keep="last").filter((2 * pl.col("shared") > whole) | is_remainder)
    first, second = pl.concat([sites, joined.select("node", other="node_other")]).to_numpy().T
    return components(pushes["node"].n_unique(), first, second)
