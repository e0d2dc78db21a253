"""What a user can set, and the paper's own choices."""

from typing import Literal

from pydantic import Field, field_validator

from shillscope.detectors.comments.shapes import shape_names
from shillscope.detectors.settings import BaseSettings

# Both selections are derived by `select_motifs` in benchmarks/accuracy/comments/motifs.py.
# The 21 best by information gain between real spam accounts and fans.
_AGAINST_FANS = (
    "ab-aW-cW-dW", "ab-aW-cW", "ab-cd-aW-bW-cW", "ab-aW-cW-cX", "aW-aX-bW", "ab-ac-aW-aX-bW", "ab-aW-bX-cW",
    "ab-aW-aX-cW", "ab-aW-aX", "ab-ac-ad-bc-aW", "ab-ac-bc-aW-bX", "ab-ac-aW-bX", "ab-ac-ad-aW",
    "aW-aX-bW-cW", "ab-ac-aW-aX-bW-bX-cW", "ab-ac-bc-aW-aX-bW", "ab-ac-aW", "ab-cd-aW-cW", "ab-ac-aW-bW-bX",
    "ab-aW-bW-cW-cX", "ab-ac-bW-cX",
)  # fmt: skip
# As in the paper, the 7 best between each strategy and regular accounts.
_BY_STRATEGY = (
    "ab-ac-ad-ae-bc-bd-be-cd-ce-de", "ab-ac-bc-aW-aX-bW", "ab-ac-ad-bc-bd-cd", "ab-ac-bc-aW",
    "ab-ac-ad-bc-bd-cd-aW", "ab-ac-ad-bc-bd-cd-aW-bW", "ab-ac-bc-aW-bX", "ab-ac-ad-bc-bd",
    "ab-ac-ad-bc-bd-aW", "ab-ac-ad-bc-bd-cW", "ab-aW", "ab-ac-bc", "ab-ac", "ab-ac-bW", "ab-ac-bd",
    "ab-ac-ad-bc", "ab-ac-aW-bW-cW", "ab-ac-ad-bc-bd-ce", "ab-ac-bd-aW-bW-cW-dW", "ab-ac-ad-bc-aW-bW-cW-dW",
    "ab-ac-aW-bW-cW-dW",
)  # fmt: skip


class Settings(BaseSettings):
    window_hours: float = Field(
        default=720, ge=0.01, le=1e6, description="Length of the windows in which motifs are counted."
    )
    min_length: int = Field(
        default=15, ge=3, le=1000, description="Texts with fewer letters and digits are not compared."
    )
    max_distance: float = Field(
        default=0.6, gt=0, le=0.7, description="Texts are similar below this Jaccard distance of 3-grams."
    )
    english_only: bool = Field(
        default=False, description="Drop English stop words and words in other scripts, as the paper does."
    )
    min_copies: int = Field(
        default=4, ge=2, description="Fewest pairs of an account and a post that make a campaign."
    )
    evidence: Literal["all", "no_motifs", "motifs"] = Field(
        default="no_motifs",
        description="What decides: the score card, the card and motifs (all), or motif outliers alone.",
    )
    motifs: tuple[str, ...] = Field(
        default=_AGAINST_FANS, min_length=1, description="The motifs in a profile, by name, such as ab-aW-bX."
    )
    motif_budget: int = Field(
        default=300_000,
        ge=1000,
        le=10**15,
        description="Steps for an account's motifs before they are sampled.",
    )

    @field_validator("motifs")
    @classmethod
    def _known(cls, motifs: tuple[str, ...]) -> tuple[str, ...]:
        if unknown := [name for name in motifs if name not in shape_names()]:
            raise ValueError(f"{unknown[0]!r} is not a motif; names look like ab-aW-bX")
        return tuple(dict.fromkeys(motifs))


PAPER = Settings(
    window_hours=6, min_length=25, english_only=True, min_copies=2, evidence="motifs", motifs=_BY_STRATEGY
)
