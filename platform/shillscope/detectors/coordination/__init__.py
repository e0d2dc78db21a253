"""Accounts that act on the same things at the same moments, more often than chance allows."""

from shillscope.detectors.description import Detector, Role

EVIDENCE = {
    "together": "occasions on which it acted at the same moment as its group, or as its closest partner",
    "shared": "occasions on which it acted on a thing that they pushed, at any time",
    "gap_seconds": "its mean distance in time from them, when together",
    "rarity": "how rare that is by chance: 6 means once in a million",
    "first_share": "share of the group's bursts that it began",
}

DETECTOR = Detector(
    __name__,
    title="Coordinated group",
    hedge="Possibly a",
    method="Finds accounts that retweet, like, answer or post the same things at the same moments, more "
    "often than the timing of everyone else on those things, and the things' age, make likely.",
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
