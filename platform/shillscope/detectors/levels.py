"""From points to a finding, a lead or nothing. No other code decides that."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import cast

import numpy as np

from shillscope.detectors.card import Candidate
from shillscope.detectors.description import FLAG_THRESHOLD, Detector
from shillscope.detectors.result import Finding
from shillscope.measures.groups import MOSTLY, Overlaps

MOST_LEADS = 50
PLOTTED_FINDINGS, PLOTTED_LEADS = 30, 10  # of each detector, since plots are stored in the graph

# Each further lead of one kind counts for this much of the last, so that the best ten are not all alike.
_SAME_KIND_AGAIN = 0.85
_BEST_LEAD = FLAG_THRESHOLD - 0.01
_ALSO_NAMED = 3


def is_finding(candidate: Candidate) -> bool:
    return not candidate.doubts and candidate.points >= candidate.card.finding


def is_lead(candidate: Candidate) -> bool:
    return not is_finding(candidate) and candidate.points >= candidate.card.lead


def findings(candidates: Iterable[Candidate]) -> tuple[Finding, ...]:
    """Worst first. Those that come first here are drawn."""
    chosen = filter(is_finding, candidates)
    described = (each.describe(True, rank < PLOTTED_FINDINGS) for rank, each in enumerate(chosen))
    return tuple(sorted(described, key=lambda finding: -finding.score))


def leads(candidates: Iterable[Candidate], flagged: np.ndarray) -> tuple[Finding, ...]:
    """One detector's, best first, without those that its flags or a better lead mostly hold."""
    odd = sorted(filter(is_lead, candidates), key=lambda each: -each.points / each.card.lead)
    shown, kinds, ranked = set(flagged.tolist()), Counter[str](), []
    for each in odd:
        accounts, kind = set(each.accounts.tolist()), each.card.title
        if kinds[kind] < MOST_LEADS and len(accounts & shown) < MOSTLY * len(accounts):
            ranked.append((each.points / each.card.lead * _SAME_KIND_AGAIN ** kinds[kind], each))
            shown |= accounts
            kinds[kind] += 1
    best = islice(sorted(ranked, key=lambda pair: -pair[0]), MOST_LEADS)
    return tuple(_lead(each, strength, rank < PLOTTED_LEADS) for rank, (strength, each) in enumerate(best))


def _lead(candidate: Candidate, strength: float, drawn: bool) -> Finding:
    card, lead = candidate.card, candidate.describe(False, drawn)
    doubts = " and ".join(card.doubts[name] for name in candidate.doubts[:2])
    said = {"title": card.title, "innocent": card.innocent, "collect": card.collect}
    return replace(
        lead,
        score=_BEST_LEAD * strength / (1 + strength),
        summary=f"{lead.summary} It is not flagged, since {doubts}." if doubts else lead.summary,
        details={**lead.details, **said, "points": candidate.points},
    )


def merged(
    proposed: Mapping[str, Sequence[Finding]], flagged: np.ndarray, detectors: Mapping[str, Detector]
) -> dict[str, tuple[Finding, ...]]:
    """
    Several detectors' leads as one list, by detector. A lead whose accounts are mostly flagged is dropped,
    since a finding tells of them. Leads that mostly hold each other are joined, under the best one.
    """
    kept: list[tuple[str, Finding]] = []
    groups, sizes, accused = Overlaps[int](), list[int](), set(flagged.tolist())
    everyones = ((name, lead) for name, leads in proposed.items() for lead in leads)
    for name, lead in sorted(everyones, key=lambda pair: -pair[1].score):
        accounts = set(lead.accounts(*detectors[name].suspect_roles).tolist())
        if len(accounts & accused) >= MOSTLY * len(accounts):
            continue
        shared = groups.shared(accounts)
        if same := [at for at in shared if shared[at] >= MOSTLY * max(len(accounts), sizes[at])]:
            owner, best = kept[min(same)]
            kept[min(same)] = owner, _joined(best, detectors[owner].suspect_roles[0], lead, accounts)
        elif len(kept) < MOST_LEADS:
            groups.add(len(kept), accounts)
            sizes.append(len(accounts))
            kept.append((name, lead))
    return {name: tuple(lead for owner, lead in kept if owner == name) for name in proposed}


def _joined(best: Finding, role: str, other: Finding, accounts: set[int]) -> Finding:
    members = np.union1d(best.accounts(role), sorted(accounts)).astype(np.int32)
    also = [*cast(list[str], best.details.get("also", [])), other.summary][:_ALSO_NAMED]
    return replace(best, members={**best.members, role: members}, details={**best.details, "also": also})
