"""The steps in order."""

import numpy as np
import polars as pl

from shillscope.detectors import levels
from shillscope.detectors.followers import EVIDENCE, card
from shillscope.detectors.followers.candidates import candidates, measured
from shillscope.detectors.followers.needs import require
from shillscope.detectors.followers.paper import steps
from shillscope.detectors.followers.picture import estimate_plot
from shillscope.detectors.followers.settings import Settings
from shillscope.detectors.followers.wording import chance_note
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection


def detect(network: Network, settings: Settings) -> Detection:
    profiles = require(network, settings)
    history = steps.temporal(network, profiles, settings)
    estimate, features = steps.estimated(network, profiles, history, settings)
    accounts = measured(profiles, history, estimate, settings)
    odd = candidates(accounts, settings)
    findings = levels.findings(odd)

    flagged = np.array([finding.members["account"][0] for finding in findings], np.int32)
    is_flagged = pl.Series(np.isin(accounts["user"].to_numpy(), flagged))
    stands_out = accounts["honest_share"] <= card.rate(settings)
    weak, flags = int((stands_out & ~is_flagged).sum()), accounts.filter(is_flagged)
    score = accounts["if_flagged"].zip_with(is_flagged, accounts["if_not"])
    is_noted = stands_out.any() and settings.rule == "calibrated"
    return Detection(
        accounts.select("user", score.alias("score"), "estimated_followers", *EVIDENCE),
        findings,
        {
            "accounts": len(accounts),
            "features": features,
            "expected_false_alarms": accounts["needed_share"][0] * len(accounts),
            "weak_leads": weak,
            "aggressive_accounts": int((accounts["aggressive_days"] > 0).sum()),
        },
        (chance_note(len(accounts), flags, weak, settings),) if is_noted else (),
        (estimate_plot(accounts, flags, "Flagged"),),
        levels.leads(odd, flagged),
    )
