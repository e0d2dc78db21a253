"""What a run did."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass
class DetectorSummary:
    detector: str
    status: Literal["done", "skipped", "failed", "unchanged"]
    scored: int = 0
    flagged: int = 0
    findings: int = 0
    seconds: float = 0.0
    message: str | None = None  # why it was skipped or failed
    notes: list[str] = field(default_factory=list)


@dataclass
class RunSummary:
    id: str | None  # None when nothing had changed, so that nothing ran
    detectors: list[DetectorSummary]

    @property
    def failed(self) -> bool:
        return any(detector.status == "failed" for detector in self.detectors)
