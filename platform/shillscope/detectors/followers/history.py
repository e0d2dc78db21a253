"""Changes between an account's profile snapshots."""

import numpy as np
import polars as pl

from shillscope.detectors.network import Network

Table = pl.DataFrame

DAY = 86_400


def day_of(column: str) -> pl.Expr:
    return (pl.col(column) // DAY).cast(pl.Int64, strict=False)


def by_account(network: Network, table: Table, column: str) -> np.ndarray:
    """The column at the positions of the table's `user`, and NaN for all other accounts."""
    values = np.full(network.n_users, np.nan)
    values[table["user"].to_numpy()] = table[column].to_numpy()
    return values


def changes(network: Network, count: str) -> Table:
    """From each day's last snapshot to the next: `user`, `day`, `days`, `before` and `gain`, in order."""
    known = network.snapshots.filter(pl.col(count).is_finite(), pl.col(count) >= 0)
    daily = known.select("user", day=day_of("observed_at"), count=count).drop_nulls()
    daily = daily.filter(((pl.col("user").diff(-1) != 0) | (pl.col("day").diff(-1) != 0)).fill_null(True))
    steps = daily.with_columns(
        days=pl.col("day").diff(), before=pl.col("count").shift(), gain=pl.col("count").diff()
    )
    return steps.filter(pl.col("user").diff() == 0).drop("count")


def daily_gain(network: Network, count: str) -> np.ndarray:
    rates = changes(network, count).group_by("user").agg(rate=pl.col("gain").sum() / pl.col("days").sum())
    return by_account(network, rates, "rate")
