"""Comment spam campaigns, after O'Callaghan, Harrigan, Carthy and Cunningham (2012)."""

from shillscope.detectors.description import Detector, Role

EVIDENCE = {
    "similar_accounts": "other accounts that wrote nearly the same comment",
    "copies": "times that it wrote that comment",
    "wording": "letters in that comment, without links and repetition",
    "link_share": "share of those comments with a link, handle, wallet or phone number",
    "motif_excess": "excess of spam-like motifs over its window's average, 0 to 1; no part of the card",
}

DETECTOR = Detector(
    __name__,
    title="Comment campaign",
    method="Gives each comment or post points for signs of a scam, such as a hidden number, a pitch from "
    "templates or a staged thread, and takes points off for signs of innocence. Each finding names the signs "
    "that gave most. The network motifs of O'Callaghan et al. (2012) decide only where it says so.",
    innocent=(
        "Supporters paste a text and a link that a cause asked them to share, volunteers pass on a helpline, "
        "and people name a scam to warn of it. Read the comments, and check for hijacked accounts."
    ),
    reads=("comments", "post_texts", "shares", "posts", "names"),
    needs=("comments", "post_texts"),
    roles={"spammer": Role("CommentSpammer", "comment campaign", "#C2478D")},
    query="campaign",
    picture_columns=("spammer", "post"),
    evidence=EVIDENCE,
)

__getattr__ = DETECTOR.part
