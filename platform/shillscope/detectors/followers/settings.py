"""What a user can set."""

from typing import Literal

from pydantic import Field

from shillscope.detectors.settings import BaseSettings


class Settings(BaseSettings):
    false_alarm_rate: float = Field(
        default=0.01, gt=0, le=0.25, description="Share of honest accounts that may be flagged by chance."
    )
    neighbours: int = Field(default=50, ge=5, le=500, description="Similar accounts behind each estimate.")
    estimator: Literal["median", "mean"] = Field(
        default="median",
        description="The median of the neighbours' adjusted log counts, or the paper's mean of their counts.",
    )
    temporal_neighbours: bool = Field(
        default=False, description="Also choose neighbours by gains, spikes and unfollow entropy."
    )
    rule: Literal["calibrated", "deviation"] = Field(
        default="calibrated",
        description="Flag at the false-alarm rate, or as the paper does, at 10% deviation either way.",
    )


PAPER = Settings(neighbours=100, estimator="mean", temporal_neighbours=True, rule="deviation")
