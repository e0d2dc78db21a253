"""Reasons, which say plainly how much of it chance could explain."""

from typing import Any

import numpy as np

from shillscope.detectors.followers.card import CONFIDENT
from shillscope.detectors.followers.history import Table
from shillscope.detectors.followers.picture import estimate_plot
from shillscope.detectors.followers.settings import Settings
from shillscope.detectors.result import Finding

_SIGNS = {
    "burst": "{:,.0f} followers came in abrupt bursts",
    "growth": "{:,.0f} followers came far faster than other accounts grow",
    "batch": "{:,.0f} followers were created in the same few weeks",
    "aggressive_days": "it unfollowed in bulk on {:,.0f} days",
}


def describe(accounts: Table, row: dict[str, Any], is_finding: bool, drawn: bool) -> Finding:
    own = accounts[int(accounts["user"].search_sorted(row["user"]))] if drawn else None
    return Finding(
        {"account": np.array([row["user"]], np.int32)},
        row["if_flagged"],
        _summary(row, is_finding),
        {
            "displayed_followers": round(row["followers"]),
            **{name: round(row[name]) for name in ("estimated_followers", "estimate_low", "estimate_high")},
            **{name: row[name] for name in ("chance_share", "decided_by") if is_finding},
            **{f"{name}_followers": round(row[name]) for name in ("burst", "growth", "batch")},
            "aggressive_days": round(row["aggressive_days"]),
        },
        plots=() if own is None else (estimate_plot(accounts, own, "This account", 500),),
    )


def _summary(row: dict[str, Any], is_finding: bool) -> str:
    count = (
        f"Shows {row['followers']:,.0f} followers where similar accounts have about "
        f"{row['estimated_followers']:,} (90% have {row['estimate_low']:,.0f} to {row['estimate_high']:,.0f})"
    )
    signs = " and ".join(words.format(row[name]) for name, words in _SIGNS.items() if row[name])
    if row["decided_by"] == "deviation":
        return f"{count}; the paper's rule flags a difference of 10%, which most honest accounts show."
    if not is_finding:
        odds = f"about 1 honest account in {1 / row['unexcused_share']:,.0f} stands out as far"
        return "; ".join(part for part in (count, signs, odds) if part) + "."
    if row["decided_by"] == "history":
        signs += ", without which it would not be flagged"
    if row["chance_share"] <= CONFIDENT:
        weight = "that is well beyond chance, so some may be bought"
    elif row["chance_share"] < 0.5:
        weight = f"some may be bought, but about {row['chance_share']:.0%} of flags this strong are chance"
    else:
        weight = "chance alone could explain most flags this strong"
    return "; ".join(part for part in (count, signs, weight) if part) + "."


def chance_note(accounts: int, flagged: Table, weak: int, settings: Settings) -> str:
    confident = (flagged["chance_share"] <= CONFIDENT).sum()
    note = f"Flagged {len(flagged):,} of {accounts:,} accounts"
    note += f", {confident:,} of them well beyond chance." if len(flagged) else "."
    if rate := settings.false_alarm_rate:
        expected = rate * accounts
        note += f" At a false-alarm rate of {100 * rate:g}%, chance alone may flag about {expected:,.0f}."
    elif confident < len(flagged):
        note += f" Chance may explain {max(flagged['chance_share']):.0%} of these flags."
    if weak:
        note += (
            f" Weak leads, which chance could explain and which get no label: {weak:,}. "
            "The saved query inflated-followers lists them."
        )
    return note
