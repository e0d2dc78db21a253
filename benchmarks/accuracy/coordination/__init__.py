"""The coordination detector on real collections, and on crews and honest crowds planted in two of them."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import polars as pl
from sklearn.metrics import roc_auc_score

from benchmarks.accuracy.coordination.cases import Cases, planted, real, shuffled, with_cases
from benchmarks.common import AccuracyRow, data_folder
from shillscope.detectors import coordination
from shillscope.detectors.coordination import chance, groups, networks, traces, trials
from shillscope.detectors.network import Network

PEER = "the 60-second rule (two accounts on one thing within 60 s, twice), on the same rows."

_SHUFFLES = 20

# Each takes one stage out.
_ABLATIONS = {
    "the outsiders' timing": (chance, "by_outsiders", lambda inside, *_: 0 * inside),
    "the thing's age": (chance.Ageing, "spread", lambda _, thing, *rest: np.full(len(thing), 1e6)),
    "the group's own delays": (trials, "_by_habit", lambda *_: 1.0),
    "telling a fading audience from a crew": (chance, "fades", lambda *_: False),
    "discounting a few outsiders": (chance, "_ENOUGH_OUTSIDERS", 1e-9),
    "rounded times": (chance, "_GRAINS", ()),
    "occasions": (trials, "SITTING", -1),
    "waves": (trials, "_LULL", 10**7),
    "recruiting before judging": (
        groups,
        "_recruit",
        lambda crew, _: replace(crew, members=np.union1d(crew.members, crew.bystanders())),
    ),
}


def flagged(network: Network) -> set[str]:
    return set(network.ids_of(coordination.detect(network, coordination.Settings()).members("member")))


def by_rule(network: Network, window: int = 60, min_weight: int = 2) -> set[str]:
    found = set()
    for trace in (traces.retweets(network), traces.items(network, "link"), traces.items(network, "hashtag")):
        pairs = networks.pairs(trace, network.n_users, window, min_weight, 10**8)
        found |= set(network.ids_of(np.union1d(pairs["source"], pairs["target"])))
    return found


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    return [*_same_second(), *_unlabelled(seeds[0]), *_planted(seeds[:3]), *_ablations(seeds[0])]


def same_second_accounts() -> set[str]:
    return set(pl.read_csv(data_folder() / "twitter15/same-second.csv", infer_schema=False)["user_id"])


def _same_second() -> Iterator[AccuracyRow]:
    network, bots = Network.from_tables(**real("twitter15")), same_second_accounts()
    detection = coordination.detect(network, coordination.Settings())
    ours, rule = set(network.ids_of(detection.members("member"))), by_rule(network)
    case = "twitter15, real"
    yield AccuracyRow(
        case,
        "same-second accounts flagged",
        len(ours & bots) / len(bots),
        peer=len(rule & bots) / len(bots),
        at_least=0.95,
    )
    yield AccuracyRow(
        case, "others flagged", len(ours - bots), peer=len(rule - bots), at_most=len(rule - bots) // 20
    )
    is_bot = network.user_ids.gather(detection.scores["user"]).is_in(bots)
    yield AccuracyRow(case, "AUC among the judged accounts", roc_auc_score(is_bot, detection.scores["score"]))
    # The labels come from a rule of 2 s and three posts, so that is the rule's best setting by construction.
    tuned = by_rule(network, 2, 3)
    case = "twitter15, the rule tuned on the labels (2 s, three times)"
    yield AccuracyRow(
        case, "same-second accounts flagged", len(ours & bots) / len(bots), peer=len(tuned & bots) / len(bots)
    )
    yield AccuracyRow(case, "others flagged", len(ours - bots), peer=len(tuned - bots))


def _unlabelled(seed: int) -> Iterator[AccuracyRow]:
    for name in ("twitter15", "weibo", "CooRTweet", "german-election"):
        network = Network.from_tables(**real(name))
        found = flagged(network)
        yield AccuracyRow(f"{name}, real", "accounts flagged", len(found), peer=len(by_rule(network)))
        mixed = (shuffled(network, seed + turn) for turn in range(_SHUFFLES))
        ours, rule = zip(*((flagged(each), by_rule(each)) for each in mixed), strict=True)
        case, measure = f"{name}, shuffled within each thing", f"shuffles of {_SHUFFLES} with no finding"
        yield AccuracyRow(case, measure, ours.count(set()), peer=rule.count(set()), at_least=19)
        if any(ours):
            share = sum(len(each & found) for each in ours) / sum(map(len, ours))
            yield AccuracyRow(case, "share of those flags that the real order gives too", share)


def shares(cases: Cases, found: set[str]) -> dict[str, float]:
    return {case: len(found.intersection(who)) / len(who) for case, (who, _) in cases.items()}


def _planted(seeds: Sequence[int]) -> Iterator[AccuracyRow]:
    for name in ("twitter15", "weibo"):
        caught = []
        for seed in seeds:
            crews, honest = planted(real(name)["retweets"], seed)
            network = with_cases(real(name), crews | honest)
            found = (flagged(network), by_rule(network), by_rule(network, 2, 3))
            caught.append([[*shares(crews | honest, each).values()] for each in found])
        for case, (ours, rule, tuned) in zip(crews | honest, np.mean(caught, axis=0).T.tolist(), strict=True):
            target = {"at_least": 0.9} if case in crews else {"at_most": 0.02}
            measure = f"flagged (2 s, three times: {tuned:.2f})"
            yield AccuracyRow(f"Planted in {name}: {case}", measure, ours, peer=rule, **target)


def _ablations(seed: int) -> Iterator[AccuracyRow]:
    crews, honest = planted(real("twitter15")["retweets"], seed)
    network = with_cases(real("twitter15"), crews | honest)
    known = same_second_accounts().union(*(accounts for accounts, _ in (crews | honest).values()))
    for stage, change in {"nothing": None, **_ABLATIONS}.items():
        with patch.object(*change) if change else nullcontext():
            found = flagged(network)
        case = f"Planted in twitter15, without {stage}" if change else "Planted in twitter15, every stage"
        wrong = [name for name, share in shares(crews, found).items() if share < 0.9]
        wrong += [name for name, share in shares(honest, found).items() if share > 0.02]
        measure = f"cases wrong ({'; '.join(wrong) or 'none'}), with {len(found - known)} unlabelled flags"
        yield AccuracyRow(case, measure, len(wrong))
