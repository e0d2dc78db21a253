"""Inflated follower counts, by an estimate from similar accounts (Aggarwal et al., 2018)."""

from shillscope.detectors.description import Detector, Role

# An account that stands out, but too little to be flagged, scores from this to just under the threshold.
WEAK_LEAD_SCORE = 0.49

EVIDENCE = {
    "times_estimate": "displayed followers over estimated followers",
    "estimate_low": "lower end of the estimate's 90% interval",
    "estimate_high": "upper end of the estimate's 90% interval",
    "spike_followers": "followers that came in abrupt bursts or were created in batches",
    "unfollow_entropy": "how evenly its unfollows cover the days, from 0 to 1",
    "honest_share": "share of honest accounts that stand out as far (a lead is 0.01 or less, by default)",
}

DETECTOR = Detector(
    __name__,
    title="Inflated followers",
    hedge="Possibly",
    method="Compares each displayed follower count with an estimate from similar accounts "
    "(Aggarwal et al., 2018), looks in its history for bursts, followers created in batches and bulk "
    "unfollowing, and weighs both against how often honest accounts show the same.",
    innocent=(
        "Fame from elsewhere, a viral post or a place on a list of suggested accounts all bring followers "
        "that a profile does not predict, and some honest accounts are flagged by chance. "
        "Anyone can buy followers for someone else."
    ),
    reads=("profiles", "snapshots", "follows", "unfollows", "posts"),
    needs=("profiles",),
    roles={"account": Role("InflatedFollowers", "inflated followers", "#F0B429", prominent=True)},
    query="neighbourhood",
    properties={"estimated_followers": int},
    figures_identify=True,
    evidence=EVIDENCE,
    weak_lead_score=WEAK_LEAD_SCORE,
)

__getattr__ = DETECTOR.part
