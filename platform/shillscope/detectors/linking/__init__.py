"""Aberrant linking: Hochbaum, Spaen and Velednitsky 2019, "Detecting Aberrant Linking Behavior"."""

from shillscope.detectors.linking.detection import EVIDENCE, INNOCENT, detect
from shillscope.detectors.linking.settings import PAPER, Settings

__all__ = ["EVIDENCE", "INNOCENT", "PAPER", "Settings", "detect"]
