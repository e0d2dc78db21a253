"""From messages with enough points to groups of them: by what they push, their wording or their thread."""

import numpy as np
import polars as pl
from polars import col

from shillscope.detectors.card import Card
from shillscope.detectors.comments.card import SIGNS, THREAD_SIGNS
from shillscope.detectors.comments.pushing import UNSURE
from shillscope.detectors.comments.wording import PUSHED
from shillscope.measures.groups import components

_LEAST_PART = 0.1  # in pushing a thing, for a message to be listed under it
_SPUN = 0.5


def gather(chosen: pl.DataFrame, pushes: pl.DataFrame, card: Card, min_copies: int) -> pl.DataFrame:
    """
    The `chosen` messages, each with its `campaign` and the `kind` and `label` of what holds that together.
    Those who are in none large enough are of the kind "names", in one for each strongest sign.
    """
    rows = chosen.select("message", "user", "post", "raid", "spun", "group")
    in_thread = pl.max_horizontal(THREAD_SIGNS) > 0
    shared = pl.concat(
        [
            pushes.filter(col("part") >= _LEAST_PART).join(rows, on="message"),
            chosen.filter(in_thread).select(
                *rows.columns, thing=pl.format("thread:{}", "thread"), kind=pl.lit("thread")
            ),
            chosen.filter("copied").select(
                *rows.columns, thing=pl.format("wording:{}", "group"), kind=pl.lit("wording")
            ),
        ],
        how="diagonal_relaxed",
    ).with_columns(
        col("kind").cast(pl.Enum(list(PUSHED))),
        node=col("thing").rank("dense").cast(pl.Int32) - 1,
        accounts=col("user").n_unique().over("thing"),
        # Any sentence has some word with a capital. That ties accounts together only if a crowd chants it.
        by_the_way=(col("kind") == "name") & (col("part") <= UNSURE) & (col("raid") == 0),
    )
    is_small = pl.struct("user", "post").n_unique().over("thing") < min_copies
    order = (
        is_small,
        "by_the_way",
        "kind",
        -col("part"),
        -col("whole").cast(int),
        -col("accounts").cast(int),
        "thing",
    )
    main = shared.sort(order, nulls_last=True).unique("message", keep="first", maintain_order=True)
    campaign = _link_things(shared, main, min_copies)[main["node"].to_numpy()]
    main = main.select("message", "user", "post", "label", col("kind").cast(pl.String), campaign=campaign)
    main = main.filter(is_large_enough(min_copies)).drop("user", "post")
    points = pl.concat_list(card.measures[name].weight * col(name) for name in SIGNS)
    grouped = chosen.join(main, on="message", how="left", maintain_order="left")
    # An account that is in a campaign needs no second place among the scattered.
    grouped = grouped.filter(col("campaign").is_not_null() | col("campaign").is_null().all().over("user"))
    strongest = points.list.arg_max().cast(pl.Int64).get(col("points").arg_max()).over("user")
    return grouped.with_columns(col("kind").fill_null("names"), col("campaign").fill_null(-1 - strongest))


def is_large_enough(min_copies: int) -> pl.Expr:
    return pl.struct("user", "post").n_unique().over("campaign") >= min_copies


def _link_things(pushes: pl.DataFrame, main: pl.DataFrame, min_copies: int) -> np.ndarray:
    """Things are one campaign if they share a site, a spun text, or most of one's accounts."""
    source = pl.coalesce("site", pl.when(col("spun") >= _SPUN).then(col("group").cast(pl.String)))
    sites = main.filter(source.is_not_null()).select("node", other=col("node").min().over(source))
    sizes = main.group_by("node").len("mainly")
    members = (
        pushes.filter(~col("by_the_way"))
        .select("node", "user", "kind", "accounts")
        .unique()
        .join(sizes, on="node")
    )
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
