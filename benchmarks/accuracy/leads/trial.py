"""A planted attack, and whether a run would show it to anyone."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from shillscope.detectors import DETECTORS
from shillscope.detectors.network import Network
from shillscope.detectors.result import Finding
from shillscope.scoring import engine, settings

BEST = 10


@dataclass(frozen=True)
class Planted:
    tables: Mapping[str, pl.DataFrame]  # as `detect` takes them
    accounts: frozenset[str]


@dataclass(frozen=True)
class Shown:
    flagged: set[str]
    leads: list[tuple[Finding, set[str]]]  # best first, each with the accounts at issue

    def place_of(self, planted: frozenset[str]) -> int | None:
        """0 if half of them are flagged, else the rank of the first lead that is at least half theirs."""
        if 2 * len(self.flagged & planted) >= len(planted):
            return 0
        theirs = (2 * len(accounts & planted) >= len(accounts) for _, accounts in self.leads)
        return next((rank for rank, is_theirs in enumerate(theirs, 1) if is_theirs), None)

    def has(self, planted: frozenset[str]) -> bool:
        return self.place_of(planted) in range(BEST + 1)


def shown(tables: Mapping[str, pl.DataFrame], *detectors: str, **overrides: object) -> Shown:
    """By these detectors, or all, as a run scores them."""
    network = Network.from_tables(**tables)
    scored = engine.score(network, settings.resolve(detectors, {}, overrides))
    flagged = [each.members(*DETECTORS[name].suspect_roles) for name, each in scored.detections.items()]
    leads = [
        (lead, set(network.ids_of(lead.accounts(*DETECTORS[name].suspect_roles))))
        for name, own in scored.leads.items()
        for lead in own
    ]
    accused = set(network.ids_of(np.concatenate([np.empty(0, np.int32), *flagged])))
    return Shown(accused, sorted(leads, key=lambda pair: -pair[0].score))
