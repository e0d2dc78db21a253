"""Real sets with their own labels."""

from statistics import mean

import polars as pl

from benchmarks.accuracy.comments import data
from benchmarks.accuracy.comments.flags import Flags, Peer, flags
from benchmarks.common import AccuracyRow


def measure(seed: int) -> tuple[list[AccuracyRow], Peer]:
    """The rows, and the peer's best settings on youtube-2013."""
    youtube_rows, peer = _youtube(seed)
    return [*_gambling(seed), *_live_chat(seed), *youtube_rows, *_uci(seed)], peer


def _gambling(seed: int) -> list[AccuracyRow]:
    case = "gambling-comments"
    scenario, spam = data.gambling(case)
    everyone, split = set(scenario.accounts()), data.campaigns(scenario, spam)
    found = flags(data.network_of(scenario), seed, (spam, everyone))
    tuning = set(split.filter("in_tuning")["user_id"])
    return [
        found.share(f"{case}, held-out campaigns", "recall", spam - tuning, at_least=0.85),
        found.precision(f"{case}, held-out campaigns", spam - tuning, everyone - tuning, at_least=0.95),
        found.share(f"{case}, tuning campaigns", "recall", tuning),
        found.share(case, "recall", spam, at_least=0.85),
        found.precision(case, spam, everyone, at_least=0.95),
        found.auc(case, spam, everyone),
        _by_campaign(found, case, split),
    ]


def _live_chat(seed: int) -> list[AccuracyRow]:
    case = "gambling-livechat"
    scenario, spam = data.gambling(case)
    everyone = set(scenario.accounts())
    found = flags(data.network_of(scenario), seed, (spam, everyone))
    return [
        found.share(case, "recall", spam, at_least=0.9),
        found.precision(case, spam, everyone, at_least=0.9),
        found.auc(case, spam, everyone),
    ]


def _youtube(seed: int) -> tuple[list[AccuracyRow], Peer]:
    case, scenario = "youtube-2013, model-labelled", data.youtube_2013()
    spam, lookalikes = data.youtube_2013_labels()
    found = flags(data.network_of(scenario), seed, (spam, spam | lookalikes))
    return [
        found.share(case, "recall", spam, at_least=0.9),
        found.share(case, "look-alikes flagged", lookalikes, at_most=0.03),
        found.share(case, "all accounts flagged", scenario.accounts(), at_most=0.05),
        found.auc(case, spam, spam | lookalikes),
        _by_campaign(found, case, data.campaigns(scenario, spam)),
        found.share(f"{case}, every second video", "recall", data.youtube_2013_labels(held_out=True)[0]),
    ], found.chosen


def _uci(seed: int) -> list[AccuracyRow]:
    scenario, spam = data.youtube_uci()
    everyone = set(scenario.accounts())
    found = flags(data.network_of(scenario), seed, (spam, everyone))
    return [
        found.share("youtube-uci", "recall (most act alone)", spam),
        found.precision("youtube-uci", spam, everyone, at_least=0.9),
        found.auc("youtube-uci", spam, everyone),
    ]


def _by_campaign(found: Flags, case: str, split: pl.DataFrame) -> AccuracyRow:
    """A few large campaigns carry plain recall, so here each weighs the same."""
    members = split.group_by("campaign").agg("user_id").filter(pl.col("user_id").list.len() >= 4)["user_id"]
    return found.row(
        case,
        f"mean recall of its {len(members)} campaigns of 4 or more",
        lambda flagged: mean(data.share(flagged, accounts) for accounts in members.to_list()),
    )
