"""Ratio profiles (the paper's equations 1 and 2) and their first two principal components."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from shillscope.detectors.comments.corpus import Corpus
from shillscope.detectors.comments.paper.motifs import count_motifs
from shillscope.detectors.comments.paper.windows import build_windows
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.comments.shapes import shape_names

_EPSILON = 4
_REFERENCE = 6000  # egos sampled for the windows' averages, beyond those asked for
_FEW = 10  # a window keeps about this many of them at least


@dataclass(frozen=True)
class Profiles:
    egos: pl.DataFrame  # `window`, `user`, `echoed`
    ratios: np.ndarray  # egos by motifs, from -1 (none) through 0 (the window's average) to 1


def profile_accounts(
    corpus: Corpus, wanted: np.ndarray, motifs: tuple[str, ...], settings: Settings, others: int | None = None
) -> Profiles:
    """Profiles of the `wanted` accounts in each of their windows, and of about so many `others`."""
    windows = build_windows(corpus)
    accounts = windows.accounts
    if accounts.is_empty():
        return Profiles(accounts, np.empty((0, len(motifs))))
    window = accounts["window"].rank("dense").fill_null(0).to_numpy()
    chance = np.clip(_FEW / np.bincount(window)[window], min((others or _REFERENCE) / accounts.height, 1), 1)
    chance[np.isin(accounts["user"].to_numpy(), wanted)] = 1
    egos = np.flatnonzero(np.random.default_rng([settings.seed, 1]).random(accounts.height) < chance)
    graph, weight = windows.graph(egos, settings.seed)
    counts = count_motifs(graph, accounts.height, weight, egos, settings.motif_budget, settings.seed)
    counts = counts[:, [shape_names().index(name) for name in motifs]]
    return Profiles(accounts[egos], ratio_profiles(counts, window[egos], 1 / chance[egos]))


def ratio_profiles(counts: np.ndarray, window: np.ndarray, stands_for: np.ndarray) -> np.ndarray:
    totals = np.zeros((window.max() + 1, counts.shape[1]))
    np.add.at(totals, window, counts * stands_for[:, None])
    average = totals[window] / np.bincount(window, stands_for)[window, None]
    return (counts - average) / (counts + average + _EPSILON)


def normalised(ratios: np.ndarray) -> np.ndarray:
    return ratios / np.maximum(np.linalg.norm(ratios, axis=1, keepdims=True), 1e-9)


def principal_components(ratios: np.ndarray) -> np.ndarray:
    """Each normalised profile's place on the first two principal components."""
    points = np.zeros((len(ratios), 2))
    if len(ratios):
        centred = normalised(ratios)
        centred -= centred.mean(axis=0)
        axes = np.linalg.eigh(centred.T @ centred)[1][:, :-3:-1]
        axes = axes * np.where(axes.sum(axis=0) < 0, -1, 1)  # more motifs lie right and up
        points[:, : axes.shape[1]] = centred @ axes
    return points


def motif_standing(profiles: Profiles, points: np.ndarray) -> pl.DataFrame:
    """
    For each echoed account, in its worst window: `motif_excess`, how far its ratios are above the average,
    and `outlying`, its distance in the plane from the accounts whose text nobody echoed.
    """
    echoed = profiles.egos["echoed"].to_numpy()
    excess = profiles.ratios.clip(0).mean(axis=1)
    ordinary = np.median(points[~echoed], axis=0) if not echoed.all() else np.zeros(2)
    egos = profiles.egos.with_columns(motif_excess=excess, outlying=np.linalg.norm(points - ordinary, axis=1))
    return egos.filter("echoed").group_by("user").agg(pl.col("motif_excess", "outlying").max())
