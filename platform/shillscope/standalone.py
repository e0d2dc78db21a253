"""Running one detector on plain tables, with no database."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from shillscope import detectors
from shillscope.detectors.network import Network
from shillscope.detectors.result import Finding
from shillscope.scoring import settings as run_settings


@dataclass(frozen=True)
class Result:
    scores: pl.DataFrame  # `id`, `score`, `flagged` and the numbers behind the score; worst first
    findings: list[dict[str, Any]]  # `summary`, `score`, `members` (role -> ids), `name`, `texts`, `details`
    details: dict[str, Any]
    notes: list[str]
    leads: list[dict[str, Any]] = field(default_factory=list)  # as `findings`, best first; they accuse nobody

    @property
    def flagged(self) -> list[str]:
        return self.scores.filter("flagged")["id"].to_list()


def detect(detector: str, /, settings: Mapping[str, Any] | None = None, **tables: Any) -> Result:
    """
    Tables are Polars frames or dicts of columns, named by their kind. Times are datetimes or epoch seconds.

        detect("linking", {"tradeoff": 2}, follows=follows, priors=priors).flagged

    Raises `NotEnoughData` where a run would skip the detector.
    """
    chosen = detectors.named(detector)
    network = Network.from_tables(**tables)
    detection = chosen.module.detect(network, run_settings.build(detector, settings or {}))
    scores = detection.scores.select(
        network.user_ids.gather(detection.scores["user"]).alias("id"),
        "score",
        pl.col("user").is_in(detection.members(*chosen.suspect_roles)).alias("flagged"),
        *chosen.properties,
        *(name for name in chosen.evidence if name not in chosen.properties),
    )
    findings, leads = (
        [_with_ids(each, network) for each in found] for found in (detection.findings, detection.leads)
    )
    worst_first = scores.sort("score", "id", descending=[True, False])
    return Result(worst_first, findings, dict(detection.details), list(detection.notes), leads)


def _with_ids(finding: Finding, network: Network) -> dict[str, Any]:
    return {
        "summary": finding.summary,
        "score": finding.score,
        "members": {role: network.ids_of(accounts) for role, accounts in finding.members.items()},
        "name": finding.name,
        "texts": list(finding.texts),
        "details": dict(finding.details),
    }
