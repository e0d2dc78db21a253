"""Accounts that act on the same things at the same moments, more often than chance allows."""

from shillscope.detectors.description import Detector, Role

EVIDENCE = {
    "together": "occasions in step with its group, or else with its closest partner",
    "shared": "occasions on the same things as they, in step or not",
    "gap_seconds": "mean seconds from them, when in step",
    "rarity": "estimated rarity by chance, in powers of ten (6 is once in a million)",
    "first_share": "share of the group's bursts that it began",
}

DETECTOR = Detector(
    __name__,
    title="Coordinated group",
    hedge="Possibly a",
    method="Finds accounts that retweet, like, answer or post the same things at the same moments, more "
    "often than the timing of everyone else on those things, the things' age and their own usual delays "
    "make likely.",
    innocent=(
        "Coordination is not yet deceit. A newspaper's editions, a party's branches, one person's scheduler "
        "and feed bots act together openly, and a large account's retweet wakes its followers. "
        "Check whether the accounts hide that they belong together."
    ),
    reads=("posts", "post_texts", "retweets", "likes", "comments", "shares"),
    needs=("post_texts", "retweets", "likes", "comments", "shares"),
    roles={"member": Role("Coordinated", "coordinated group", "#1F8A70")},
    query="coordinated",
    picture_columns=("member", "post", "beneficiary"),
    evidence=EVIDENCE,
    properties={"coordination_from_comments": float},
    overlaps={"comments": "coordination_from_comments"},
)

__getattr__ = DETECTOR.part
