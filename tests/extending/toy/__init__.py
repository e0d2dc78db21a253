"""A detector by the recipe in docs/architecture.md: accounts that like far more posts than others."""

from shillscope.detectors.description import Detector, Role

DETECTOR = Detector(
    __name__,
    title="Like spree",
    method="Counts each account's likes.",
    innocent="Some people like everything.",
    reads=("likes",),
    roles={"liker": Role("SpreeLiker", "like spree", "#227766")},
    evidence={"likes": "posts that it liked"},
)

__getattr__ = DETECTOR.part
