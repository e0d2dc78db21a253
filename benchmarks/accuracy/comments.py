"""The comments detector on real YouTube comments, with and without planted campaigns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import polars as pl
from sklearn.metrics import roc_auc_score

from benchmarks.common import AccuracyRow, data_folder
from shillscope.detectors.comments import PAPER, Settings, detect
from shillscope.detectors.comments.campaigns import FEW_ON_MANY, MANY_ON_FEW, MANY_ON_ONE
from shillscope.detectors.comments.corpus import read_corpus
from shillscope.detectors.comments.selection import rank_motifs
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detection
from shillscope.simulate.comments import Strategy, all_fans, campaign
from shillscope.simulate.scenario import Scenario
from shillscope_tables.kinds import conform

PEER = "text similarity alone: every group of near-copies by 4 or more accounts"

_STRATEGIES: dict[Strategy, str] = {
    "few_on_many": FEW_ON_MANY,
    "many_on_few": MANY_ON_FEW,
    "many_on_one": MANY_ON_ONE,
}


@dataclass(frozen=True)
class Flags:
    detection: Detection  # at default settings
    ours: set[str]
    paper: set[str]
    peer: set[str]

    def share(self, case: str, measure: str, accounts: Iterable[str], **target: float) -> AccuracyRow:
        of = set(accounts)
        ours, paper, peer = (len(flagged & of) / len(of) for flagged in (self.ours, self.paper, self.peer))
        return AccuracyRow(case, measure, ours, paper, peer, **target)


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    runs = [[*_real(seed), *_uci(seed), *_planted(seed)] for seed in seeds]
    return [_mean(rows) for rows in zip(*runs, strict=True)]


def youtube_2013() -> Scenario:
    table = pl.read_csv(data_folder() / "youtube-2013" / "comments.csv.gz", try_parse_dates=True)
    table = table.rename({"comment_id": "id", "author": "user_id", "video_id": "post_id", "published": "at"})
    return Scenario({"comments": conform("comments", table)})


def youtube_2013_labels(held_out: bool | None = None) -> tuple[set[str], set[str]]:
    """Spam accounts and look-alikes. Held-out ones wrote on none of the tuning videos: every second by id."""
    labels = pl.read_csv(data_folder() / "youtube-2013" / "labels.csv")
    if held_out is not None:
        comments = youtube_2013().tables["comments"]
        tuning = comments.filter(pl.col("post_id").rank("dense") % 2 == 1)["user_id"]
        labels = labels.filter(pl.col("author").is_in(tuning.to_list()) != held_out)
    return set(labels.filter(label="spam")["author"]), set(labels.filter(label="lookalike")["author"])


def select_motifs() -> tuple[list[str], list[str]]:
    """The motifs of the default settings, and those of `PAPER`."""
    real, (spam, lookalikes) = youtube_2013(), youtube_2013_labels(held_out=False)
    network = Network.from_tables(**real.tables)
    ranking = rank_motifs(network, _positions(network, spam), _positions(network, lookalikes), Settings())
    regular = set(real.accounts()).difference(*youtube_2013_labels())
    by_strategy: list[str] = []
    for seed, strategy in enumerate(_STRATEGIES):
        attack = campaign(real, strategy, seed, hours=6)
        network = Network.from_tables(**(real + attack).tables)
        planted = _positions(network, attack.planted["CommentSpammer"])
        best = rank_motifs(network, planted, _positions(network, regular), PAPER)["motif"]
        by_strategy += [motif for motif in best if motif not in by_strategy][:7]
    return ranking["motif"].head(21).to_list(), by_strategy


def _real(seed: int) -> list[AccuracyRow]:
    network = Network.from_tables(**youtube_2013().tables)
    flags, case = _flags(network, seed), "youtube-2013, model-labelled"
    rows = [flags.share(case, "all accounts flagged", network.user_ids, at_most=0.05)]
    for part, held_out in (("", None), (", held-out videos", True)):
        spam, lookalikes = youtube_2013_labels(held_out)
        rows.append(flags.share(case + part, "spam accounts flagged", spam, at_least=0.9))
        rows.append(flags.share(case + part, "look-alikes flagged", lookalikes, at_most=0.03))

    # What the motifs add, on the held-out accounts.
    spam, lookalikes = youtube_2013_labels(held_out=True)
    without = _spammers(network, detect(network, Settings(seed=seed, evidence="no_motifs")))
    for name, accounts in (("spam accounts", spam), ("look-alikes", lookalikes)):
        share = len(without & accounts) / len(accounts)
        rows.append(AccuracyRow("youtube-2013, held out, motifs switched off", f"{name} flagged", share))
    labelled = pl.DataFrame({"user": _positions(network, spam | lookalikes)})
    scores = labelled.join(flags.detection.scores, on="user", how="left").fill_null(0)
    truth = np.isin(scores["user"].to_numpy(), _positions(network, spam))
    for name, column in (
        ("number of accounts with similar text", "similar_accounts"),
        ("motif excess alone", "motif_excess"),
        ("whole score", "score"),
    ):
        auc = roc_auc_score(truth, scores[column])
        rows.append(
            AccuracyRow("youtube-2013, held out, spam against look-alikes", f"AUC of the {name}", auc)
        )
    return rows


def _uci(seed: int) -> list[AccuracyRow]:
    table = pl.concat(
        pl.read_csv(file, infer_schema=False).with_columns(post_id=pl.lit(file.stem))
        for file in sorted((data_folder() / "youtube-uci").glob("*.csv"))
    )
    at = pl.col("DATE").str.to_datetime("%Y-%m-%dT%H:%M:%S%.f", strict=False)
    comments = table.select("post_id", id="COMMENT_ID", user_id="AUTHOR", text="CONTENT", at=at)
    flags, spam = _flags(Network.from_tables(comments=comments), seed), set(table.filter(CLASS="1")["AUTHOR"])
    ours, paper, peer = (len(f & spam) / len(f) if f else None for f in (flags.ours, flags.paper, flags.peer))
    return [
        AccuracyRow("youtube-uci", "precision", ours or 0, paper, peer, at_least=0.9),
        flags.share("youtube-uci", "spam accounts flagged (most act alone)", spam),
    ]


def _planted(seed: int) -> list[AccuracyRow]:
    """Each strategy twice at once: with a link within six hours, and disguised, linkless, over 40 days."""
    real = youtube_2013()
    attacks = {
        (strategy, link): campaign(
            real,
            strategy,
            10 * seed + number,
            prefix=f"planted{number}-",
            link=link,
            pitch=seed + number,
            hours=6 if link else 40 * 24,
            disguised=not link,
        )
        for number, (strategy, link) in enumerate(product(_STRATEGIES, (True, False)))
    }
    fans = all_fans(real, seed)
    network = Network.from_tables(**sum(attacks.values(), real + fans).tables)
    flags, rows, named = _flags(network, seed), [], 0
    found = [
        (set(network.ids_of(f.members["spammer"])), f.details["strategy"]) for f in flags.detection.findings
    ]
    for (strategy, link), attack in attacks.items():
        accounts = attack.planted["CommentSpammer"]
        case = f"planted: {_STRATEGIES[strategy]}, {'link, 6 hours' if link else 'no link, 40 days'}"
        rows.append(flags.share(case, "spam accounts flagged", accounts, at_least=0.9))
        named += any(
            len(members & accounts) >= 0.9 * len(members | accounts) and given == _STRATEGIES[strategy]
            for members, given in found
        )
    rows.append(
        AccuracyRow("planted campaigns", "found as one, with the right strategy", named / len(attacks))
    )
    return rows + [
        flags.share(f"planted: {who}", "flagged", ids, at_most=0.03) for who, ids in fans.lookalikes.items()
    ]


def _flags(network: Network, seed: int) -> Flags:
    ours = detect(network, Settings(seed=seed))
    paper = detect(network, PAPER.model_copy(update={"seed": seed}))
    comments = read_corpus(network, Settings(seed=seed, min_length=25)).comments
    similar = comments.filter(pl.col("user").n_unique().over("group") >= 4)["user"].to_numpy()
    return Flags(ours, _spammers(network, ours), _spammers(network, paper), set(network.ids_of(similar)))


def _spammers(network: Network, detection: Detection) -> set[str]:
    return set(network.ids_of(detection.members("spammer")))


def _positions(network: Network, ids: Iterable[str]) -> np.ndarray:
    return network.user_ids.is_in(list(ids)).arg_true().cast(pl.Int32).to_numpy()


def _mean(rows: Sequence[AccuracyRow]) -> AccuracyRow:
    def mean(field: str) -> float | None:
        known = [value for row in rows if (value := getattr(row, field)) is not None]
        return float(np.mean(known)) if known else None

    row = rows[0]
    return AccuracyRow(
        row.case, row.measure, mean("ours") or 0, mean("paper"), mean("peer"), row.at_least, row.at_most
    )
