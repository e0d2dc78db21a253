"""What a user can set."""

from pydantic import Field

from shillscope.detectors.settings import BaseSettings


class Settings(BaseSettings):
    min_threads: int = Field(default=5, ge=2, description="Authors with fewer usable threads are not judged.")
    min_retweets: int = Field(default=5, ge=1, description="Threads with fewer timed retweets are left out.")
    max_chance: float = Field(
        default=0.0005,
        gt=0,
        lt=1,
        description="Flag an author if luck gives that many delivered batches at most this often.",
    )
    outliers: bool = Field(
        default=False,
        description="Also flag ND-Sync's outliers, whose threads are alike, as steady honest ones are.",
    )
    runs: int = Field(default=10, ge=1, le=1000, description="Outlier runs in ND-Sync's majority vote.")
    variance: float = Field(default=0.95, gt=0, le=1, description="Share of variance that its PCA keeps.")
    min_excess: float = Field(
        default=3.0,
        gt=0,
        description="Robust standard deviations above other authors at which threads are unusually alike.",
    )
    safeguards: bool = Field(
        default=True,
        description="Without them ND-Sync alone decides, uncorrected, and every outlier is flagged.",
    )


PAPER = Settings(min_threads=20, min_retweets=1, safeguards=False)
