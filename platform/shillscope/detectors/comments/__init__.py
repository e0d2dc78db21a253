"""Comment spam campaigns, after O'Callaghan, Harrigan, Carthy and Cunningham (2012)."""

from shillscope.detectors.description import Detector, Role

EVIDENCE = {
    "similar_accounts": "other accounts that wrote nearly the same comment",
    "copies": "times that it wrote that comment",
    "wording": "letters in that comment, without links and repetition",
    "link_share": "share of those accounts that added a link or phone number",
    "motif_excess": "excess of spam-like motifs over its window's average, from 0 to 1",
}

DETECTOR = Detector(
    __name__,
    title="Comment campaign",
    method="Finds near-duplicate comments with signs of purpose, and their network motifs "
    "(O'Callaghan et al., 2012).",
    innocent=(
        "Fans repeat lyrics and jokes, supporters paste a text that a cause asked them to share, and "
        "moderators post stock replies. Read the comments, and check whether the accounts were hijacked."
    ),
    reads=("comments",),
    roles={"spammer": Role("CommentSpammer", "comment campaign", "#C2478D")},
    query="campaign",
    picture_columns=("spammer", "post"),
    evidence=EVIDENCE,
)

__getattr__ = DETECTOR.part
