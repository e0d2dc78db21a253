"""Small invented cases that several tests share."""

import numpy as np
import polars as pl

from shillscope.simulate.background import follow_graph


def write(folder, name, *lines):
    (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / name


def ring(prefix, followers=40, targets=20, at=None):
    """Each follower follows nine in ten of the targets. More followers only add rows."""
    arcs = [
        (f"{prefix}f{i}", f"{prefix}t{j}") for i in range(followers) for j in range(targets) if (i + j) % 10
    ]
    table = pl.DataFrame(arcs, ["follower_id", "followee_id"], orient="row")
    return table.with_columns(at=pl.lit(at)) if at else table


def ring_followers(prefix, followers=40):
    return {f"{prefix}f{i}" for i in range(followers)}


def background(at=None, accounts=1000):
    table = follow_graph(accounts, seed=3, follows_each=5).tables["follows"]
    return table.with_columns(at=pl.lit(at)) if at else table


def saved(folder, name, *tables):
    pl.concat(tables).write_csv(folder / name)
    return folder / name


def shuffled(table, seed=0):
    return table[np.random.default_rng(seed).permutation(table.height)]


def ids(workspace, label):
    return {row["id"] for row in workspace.query(f"MATCH (n:{label}) RETURN n.id AS id")}
