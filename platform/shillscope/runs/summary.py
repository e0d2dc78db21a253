"""What a run did."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from shillscope.answers import FileSummary

PART_ROWS = 4_000_000  # of a scan; judging so many follows takes under 2 GB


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
    cleared: int = 0  # accused in its findings, but cleared by a verdict and so not among `flagged`
    leads: int = 0  # that it has after this run, without the dismissed


@dataclass
class RunSummary:
    id: str | None  # None when nothing had changed, so that nothing ran
    detectors: list[DetectorSummary]
    leads: int = 0  # of all detectors, also those that did not run

    @property
    def failed(self) -> bool:
        return any(detector.status == "failed" for detector in self.detectors)


@dataclass
class ScanSummary:
    files: list[FileSummary]
    run: RunSummary
    scores: Path  # a folder of Parquet files, with a row for every account
