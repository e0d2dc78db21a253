"""The paper's pictures: spectral subspaces, a ring's adjacency block, and the out-degree distribution."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from shillscope.detectors.lockstep.paper.staircases import Step
from shillscope.detectors.lockstep.paper.subspaces import MIN_FOLLOWERS, MIN_FOLLOWS, Subspaces
from shillscope.detectors.result import Plot, Series

_MAX_ROWS, _MAX_COLUMNS = 60, 40
_OTHER_ROWS, _OTHER_COLUMNS = 15, 10


def subspace_plots(
    subspaces: Subspaces, followers: np.ndarray, targets: np.ndarray, labels: tuple[str, str]
) -> tuple[Plot, ...]:
    """The left and right subspace of the two vectors on which these accounts weigh the most."""
    spare = ((0, 0), (0, max(2 - subspaces.left.shape[1], 0)))
    left, right = np.pad(subspaces.left, spare), np.pad(subspaces.right, spare)
    rows, columns = np.isin(subspaces.followers, followers), np.isin(subspaces.followees, targets)
    i, j = np.sort(np.argsort(-(np.vstack([left[rows], right[columns]]) ** 2).sum(axis=0), kind="stable")[:2])
    plots = []
    for side, role, label, vectors, marked, asked, needed in (
        ("left", "followers", labels[0], left, rows, followers, f"{MIN_FOLLOWS} followees in the next plot"),
        ("right", "followees", labels[1], right, columns, targets, f"{MIN_FOLLOWERS} followers"),
    ):
        series = Series.split(vectors[:, i], vectors[:, j], marked, "other accounts", label, 1000)
        caption = "Most accounts lie around the origin; a block forms a ray, and a staircase forms pearls."
        if absent := len(asked) - marked.sum():
            caption += f" Not shown, for having under {needed}: {absent:,} of the {label}."
        axes = (f"{side} singular vector {number + 1}" for number in (i, j))
        plots.append(Plot(f"Spectral subspace of {role}", caption, next(axes), next(axes), series))
    return tuple(plots)


def block_plot(
    matrix: sparse.csr_array, followers: np.ndarray, targets: np.ndarray, steps: Sequence[Step] = ()
) -> Plot:
    """An even sample of the block's rows and columns, beside the outsiders that come closest to it."""
    position, count = np.zeros(len(targets)), np.zeros(len(targets))
    for number, step in enumerate(steps):
        position[step.columns] += number
        count[step.columns] += 1
    rows = _evenly(
        followers[np.concatenate([step.rows for step in steps])] if steps else followers, _MAX_ROWS
    )
    columns = _evenly(targets[np.argsort(position / np.maximum(count, 1), kind="stable")], _MAX_COLUMNS)
    other_rows = _commonest(matrix[:, columns].tocoo().row, followers, _OTHER_ROWS)
    other_columns = _commonest(matrix[rows].indices, targets, _OTHER_COLUMNS)
    y, x = matrix[np.append(rows, other_rows)][:, np.append(columns, other_columns)].nonzero()
    inside = (y < len(rows)) & (x < len(columns))
    return Plot(
        "Adjacency block",
        f"Each cell is a follow: {len(rows)} of the block's followers by {len(columns)} of its targets, "
        "then the outsiders with most links to them.",
        "followees",
        "followers",
        (
            Series("other follows", x[~inside].tolist(), y[~inside].tolist()),
            Series("follows in the block", x[inside].tolist(), y[inside].tolist(), "flagged"),
        ),
        kind="matrix",
    )


def degree_plot(out_degree: np.ndarray, followers: np.ndarray) -> Plot:
    everyone = np.unique(out_degree[out_degree > 0], return_counts=True)
    rest = np.delete(out_degree, followers)
    return Plot(
        "Out-degree distribution",
        "A ring's followers follow similar numbers of accounts, so removing them smooths the curve.",
        "accounts followed",
        "number of accounts",
        (
            Series.sample("all accounts", *everyone, "flagged"),
            Series.sample("without the rings", *np.unique(rest[rest > 0], return_counts=True)),
        ),
        log_x=True,
        log_y=True,
    )


def _evenly(accounts: np.ndarray, limit: int) -> np.ndarray:
    return accounts[np.linspace(0, len(accounts) - 1, min(len(accounts), limit)).round().astype(int)]


def _commonest(accounts: np.ndarray, excluded: np.ndarray, limit: int) -> np.ndarray:
    distinct, counts = np.unique(accounts[~np.isin(accounts, excluded)], return_counts=True)
    return distinct[np.argsort(-counts, kind="stable")[:limit]]
