"""Aberrant linking: Hochbaum, Spaen and Velednitsky 2019, "Detecting Aberrant Linking Behavior"."""

from shillscope.detectors.description import Detector, Role

EVIDENCE = {
    "followers_in_farms": "share of its followers that are in a farm",
    "follows_into_farms": "farm members that it follows",
    "trust": "trust that reaches it from normal accounts (TrustRank; 1 is average)",
    "distrust": "how directly its follows lead to aberrant accounts (AntiTrustRank; 1 is average)",
}

DETECTOR = Detector(
    __name__,
    title="Link farm",
    method="Spreads what is known of some accounts along follows, with a Markov random field "
    "(Hochbaum et al., 2019).",
    innocent=(
        "A club, a class or a small language community also follows itself and is seldom followed by others. "
        "Check that the accounts already marked aberrant are rightly marked, and are not hijacked members of "
        "such a group."
    ),
    reads=("follows", "priors"),
    needs=("follows",),
    roles={"linker": Role("AberrantLinker", "link farm", "#7B4FB5")},
    query="farm",
    properties={"linking_mrf": float},
    evidence=EVIDENCE,
)

__getattr__ = DETECTOR.part
