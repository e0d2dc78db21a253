"""Campaigns and leads in an analyst's words."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from shillscope.detectors.card import Candidate
from shillscope.detectors.comments.addresses import ADDRESSES
from shillscope.detectors.result import Detail, Finding, Plot, Series
from shillscope.text import counted

FEW_ON_MANY = "few accounts on many posts"
MANY_ON_FEW = "many accounts on few posts each"
MANY_ON_ONE = "many accounts on one post"

# What a campaign pushes, in words, from the most telling kind to the least.
PUSHED = {
    "link": "a link",
    "wallet": "a wallet",
    "number": "a phone number",
    "handle": "a handle",
    "name": "a name",
    "script": "one conversation",
    "thread": "one thread",
    "wording": "one wording",
    "names": "no one thing",
}
_DID = {"thread": "played along", "names": "showed the same sign"}
_TOLD, _MOST_TOLD = 0.15, 3  # a measure is named if it gave this share of what the strongest did
_NAME_LENGTH = 60
_ITEMS = 20
_STEPS = {"minute": 60, "10 minutes": 600, "hour": 3600, "6 hours": 21_600, "day": 86_400, "week": 604_800}
_BARS = 120


def strategy(accounts: int, on_posts: np.ndarray) -> str:
    """The paper's three, from the number of accounts that commented on each post."""
    if on_posts.max() >= 0.8 * on_posts.sum():
        return MANY_ON_ONE
    few = len(on_posts) >= accounts and on_posts.sum() / accounts >= min(accounts, 4)
    return FEW_ON_MANY if few else MANY_ON_FEW


def weighed(
    messages: pl.DataFrame, candidate: Candidate, score: float, is_finding: bool, plotted: bool
) -> Finding:
    facts, card, points = _facts(messages, plotted), candidate.card, candidate.strongest()
    best = [name for name in points if points[name] >= _TOLD * max(points.values())][:_MOST_TOLD]
    reasons = "; ".join(f"{card.measures[name].words} (+{points[name]:.1f})" for name in best)
    what = (
        "spam, perhaps by several owners"
        if facts.details["pushes"] == "names"
        else f"a campaign of {facts.details['strategy']}"
    )
    judged = f": possibly {what}, because" if is_finding else ". It stands out because"
    tally = (
        f"That is {candidate.points:.1f} points with all other measures, and a flag takes {card.finding:.1f}."
    )
    details: dict[str, Detail] = {
        "rules": best,
        "rule_points": [round(points[name], 2) for name in best],
        "points": candidate.points,
    }
    return replace(
        facts,
        score=score,
        summary=f"{facts.summary}{judged} {reasons}. {tally}",
        details={**facts.details, **details},
    )


def lead(messages: pl.DataFrame, reasons: list[str], plotted: bool) -> Finding:
    facts, silent = _facts(messages, plotted, "repeated"), messages.filter("silent")["user"].n_unique()
    quiet = f", and {silent:,} of them wrote little else" if len(facts.members["spammer"]) > 1 else ""
    return replace(facts, summary=f"{facts.summary}{quiet}. It stands out because {'; '.join(reasons)}.")


def _facts(messages: pl.DataFrame, plotted: bool, did: str = "pushed") -> Finding:
    """Who wrote what, where and when. The summary is the start of a sentence."""
    accounts = np.unique(messages["user"].to_numpy())
    posts, on_posts = np.unique(messages.unique(["user", "post"])["post"].to_numpy(), return_counts=True)
    times = messages["at"].drop_nulls().to_numpy()
    times = times[np.isfinite(times)]
    kind, texts = _commonest(messages["kind"])[0], _examples(messages)
    details: dict[str, Detail] = {
        "strategy": strategy(len(accounts), on_posts),
        "pushes": kind,
        "comment_count": messages.height,
        "post_count": len(posts),
        "variant_count": messages["key"].n_unique(),
        "window_count": messages["window"].n_unique(),
        "link_share": round(1 - messages["reach"].null_count() / messages.height, 3),
    }
    if len(times):
        details["span_days"] = round(float(np.ptp(times)) / 86_400, 2)
    conduct = _DID.get(kind) or f"{did} {PUSHED[kind]}"
    return Finding(
        {"spammer": accounts},
        0,
        f"{counted(len(accounts), 'account')} {conduct} in {_whereabouts(messages, len(posts))}",
        details,
        _name(messages, kind, texts[0]),
        tuple(text[:500] for text in texts),
        tuple(posts[np.argsort(-on_posts, kind="stable")].tolist()),
        (_timeline(times),) if plotted and len(times) else (),
        tuple(_commonest(messages["item"])[:_ITEMS]),
    )


def _examples(messages: pl.DataFrame) -> list[str]:
    """The three commonest texts, from different templates where there are several."""
    texts = messages.group_by("key").agg(pl.col("text", "group").min(), pl.len())
    texts = texts.sort("len", "text", descending=[True, False])
    return texts.sort(~pl.col("group").is_first_distinct(), maintain_order=True)["text"].head(3).to_list()


def _commonest(values: pl.Series) -> list:
    counts = values.alias("value").drop_nulls().value_counts()
    return counts.sort("count", "value", descending=[True, False])["value"].head(_ITEMS).to_list()


def _name(messages: pl.DataFrame, kind: str, text: str) -> str:
    is_alone = messages["user"].n_unique() == 1
    if is_alone and kind not in ("link", "name"):  # one person's number or address may well be private
        text = re.sub(r"\S*[\d@]\S*", "…", text)
    elif kind in (*ADDRESSES, "name"):
        text = _commonest(messages.filter(kind=kind)["label"])[0]
    elif kind != "names" and 2 * messages["reach"].null_count() <= messages.height:
        text = _commonest(messages["reach"])[0]
    text = re.sub(r"\s+", " ", "".join(c for c in text if c.isprintable() or c.isspace())).strip()
    return text if len(text) <= _NAME_LENGTH else text[:_NAME_LENGTH].rsplit(" ", 1)[0] + "…"


def _whereabouts(messages: pl.DataFrame, posts: int) -> str:
    own = int(messages["at_home"].sum())
    if own == messages.height:
        return f"{counted(posts, 'post')} of their own"
    return f"{counted(messages.height, 'message' if own else 'comment')} on {counted(posts, 'post')}"


def _timeline(times: np.ndarray) -> Plot:
    unit = next((unit for unit, step in _STEPS.items() if np.ptp(times) <= _BARS * step), "week")
    steps, comments = np.unique(times // _STEPS[unit], return_counts=True)
    return Plot(
        "Campaign timeline",
        "When these comments were written: a tall mark is a burst, a long row of low ones a drip.",
        "time",
        f"comments per {unit}",
        (Series.sample("comments", steps * _STEPS[unit], comments, "flagged"),),
        kind="timeline",
    )
