"""What the investigator reads: why a ring was reported, and what the data could not show."""

from shillscope.detectors.lockstep.blocks import Block
from shillscope.detectors.lockstep.crawl import MANY_LISTS, Crawl
from shillscope.detectors.lockstep.graph import Graph
from shillscope.detectors.lockstep.rings import Ring
from shillscope.detectors.result import Detail

EDGES = {
    "sharpness": "Those accounts share few other followers.",
    "gap": "Few accounts follow about {gap} of them: ordinary followers are below that gap, these above.",
    "fringe": "Few other accounts follow even two of those.",
    "parts": "It joins overlapping blocks that each stand apart.",
    "none": "It was not screened, so it may be an honest community.",
}
SIDES = {
    "direction": "",
    "first": "they followed first",
    "number": "they are the larger side",
    "alike": "their other follows are alike in number, as people's are not",
    "parts": "they are in each of the blocks that it joins",
    "collected": "they are the side whose lists were collected",
}
TIMINGS = {
    "unknown": "Without follow times, a starter pack would look the same.",
    "by target": "The follows came target by target, as orders are delivered.",
    "at once": "Most of the follows came within a few hours.",
    "batches": "Each followed in one sitting, but most of the accounts were created in batches.",
    "scattered": "The follows did not come in one sitting each, as a starter pack's do.",
    "ignored": "",
}
_STATISTICS = [
    "density",
    "camouflage",
    "fame",
    "reciprocity",
    "cohesion",
    "sharpness",
    "significance",
    "inwardness",
]


def summary(ring: Ring) -> str:
    block = ring.block
    shape = f" in {len(ring.steps)} overlapping groups" if len(ring.steps) > 1 else ""
    fame = "under 0.1%" if 0 < block.fame < 0.001 else f"{block.fame:.1%}"
    others = "the lists' other followers" if block.chosen_targets else "everyone else"
    sentences = [
        f"Possible follower ring: {len(block.followers):,} accounts{shape} each follow on average "
        f"{block.density:.0%} of the same {len(block.targets):,} accounts ({others}: {fame}) "
        f"and supply {ring.audience:.0%} of their {'collected ' if ring.audience_unknown else ''}followers."
    ]
    sentences.append(EDGES[ring.edge].format(gap=block.gap.at))
    if SIDES[ring.side]:
        sentences.append(
            f"{block.reciprocity:.0%} of the follows are returned; these accounts are taken for the "
            f"followers because {SIDES[ring.side]}."
        )
    return " ".join([*sentences, TIMINGS[ring.timing]]).strip()


def notes(crawl: Crawl, unjudged: int, undecided: int, spared: int) -> list[str]:
    found = []
    if unjudged and crawl.partial:
        found.append(f"{_limit(crawl)}, so there is not enough data on {unjudged:,} accounts.")
    elif unjudged:
        found.append(f"{unjudged:,} accounts got no score: the loaded follows say too little about them.")
    if undecided:
        found.append(
            f"Ring-like blocks left unjudged: {undecided:,}. Nothing shows which side did the following, or "
            "there is nobody to compare them with. Add follow times, profiles or other accounts' lists."
        )
    if spared:
        found.append(
            f"{spared:,} accounts follow in lockstep, but their times fit a starter pack: not flagged."
        )
    return found


def _limit(crawl: Crawl) -> str:
    lists = f"The follows look like the {crawl.shape} of {crawl.lists:,} accounts"
    if crawl.shape == "follower lists" or crawl.lists < MANY_LISTS:
        return f"{lists}. That can reveal a ring around them but can clear nobody"
    return f"{lists}. Whom the others follow was not seen"


def lead_summary(block: Block, reasons: list[str]) -> str:
    return (
        f"{len(block.followers):,} accounts each follow on average {block.density:.0%} of the same "
        f"{len(block.targets):,} accounts: {'; '.join(reasons)}."
    )


def figures(block: Block, graph: Graph) -> dict[str, Detail]:
    """The details that a lead has too."""
    out_degree, in_degree = graph.out.degree[block.followers], graph.into.degree[block.followers]
    return {
        "seeded_by": block.pattern,
        "followers": len(block.followers),
        "targets": len(block.targets),
        "out_degree_mean": float(out_degree.mean()),
        "out_degree_sd": float(out_degree.std()),
        "in_degree_mean": float(in_degree.mean()),
        "in_degree_sd": float(in_degree.std()),
        "gap_at": block.gap.at if block.gap.visible else 0,
        **{name: getattr(block, name) for name in _STATISTICS},
    }


def details(ring: Ring, graph: Graph) -> dict[str, Detail]:
    return {
        **figures(ring.block, graph),
        "shape": "staircase" if len(ring.steps) > 1 else "block",
        "seeds": ring.block.seeds,
        "step_followers": [len(step.rows) for step in ring.steps],
        "step_targets": [len(step.columns) for step in ring.steps],
        "step_density": [step.density for step in ring.steps],
        "audience_share": ring.audience,
        "edge_shown_by": ring.edge,
        "side_told_by": ring.side,
        "timing": ring.timing,
    }
