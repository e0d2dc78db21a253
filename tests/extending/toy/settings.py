from shillscope.detectors.settings import BaseSettings


class Settings(BaseSettings):
    many: int = 100


PAPER = Settings()
