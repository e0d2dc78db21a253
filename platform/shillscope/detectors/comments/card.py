"""
What makes a finding or a lead. A campaign is decided by `rules.py`, and its best rule is its points.
Anything else that is repeated is at most a lead, since honest people repeat things too.
"""

from dataclasses import replace

from shillscope.detectors.card import Card, Measure
from shillscope.detectors.comments import DETECTOR
from shillscope.detectors.description import FLAG_THRESHOLD

CAMPAIGN = Card(
    DETECTOR.title,
    {"rule": Measure(1, "a rule with a score of {:.2f} holds for it")},
    lead=FLAG_THRESHOLD,
    finding=FLAG_THRESHOLD,
    innocent=DETECTOR.innocent,
    collect="The other comments of these accounts.",
)

# `repetition.py` measures these. The first four are doublings: 8 messages, 4 posts and 40 letters count 0.
REPEATED = Card(
    "Repeated message",
    {
        "copies": Measure(1, "it is written so often", most=2),
        "repeats": Measure(0.5, "each account writes it again and again", most=2),
        "posts": Measure(1, "it is spread over many posts", most=1.5),
        "length": Measure(1.5, "it is too particular to be written alike by chance", most=1.5),
        "address": Measure(2, "it carries a link, handle, wallet or number"),
        "name": Measure(2, "it is a name that only such quiet accounts use, and always spell out"),
        "silence": Measure(2, "its writers say less else than others here do"),
        "at_home": Measure(-2.25, "it is in their own posts, where sharing is what people do"),
        "common": Measure(-10, "it is what the collection is about", most=0.3),
        "motifs": Measure(3, "its writers' network motifs stand out from other commenters'", most=0.5),
    },
    lead=3,
    innocent="People paste prayers, greetings, jokes and appeals, and a share button writes for them.",
    collect=(
        "Read the texts, and see where a link or a name leads. Then load these accounts' profiles and their "
        "comments elsewhere: accounts that were made for the purpose have no other life."
    ),
)
# Judged alike, and explained otherwise.
ALONE = replace(
    REPEATED,
    title="Account that repeats itself",
    innocent="A fan, a preacher or someone with a grievance may say one thing under every post.",
)
NAMED = replace(
    REPEATED,
    title="Repeated name",
    innocent="People name a person or a product that is in the news, or that the posts are about.",
)
