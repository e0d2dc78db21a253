"""What a user may choose about the linking detector."""

from typing import Literal

from pydantic import Field

from shillscope.detectors.settings import BaseSettings


class Settings(BaseSettings):
    tradeoff: float = Field(
        default=1.0,
        gt=0,
        le=1e9,
        description="The paper's normalised lambda: higher keeps accounts closer to their priors.",
    )
    attenuation: float = Field(
        default=0.85, gt=0, le=0.99, description="The chance that a random walk takes another step."
    )
    degree_prior_share: float = Field(
        default=0.1,
        gt=0,
        le=0.5,
        description="The share of accounts given a stand-in prior of each kind that the data lacks.",
    )
    labeling: Literal["validated", "farms", "modularity"] = Field(
        default="validated",
        description="Flag farms and all above a threshold tested on the priors; farms alone; or, as the "
        "paper does, all above the threshold of best modularity.",
    )
    min_precision: float = Field(
        default=0.9,
        ge=0.8,
        lt=1,
        description="Of the known accounts above the tested threshold, the share that must be aberrant.",
    )
    min_farm_size: int = Field(default=5, ge=4, description="The fewest accounts that make a farm.")


PAPER = Settings(labeling="modularity")
