"""Who is flagged with one stage taken out, or with ND-Sync put in."""

from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np

from shillscope.detectors.retweets import Settings, chance, delivery
from shillscope.detectors.retweets.paper import nd_sync
from shillscope.detectors.retweets.signs import RAREST, SIGNS, Sign
from shillscope.detectors.retweets.threads import Threads

_SAFEGUARDS: dict[str, Any] = {
    "the clock that slows at night": patch.object(delivery, "_waking_clock", lambda _: np.linspace(0, 1, 25)),
    "excusing waves that one account leads": patch.object(delivery, "_led", lambda *_: False),
    "asking that a rush's accounts return": patch.object(delivery, "_CREW_OVERLAP", 0),
    "less weight for accounts that come first": patch.object(delivery, "_MOST_IF_FIRST", 4),
}
_WEIGHTS: dict[str, Any] = {
    "counting different signs together": patch.object(chance, "_ANY_SIGN", 1 / RAREST),
    "weight for a repeated order": patch.object(chance, "_REPEAT_RARITY", 1),
    "the luck of real threads": patch.object(Sign, "lowest_rate", lambda *_: RAREST),
    "the rate among the other authors": patch.object(chance, "_rate_among_others", lambda *_: 0),
}


def flags(threads: Threads, parts: delivery.Parts) -> np.ndarray:
    return chance.judge(parts, threads.bounds).chance <= Settings().max_chance


def variants(threads: Threads) -> dict[str, np.ndarray]:
    parts = delivery.find_parts(threads)
    found = {"Every stage for batches": flags(threads, parts)}
    for name in dict.fromkeys(sign.name for sign in SIGNS):
        others = parts.strength * [sign.name != name for sign in SIGNS]
        found[f"Without the sign `{name}`"] = flags(threads, replace(parts, strength=others))
    for name, removed in (_SAFEGUARDS | _WEIGHTS).items():
        with removed:
            changed = delivery.find_parts(threads) if name in _SAFEGUARDS else parts
            found[f"Without {name}"] = flags(threads, changed)
    settings = Settings(outliers=True)
    sameness = nd_sync.compare(threads, settings, np.random.default_rng(0))
    assert sameness.outliers
    outlying = (sameness.outliers.votes > 0.5) & (sameness.excess >= settings.min_excess)
    return found | {
        "With ND-Sync as well (`outliers=true`)": flags(threads, parts) | outlying,
        "ND-Sync alone": outlying,
        "ND-Sync alone, without ROBPCA": sameness.excess >= settings.min_excess,
    }
