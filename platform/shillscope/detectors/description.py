"""All that the product knows of a detector. It is light, so that the CLI starts fast."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType
from typing import Any

# Every detector scores its flagged accounts at or above this, and all others below it.
FLAG_THRESHOLD = 0.5

# What a detector's folder provides besides its description, and in which file.
_PARTS = {
    "Settings": "settings",
    "PAPER": "settings",
    "require": "needs",
    "detect": "detection",
    "judge_in_parts": "in_parts",
    "pictures": "picture",
}


@dataclass(frozen=True)
class Role:
    """A part in a finding that puts a label on the account."""

    label: str
    legend: str  # what its colour means
    colour: str
    accused: bool = True  # otherwise the label alone makes nobody a suspect
    prominent: bool = False  # drawn larger, as the centre of its picture


@dataclass(frozen=True)
class Detector:
    package: str  # its folder's `__name__`
    title: str  # of one finding: "Follower ring"
    method: str  # a sentence on what it finds and how, with the credit
    innocent: str  # what to rule out before believing a flag
    reads: tuple[str, ...]  # tables of `Network`
    roles: Mapping[str, Role]  # members in other roles are only context
    evidence: Mapping[str, str]  # the numbers beside each score: name -> meaning
    needs: tuple[str, ...] = ()  # the tables that its `require` looks at, if not all that it reads
    query: str = "members"  # the saved query that draws a finding
    hedge: str = "Possible"  # goes before the title
    picture_columns: tuple[str, ...] = ()  # roles, or "post", from left to right
    properties: Mapping[str, type] = field(default_factory=dict)  # columns of its scores, written to :User
    # A detector that may judge the same rows -> the property with the share of our evidence that it saw.
    overlaps: Mapping[str, str] = field(default_factory=dict)
    figures_identify: bool = False  # its numbers are public, and all but name the account
    weak_lead_score: float | None = None  # an unflagged account that scores this much is shown as a weak lead

    @property
    def name(self) -> str:
        return self.package.rpartition(".")[2]

    @property
    def needed(self) -> tuple[str, ...]:
        return self.needs or self.reads

    @property
    def labels(self) -> dict[str, str]:
        return {name: role.label for name, role in self.roles.items()}

    @property
    def suspect_roles(self) -> list[str]:
        return [name for name, role in self.roles.items() if role.accused]

    @property
    def module(self) -> ModuleType:
        """Its package, with `Settings`, `PAPER`, `require(network, settings)` and `detect` likewise."""
        return import_module(self.package)

    def part(self, name: str) -> Any:
        """The package's `__getattr__`, which imports each part on first use."""
        if name not in _PARTS:
            raise AttributeError(f"module {self.package!r} has no attribute {name!r}")
        return getattr(import_module(f"{self.package}.{_PARTS[name]}"), name)
