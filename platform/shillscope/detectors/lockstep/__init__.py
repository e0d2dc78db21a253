"""
Groups of followers that follow the same group of followees: Jiang et al. 2014, "Inferring Strange Behavior
from Connectivity Pattern in Social Networks".
"""

from shillscope.detectors.description import Detector, Role

EVIDENCE = {
    "ring_share": "share of a ring's targets that it follows",
    "ring_focus": "share of its follows that go to that ring's targets",
    "ring_audience": "share of its followers that belong to a ring that targets it",
    "following": "accounts that it follows",
    "followed_by": "accounts that follow it",
}

DETECTOR = Detector(
    __name__,
    title="Follower ring",
    method="Finds groups that follow the same accounts and stand sharply apart from their other followers. "
    "Spectral subspaces (Jiang et al., 2014) and shared followers only suggest where to look.",
    innocent=(
        "People who took the same starter pack or follow list also follow in lockstep, and only follow times "
        "tell them apart. So do hijacked accounts, and accounts that were collected for being alike. Where "
        "every follow is returned, check which side is which. Targets may be victims."
    ),
    reads=("follows", "profiles"),
    needs=("follows",),
    roles={
        "follower": Role("LockstepFollower", "ring follower", "#C8372D"),
        "target": Role(
            "LockstepTarget", "ring target, perhaps a victim", "#8EC9F0", accused=False, prominent=True
        ),
    },
    query="ring",
    picture_columns=("follower", "target"),
    evidence=EVIDENCE,
)

__getattr__ = DETECTOR.part
