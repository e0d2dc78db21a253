"""Scoring, as a pure function of tables and settings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from shillscope.detectors import DETECTORS, FLAG_THRESHOLD, Detector, levels
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection, Finding
from shillscope.detectors.settings import BaseSettings
from shillscope.errors import NotEnoughData
from shillscope.scoring import priors, risk, scores


@dataclass(frozen=True)
class Judgement:
    detection: Detection
    decides: np.ndarray | None = None  # the accounts whose earlier scores it replaces; None is everyone


# Asks one detector. None leaves its earlier scores as they are.
Judge = Callable[[Detector, Network, BaseSettings], Judgement | None]


@dataclass(frozen=True)
class Scored:
    accounts: pl.DataFrame  # a row for each position in the network: every detector's columns, and `risk`
    detections: dict[str, Detection]  # of the detectors that ran
    leads: dict[str, tuple[Finding, ...]]  # theirs, merged into one short list


def ask(detector: Detector, network: Network, settings: BaseSettings) -> Judgement | None:
    try:
        return Judgement(detector.module.detect(network, settings))
    except NotEnoughData:
        return None


def score(
    network: Network,
    settings: Mapping[str, BaseSettings],
    earlier: pl.DataFrame | None = None,
    judge: Judge = ask,
) -> Scored:
    """
    Run the detectors that `settings` names, in the registry's order, and combine their scores.

    `earlier` has the stored results by `user`, in `scores.stored_columns`. They stand for the detectors
    that do not run, in the shared priors and in `risk`.
    """
    chosen = [detector for name, detector in DETECTORS.items() if name in settings]
    if earlier is None:
        earlier = pl.DataFrame(schema={"user": pl.Int32, **scores.stored_columns(chosen)})
    accounts, detections = scores.for_everyone(network.n_users, earlier), {}
    for detector in chosen:
        seen = network
        if "priors" in detector.reads:
            seen = network.with_tables(priors=priors.with_flags(network.priors, accounts, detector.name))
        if judgement := judge(detector, seen, settings[detector.name]):
            detections[detector.name] = judgement.detection
            accounts = scores.updated(accounts, detector, judgement.detection, judgement.decides)
    highest = pl.max_horizontal(f"{name}_score" for name in DETECTORS)
    flagged = accounts.filter(highest >= FLAG_THRESHOLD)["user"].to_numpy()
    leads = levels.merged({name: each.leads for name, each in detections.items()}, flagged, DETECTORS)
    return Scored(risk.with_risk(accounts), detections, leads)
