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
    method="Ranks accounts by their links to those known to be aberrant. It flags closed groups that hold "
    "known accounts, and accounts above a threshold that was tested on held-out priors. The Markov random "
    "field of Hochbaum et al. (2019) is recorded, but decides a flag only under the paper's labeling.",
    innocent=(
        "A club, a class or a small language community also follows itself and is seldom followed by others. "
        "Check that the accounts already marked aberrant are rightly marked, and are not hijacked members of "
        "such a group. An honest account can also be close to aberrant ones because they sought it out."
    ),
    reads=("follows", "priors"),
    needs=("follows",),
    roles={"linker": Role("AberrantLinker", "link farm", "#7B4FB5")},
    query="farm",
    properties={"linking_mrf": float},
    evidence=EVIDENCE,
)

__getattr__ = DETECTOR.part
