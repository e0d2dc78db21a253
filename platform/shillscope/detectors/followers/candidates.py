"""How far each account stands out. Every weak lead is a candidate."""

from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from shillscope.detectors.card import Candidate
from shillscope.detectors.followers import card, wording
from shillscope.detectors.followers.calibration import calibrate, chance
from shillscope.detectors.followers.history import Table
from shillscope.detectors.followers.paper import spikes
from shillscope.detectors.followers.paper.features import Features
from shillscope.detectors.followers.paper.neighbourhood import REFERENCE_ACCOUNTS, Estimate
from shillscope.detectors.followers.settings import Settings
from shillscope.detectors.levels import is_finding
from shillscope.measures.chance import chance_shares


def measured(profiles: Table, history: Features, estimate: Estimate, settings: Settings) -> Table:
    """A row for each profile."""
    followers, count, rate = profiles["followers_count"].to_numpy(), estimate.count, card.rate(settings)
    notable = np.maximum(spikes.FEWEST_FOLLOWERS, card.SMALLEST_SPIKE_SHARE * followers)
    signs = {name: history[name] >= notable for name in ("burst", "growth", "batch")}
    signs["aggressive_days"] = history["aggressive_days"] > 0
    lists = profiles["listed_count"].drop_nulls()
    lists_known = 2 * len(lists) > len(profiles) and lists.n_unique() > 1
    calibration = calibrate(followers, estimate, np.any(list(signs.values()), axis=0), lists_known)
    alone, with_signs = chance(calibration.tail, estimate, signs.values(), rate)

    def unless(excused: np.ndarray, share: np.ndarray) -> np.ndarray:
        return np.where(excused, np.maximum(share, np.sqrt(rate)), share)

    alone = unless(followers - count < card.SMALLEST_SURPLUS, alone)
    by_profile = unless(_famous(profiles), alone)
    honest_share = unless(followers <= count, np.minimum(by_profile, with_signs))
    chance_share = chance_shares(-np.log(honest_share), len(profiles))
    discovered = (chance_share <= settings.false_discovery_rate).mean()
    needed = settings.false_alarm_rate or min(rate, settings.false_discovery_rate * discovered)
    decided_by = np.where(by_profile > np.maximum(needed, honest_share), "history", "profile")
    columns = {
        "user": profiles["user"],
        "followers": followers,
        "estimated_followers": count.astype(np.int64),
        "times_estimate": followers / np.maximum(count, 1),
        "estimate_low": np.floor(calibration.low),
        "estimate_high": np.ceil(calibration.high),
        "spike_followers": np.rint(np.fmax(history["burst"], history["batch"])),
        "unfollow_entropy": history["unfollow_entropy"],
        "honest_share": honest_share,
        "unexcused_share": np.minimum(honest_share, alone),  # if fame were no excuse
        "chance_share": chance_share,
        "needed_share": needed,
        "deviation": np.abs(followers - count) - card.PAPERS_DEVIATION * followers,
        "decided_by": decided_by if settings.rule == "calibrated" else settings.rule,
        **card.scores(honest_share, chance_share, settings),
        **{name: np.where(sign, history[name], 0) for name, sign in signs.items()},
    }
    return pl.DataFrame(columns, nan_to_null=True)


def candidates(accounts: Table, settings: Settings) -> list[Candidate]:
    """Strongest first."""
    is_odd = pl.col("unexcused_share") <= max(card.rate(settings), card.WEAK_LEAD_RATE)
    odd = accounts.filter(is_odd if settings.rule == "calibrated" else pl.col("deviation") > 0)
    judged_by, found = card.card(settings), []
    for row in odd.sort("if_flagged", descending=True, maintain_order=True).iter_rows(named=True):
        measures, doubts = card.weighed(row, settings)
        describe = partial(wording.describe, accounts, row)
        found.append(Candidate(judged_by, np.array([row["user"]], np.int32), measures, describe, doubts))
    judged_by = card.card(settings, (each.points for each in found if not is_finding(each)))
    return [replace(each, card=judged_by) for each in found]


def _famous(profiles: Table) -> np.ndarray:
    celebrity, verified = (profiles[name].fill_null(False).to_numpy() for name in ("celebrity", "verified"))
    peers = verified.mean() * min(len(profiles), REFERENCE_ACCOUNTS)
    return celebrity | (verified & (peers < card.FEWEST_VERIFIED_PEERS))
