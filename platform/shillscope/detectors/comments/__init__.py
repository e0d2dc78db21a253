"""Comment spam campaigns, after O'Callaghan, Harrigan, Carthy and Cunningham (2012)."""

from shillscope.detectors.comments.detection import EVIDENCE, INNOCENT, detect
from shillscope.detectors.comments.selection import rank_motifs
from shillscope.detectors.comments.settings import PAPER, Settings

__all__ = ["EVIDENCE", "INNOCENT", "PAPER", "Settings", "detect", "rank_motifs"]
