"""The registry of detectors."""

from importlib import import_module

from shillscope.detectors.description import FLAG_THRESHOLD, Detector
from shillscope.errors import UsageError

__all__ = ["DETECTORS", "FLAG_THRESHOLD", "Detector", "named"]

# A folder each, in running order: linking is last because the others' flags are its priors.
_FOLDERS = (
    "lockstep",
    "retweets",
    "followers",
    "comments",
    "coordination",
    "linking",
)

DETECTORS: dict[str, Detector] = {name: import_module(f"{__name__}.{name}").DETECTOR for name in _FOLDERS}


def named(name: str) -> Detector:
    if name not in DETECTORS:
        raise UsageError(f"There is no detector {name!r}. Choose from {', '.join(DETECTORS)}.")
    return DETECTORS[name]
