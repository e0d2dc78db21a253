"""Findings in words and pictures, which say plainly how much of it chance could explain."""

from typing import Any

import numpy as np

from shillscope.detectors.followers.history import Table
from shillscope.detectors.followers.settings import Settings
from shillscope.detectors.result import Finding, Plot, Series

# A flag is confident when chance accounts for at most this share of the flags at least as strong.
CONFIDENT = 0.02

_PLOTTED_FINDINGS = 30
_SIGNS = {
    "burst": "{:,.0f} followers came in abrupt bursts",
    "growth": "{:,.0f} followers came far faster than other accounts grow",
    "batch": "{:,.0f} followers were created in the same few weeks",
    "aggressive_days": "it unfollowed in bulk on {:,.0f} days",
}


def describe(accounts: Table) -> tuple[Finding, ...]:
    flagged = accounts.filter("flagged").sort("score", descending=True, maintain_order=True)
    return tuple(
        Finding(
            {"account": np.array([row["user"]], np.int32)},
            row["score"],
            _summary(row),
            {
                "displayed_followers": round(row["followers"]),
                **{
                    name: round(row[name])
                    for name in ("estimated_followers", "estimate_low", "estimate_high")
                },
                "chance_share": row["chance_share"],
                "decided_by": row["decided_by"],
                "burst_followers": round(row["burst"]),
                "growth_followers": round(row["growth"]),
                "batch_followers": round(row["batch"]),
                "aggressive_days": round(row["aggressive_days"]),
            },
            plots=(estimate_plot(accounts, flagged[rank], "This account", 500),)
            if rank < _PLOTTED_FINDINGS
            else (),
        )
        for rank, row in enumerate(flagged.iter_rows(named=True))
    )


def _summary(row: dict[str, Any]) -> str:
    count = (
        f"Shows {row['followers']:,.0f} followers where similar accounts have about "
        f"{row['estimated_followers']:,} (90% have {row['estimate_low']:,.0f} to {row['estimate_high']:,.0f})"
    )
    signs = " and ".join(words.format(row[name]) for name, words in _SIGNS.items() if row[name])
    if row["decided_by"] == "deviation":
        return f"{count}; the paper's rule flags a difference of 10%, which most honest accounts show."
    if row["decided_by"] == "history":
        signs += ", without which it would not be flagged"
    if row["chance_share"] <= CONFIDENT:
        weight = "that is well beyond chance, so some may be bought"
    elif row["chance_share"] < 0.5:
        weight = f"some may be bought, but about {row['chance_share']:.0%} of flags this strong are chance"
    else:
        weight = "a weak lead, since chance alone could explain most flags this strong"
    return "; ".join(part for part in (count, signs, weight) if part) + "."


def chance_note(accounts: Table, settings: Settings) -> str:
    flagged, weak = accounts.filter("flagged"), accounts["weak_lead"].sum()
    confident = (flagged["chance_share"] <= CONFIDENT).sum()
    note = f"Flagged {len(flagged):,} of {len(accounts):,} accounts"
    note += f", {confident:,} of them well beyond chance." if len(flagged) else "."
    if rate := settings.false_alarm_rate:
        expected = rate * len(accounts)
        note += f" At a false-alarm rate of {100 * rate:g}%, chance alone may flag about {expected:,.0f}."
    elif confident < len(flagged):
        note += f" Chance may explain {max(flagged['chance_share']):.0%} of these flags."
    if weak:
        note += (
            f" Weak leads, which chance could explain and which get no label: {weak:,}. "
            "The saved query inflated-followers lists them."
        )
    return note


def estimate_plot(accounts: Table, marked: Table, label: str, limit: int = 1500) -> Plot:
    def points(table: Table) -> tuple[np.ndarray, np.ndarray]:
        return table["estimated_followers"].clip(1).to_numpy(), table["followers"].clip(1).to_numpy()

    others = accounts.gather_every(max(len(accounts) // limit, 1)).remove("flagged")
    return Plot(
        "Displayed against estimated followers",
        "Each point is an account; far above the diagonal, it shows more followers than similar ones have.",
        "Estimated followers",
        "Displayed followers",
        (
            Series.sample("Not flagged", *points(others), limit=limit),
            Series.sample(label, *points(marked), "flagged", limit=1000),
        ),
        log_x=True,
        log_y=True,
        diagonal=True,
    )
