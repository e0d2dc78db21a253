"""What a user can set."""

from pydantic import Field

from shillscope.detectors.settings import BaseSettings


class Settings(BaseSettings):
    min_threads: int = Field(default=5, ge=2, description="Authors with fewer usable threads are not judged.")
    min_retweets: int = Field(default=5, ge=1, description="Threads with fewer timed retweets are left out.")
    runs: int = Field(default=10, ge=1, le=1000, description="Outlier runs in the majority vote.")
    variance: float = Field(default=0.95, gt=0, le=1, description="Share of variance that the PCA keeps.")
    min_excess: float = Field(
        default=3.0,
        gt=0,
        description="Robust standard deviations by which an author must be more synchronised than the rest.",
    )
    safeguards: bool = Field(
        default=True,
        description="Apply the corrections against false alarms. Without them every outlier is flagged.",
    )


PAPER = Settings(min_threads=20, min_retweets=1, safeguards=False)
