"""Whatever might be something, with its measures. `card.py` weighs them."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from shillscope.detectors.card import Candidate
from shillscope.detectors.comments import wording
from shillscope.detectors.comments.addresses import ADDRESSES
from shillscope.detectors.comments.card import CAMPAIGN


def campaigns(flagged: pl.DataFrame, mentions: pl.DataFrame, item_ids: pl.Series) -> Iterator[Candidate]:
    """Worst first."""
    parts = _with_addresses(flagged, mentions, item_ids).partition_by("campaign") if flagged.height else []
    for part in sorted(parts, key=lambda part: (-_score(part), -part.height, part["key"].min())):
        yield _campaign(part)


def _campaign(messages: pl.DataFrame) -> Candidate:
    score, accounts = _score(messages), np.unique(messages["user"].to_numpy())
    return Candidate(
        CAMPAIGN, accounts, {"rule": score}, lambda _, drawn: wording.campaign(messages, score, drawn)
    )


def _score(messages: pl.DataFrame) -> float:
    return float(np.median(messages["score"].to_numpy()))


def _with_addresses(messages: pl.DataFrame, mentions: pl.DataFrame, item_ids: pl.Series) -> pl.DataFrame:
    reach = mentions.filter(pl.col("kind").is_in(ADDRESSES)).sort(pl.col("kind") != "link", "label", "link")
    reach = reach.unique("message", keep="first").select(
        "message", address="label", id="link:" + pl.col("link")
    )
    items = item_ids.to_frame("id").with_row_index("item")
    return messages.join(reach, on="message", how="left").join(items, on="id", how="left")
