"""How many flags change when one stage is taken away, or the motifs are added."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from benchmarks.accuracy.comments import data
from benchmarks.accuracy.comments.flags import spammers
from benchmarks.accuracy.comments.planted import strategies
from benchmarks.common import AccuracyRow
from shillscope.detectors.comments import Settings, detect
from shillscope.detectors.comments.corpus import Corpus, read_corpus
from shillscope.detectors.comments.detection import by_rules, by_script, campaigns_of
from shillscope.detectors.comments.rules import RULES, Rule
from shillscope.detectors.comments.things import read_mentions
from shillscope.simulate.scams import SCAMS, scam
from shillscope.simulate.scenario import Scenario

_MOTIFS = "with motifs (`evidence=all`)"


def measure(seed: int) -> list[AccuracyRow]:
    real = [data.gambling(name) for name in ("gambling-comments", "gambling-livechat")]
    real.append((data.youtube_2013(), data.youtube_2013_labels()[0]))
    attacks = [scam(data.background(), kind, 20 * seed + i, "planted-") for i, kind in enumerate(SCAMS)]
    attacks.append(sum(strategies(seed).values(), Scenario()))
    planted = ((data.background() + attack, set(attack.accounts())) for attack in attacks)
    rows = []
    for where, sets in (("three real sets", real), ("planted scams", planted)):
        total, changes = _changes(sets, Settings(seed=seed))
        measure = f"change in {total:,} spam accounts flagged"
        rows += [AccuracyRow(f"ablation, {where}: {stage}", measure, n) for stage, n in changes.items()]
    return rows


def _changes(sets: Iterable[tuple[Scenario, set[str]]], settings: Settings) -> tuple[int, Counter[str]]:
    total, changes = 0, Counter[str]()
    for scenario, spam in sets:
        whole, others = _variants(scenario, settings)
        total += len(whole & spam)
        changes.update({stage: len(flagged & spam) - len(whole & spam) for stage, flagged in others.items()})
    return total, changes


def _variants(scenario: Scenario, settings: Settings) -> tuple[set[str], dict[str, set[str]]]:
    network = data.network_of(scenario)
    corpus = read_corpus(network, settings)
    mentions, script = read_mentions(corpus.messages, network, settings.min_copies), by_script(corpus)

    def flagged(*found: pl.DataFrame, texts: Corpus = corpus) -> set[str]:
        return set(network.ids_of(campaigns_of(texts, list(found), settings)["user"].to_numpy()))

    def without(rule: Rule) -> set[str]:
        return flagged(by_rules(corpus, mentions, settings, tuple(r for r in RULES if r is not rule)), script)

    def only(kept: pl.Expr) -> set[str]:
        return flagged(by_rules(corpus, replace(mentions, rows=mentions.rows.filter(kept)), settings), script)

    pushes, is_name = by_rules(corpus, mentions, settings), pl.col("kind").is_in(["name", "names"])
    exact = settings.model_copy(update={"max_distance": 0.01})
    return flagged(pushes, script), {
        "without near-copies": spammers(network, detect(network, exact)),
        "without names": only(~is_name),
        "without addresses": only(is_name | (pl.col("kind") == "wording")),
        **{f"without the rule `{rule.name}`": without(rule) for rule in RULES},
        "without the rule `script`": flagged(pushes),
        _MOTIFS: spammers(network, detect(network, settings.model_copy(update={"evidence": "all"}))),
    }
