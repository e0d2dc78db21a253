"""The registry of detectors. It imports none of them until one is asked for, so that the CLI starts fast."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from shillscope.errors import UsageError

# Every detector scores its flagged accounts at or above this, and all others below it.
FLAG_THRESHOLD = 0.5

# A ring's followees may be its victims.
LABELS_WITHOUT_SUSPICION = frozenset({"LockstepTarget"})


@dataclass(frozen=True)
class Detector:
    name: str
    reads: tuple[str, ...]  # tables of `Network`
    labels: Mapping[str, str]  # member role -> label; members in other roles are only context
    properties: tuple[str, ...] = ()  # columns of its scores that are written to :User by that name

    @property
    def module(self) -> ModuleType:
        """The package with `Settings`, `detect(network, settings)`, `EVIDENCE` and `INNOCENT`."""
        return import_module(f"{__name__}.{self.name}")

    @property
    def suspect_roles(self) -> list[str]:
        return [role for role, label in self.labels.items() if label not in LABELS_WITHOUT_SUSPICION]


# In running order: linking is last because the others' flags are its priors.
DETECTORS = {
    detector.name: detector
    for detector in (
        Detector("lockstep", ("follows",), {"follower": "LockstepFollower", "target": "LockstepTarget"}),
        Detector("retweets", ("posts", "retweets"), {"author": "RetweetFraud"}),
        Detector(
            "followers",
            ("profiles", "snapshots", "follows", "unfollows", "posts"),
            {"account": "InflatedFollowers"},
            ("estimated_followers",),
        ),
        Detector("comments", ("comments",), {"spammer": "CommentSpammer"}),
        Detector("linking", ("follows", "priors"), {"linker": "AberrantLinker"}, ("linking_mrf",)),
    )
}


def named(name: str) -> Detector:
    if name not in DETECTORS:
        raise UsageError(f"There is no detector {name!r}. Choose from {', '.join(DETECTORS)}.")
    return DETECTORS[name]
