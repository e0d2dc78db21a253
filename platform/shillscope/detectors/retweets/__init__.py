"""Bought retweets: ND-Sync (Giatsoglou, Chatzakou, Shah, Beutel, Faloutsos and Vakali, 2015)."""

from shillscope.detectors.retweets.detection import detect
from shillscope.detectors.retweets.settings import PAPER, Settings

EVIDENCE = {
    "synchronicity": "share of pairs of its threads that match in size and timing",
    "excess": "how far that lies above other authors, in robust standard deviations",
    "outlier_votes": "share of the outlier runs that singled it out",
    "threads": "threads that could be judged",
    "regulars_share": "share of the retweets of its most alike threads that came from regulars",
}
INNOCENT = (
    "A feed that posts on a schedule to a steady audience, a fan club or staff who share everything, "
    "and relay bots all make threads alike. Someone other than the author may have paid."
)

__all__ = ["EVIDENCE", "INNOCENT", "PAPER", "Settings", "detect"]
