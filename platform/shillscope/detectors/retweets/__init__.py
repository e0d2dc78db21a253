"""Bought retweets: the delivered part of a thread, and on request ND-Sync (Giatsoglou et al., 2015)."""

from shillscope.detectors.description import Detector, Role

EVIDENCE = {
    "delivered_threads": "threads with a batch of retweets that looks delivered",
    "threads": "threads that could be judged",
    "surprise": "how rarely luck gives an author that many: 3 is once in 1,000, 6 once in a million",
    "regulars_share": "share of those batches that came from the same accounts each time",
    "synchronicity": "share of pairs of its threads that match in size and timing (context, by default)",
    "excess": "how far that lies above other authors, in robust standard deviations (context, by default)",
    "outlier_votes": "share of ND-Sync's outlier runs that singled it out (empty unless they were asked for)",
}

DETECTOR = Detector(
    __name__,
    title="Bought retweets",
    hedge="Possibly",
    method="Finds authors whose posts get batches of retweets that start or stop as people's do not, more "
    "often than other authors' posts do. A batch counts for more if its accounts return post after post, or "
    "retweet no other author. ND-Sync (Giatsoglou et al., 2015) decides only where a finding says so.",
    innocent=(
        "The author may be a victim: anyone can order retweets for someone else's posts, and botnets retweet "
        "strangers as cover. Staff or fans who share on cue, relay bots, paid promotion by the platform and "
        "posts deleted while still spreading leave the same marks."
    ),
    reads=("posts", "retweets"),
    roles={"author": Role("RetweetFraud", "bought retweets", "#E8731A", prominent=True)},
    query="retweeters",
    picture_columns=("retweeter", "post", "author"),
    evidence=EVIDENCE,
)

__getattr__ = DETECTOR.part
