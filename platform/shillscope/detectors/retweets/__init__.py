"""Bought retweets: ND-Sync (Giatsoglou, Chatzakou, Shah, Beutel, Faloutsos and Vakali, 2015)."""

from shillscope.detectors.description import Detector, Role

EVIDENCE = {
    "synchronicity": "share of pairs of its threads that match in size and timing",
    "excess": "how far that lies above other authors, in robust standard deviations",
    "outlier_votes": "share of the outlier runs that singled it out",
    "threads": "threads that could be judged",
    "regulars_share": "share of the retweets of its most alike threads that came from regulars",
}

DETECTOR = Detector(
    __name__,
    title="Bought retweets",
    hedge="Possibly",
    method="Finds authors whose retweet threads are unusually alike in size and timing "
    "(ND-Sync; Giatsoglou et al., 2015).",
    innocent=(
        "A feed that posts on a schedule to a steady audience, a fan club or staff who share everything, "
        "and relay bots all make threads alike. Someone other than the author may have paid."
    ),
    reads=("posts", "retweets"),
    roles={"author": Role("RetweetFraud", "bought retweets", "#E8731A", prominent=True)},
    query="retweeters",
    picture_columns=("retweeter", "post", "author"),
    evidence=EVIDENCE,
)

__getattr__ = DETECTOR.part
