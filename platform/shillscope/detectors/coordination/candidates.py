"""Whatever might be something, with its measures. Nobody is accused here."""

import sys

import numpy as np

from shillscope.detectors.card import Candidate
from shillscope.detectors.coordination import card
from shillscope.detectors.coordination.findings import Told
from shillscope.measures.chance import chance_shares


def in_step(groups: list[Told], rate: float) -> list[Candidate]:
    false = chance_shares(np.array([told.group.surprise for told in groups]), 1).clip(sys.float_info.min)
    return [
        Candidate(card.group(rate), told.group.crew.members, {"rarity": rarity}, told.finding)
        for told, rarity in zip(groups, (-np.log10(false)).tolist(), strict=True)
    ]
