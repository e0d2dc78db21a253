"""What a user can set."""

from typing import Literal, Self

from pydantic import Field, model_validator

from shillscope.detectors.settings import BaseSettings

_FALSE_DISCOVERY_RATE = 0.2


class Settings(BaseSettings):
    false_discovery_rate: float = Field(
        default=_FALSE_DISCOVERY_RATE, gt=0, le=0.5, description="Share of the flags that may be chance."
    )
    false_alarm_rate: float | None = Field(
        default=None,
        gt=0,
        le=0.25,
        description="If set, flag up to this share of honest accounts, however few buyers there are.",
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
        description="Flag what chance seldom gives, or as the paper does, 10% deviation either way.",
    )

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        # By value and not by what was given: stored settings name every field.
        if self.false_alarm_rate is not None and self.false_discovery_rate != _FALSE_DISCOVERY_RATE:
            raise ValueError("set false_discovery_rate or false_alarm_rate, not both")
        return self


PAPER = Settings(neighbours=100, estimator="mean", temporal_neighbours=True, rule="deviation")
