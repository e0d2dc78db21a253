"""What a user can set."""

from pydantic import Field

from shillscope.detectors.settings import BaseSettings


class Settings(BaseSettings):
    false_discovery_rate: float = Field(
        default=0.01,
        gt=0,
        le=0.5,
        description="The share of findings, and of a finding's members, that may be chance.",
    )


PAPER = Settings()  # the method is our own
