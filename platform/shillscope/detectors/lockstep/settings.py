"""The lockstep detector's settings."""

from pydantic import Field

from shillscope.detectors.settings import BaseSettings


class Settings(BaseSettings):
    min_followers: int = Field(default=10, ge=3, description="The fewest followers that make a ring.")
    min_targets: int = Field(default=5, ge=3, description="The fewest targets that make a ring.")
    components: int = Field(default=16, ge=2, le=64, description="Singular vectors searched for seeds.")
    rounds: int = Field(
        default=4, ge=1, le=50, description="Most searches, each without the follows of earlier finds."
    )
    threshold: float = Field(
        default=0,
        ge=0,
        le=1,
        description="Share of a block that a member must link to; 0 fits it to each block and account.",
    )
    degree_scaling: bool = Field(
        default=True, description="Take two-sided vectors of the matrix scaled by degree, not its raw SVD."
    )
    spectral_seeds: bool = Field(default=True, description="Seed from rays and pearls in the subspaces.")
    companion_seeds: bool = Field(
        default=True, description="Also seed from followees that share surprisingly many followers."
    )
    gaps: bool = Field(
        default=True, description="Also grow spectral seeds up to a gap, for sparse rings and narrow crawls."
    )
    timing: bool = Field(
        default=True, description="Spare those whose times show that they took a starter pack."
    )
    screening: bool = Field(
        default=True, description="Reject communities, celebrities' audiences and blocks with no clear edge."
    )


PAPER = Settings(
    min_followers=8,
    components=20,
    rounds=1,
    threshold=0.8,
    degree_scaling=False,
    companion_seeds=False,
    gaps=False,
    timing=False,
    screening=False,
)
