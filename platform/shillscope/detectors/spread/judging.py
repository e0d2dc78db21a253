"""A detector's ordinary `detect` on each part, and the parts' answers as one."""

import pickle
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from shillscope.detectors.description import FLAG_THRESHOLD, Detector
from shillscope.detectors.levels import MOST_LEADS, PLOTTED_FINDINGS, PLOTTED_LEADS
from shillscope.detectors.network import Network
from shillscope.detectors.result import Detail, Detection, Finding, Plot
from shillscope.detectors.settings import BaseSettings
from shillscope.detectors.spread.data import Spread
from shillscope.detectors.spread.parts import Part, Parts, Tables
from shillscope.errors import NotEnoughData
from shillscope.measures.groups import MOSTLY, Overlaps
from shillscope.text import counted

_UNPROVEN = 0.45  # the most that an account scores for a finding that its part could not vouch for

# Whether a part saw enough of a finding to vouch for it, from the share of each role that is at home there.
Vouches = Callable[[Mapping[str, float]], bool]


@dataclass(frozen=True)
class Found:
    """A finding or a lead with ids in place of a part's positions."""

    finding: Finding
    members: Mapping[str, frozenset[str]]
    posts: list[str]
    items: list[str]

    def accounts(self, roles: Sequence[str]) -> frozenset[str]:
        return frozenset().union(*(self.members.get(role, ()) for role in roles))


@dataclass
class Judged:
    # Each has `scores`: a `Detection`'s with ids, and `turn`. A later turn overrules an earlier one.
    scores: list[Parts]
    findings: list[Found] = field(default_factory=list)
    unvouched: list[Found] = field(default_factory=list)  # findings that their part could not vouch for
    notes: list[str] = field(default_factory=list)
    details: Mapping[str, Detail] = field(default_factory=dict)
    plots: tuple[Plot, ...] = ()
    parts: int = 1
    is_whole: bool = False  # one part had all the rows, as a run does
    leads: list[Found] = field(default_factory=list)


def judge_whole(data: Spread, detector: Detector, settings: BaseSettings) -> Judged:
    """For data that fits one part. The answer is that of a run."""

    def gathering(part: Part) -> Tables:
        return {name: part[name].with_columns(to=0) for name in detector.reads}

    others = data.by_account.only(*(name for name in detector.reads if name != "priors"))
    return replace(judge(others.beside(data.priors).deal(gathering, 1), detector, settings), is_whole=True)


def judge(
    parts: Parts,
    detector: Detector,
    settings: BaseSettings,
    figures: Mapping[str, Any] | None = None,
    vouches: Vouches = lambda at_home: True,
    turn: int = 0,
) -> Judged:
    """Each part has what `Network.of_part` takes. Raises `NotEnoughData` if none has enough."""
    count = parts.count

    def judging(part: Part) -> Tables:
        network = Network.of_part({name: part[name] for name in part}, part.number, count, figures or {})
        answer: Judged | str
        try:
            scores, answer = _vouched(network, detector, detector.module.detect(network, settings), vouches)
            answer.plots = () if part.number else answer.plots
        except NotEnoughData as lack:
            scores, answer = pl.DataFrame(schema=score_columns(detector)), str(lack)
        return {"scores": scores.with_columns(turn=turn), "answer": pl.DataFrame([[pickle.dumps(answer)]])}

    judged = parts.map(judging).kept()
    answers = judged.collect(lambda part: pickle.loads(part["answer"].item()))
    able = [answer for answer in answers if isinstance(answer, Judged)]
    if not able:
        raise NotEnoughData(answers[0])
    # Parts say the same things with their own numbers, and one that found nothing would say so of all.
    telling = [answer for answer in able if answer.findings] or able
    notes = {re.sub(r"[\d,]", "", note)[:20]: note for answer in reversed(telling) for note in answer.notes}
    return Judged(
        [judged],
        [found for answer in able for found in answer.findings],
        [found for answer in able for found in answer.unvouched],
        [f"In one of {count:,} parts: {note}" if count > 1 else note for note in notes.values()],
        able[0].details,
        able[0].plots,
        count,
        leads=[found for answer in able for found in answer.leads],
    )


def score_columns(detector: Detector) -> dict[str, pl.DataType]:
    numbers = dict.fromkeys(("score", *detector.evidence), pl.Float64())
    properties = {
        name: pl.Int64() if type is int else pl.Float64() for name, type in detector.properties.items()
    }
    return {"user": pl.String(), **numbers, **properties}


def with_ids(network: Network, detector: Detector, scores: pl.DataFrame) -> pl.DataFrame:
    columns = score_columns(detector)
    return (
        scores.with_columns(user=network.user_ids.gather(scores["user"]))
        .select(*columns)
        .cast(pl.Schema(columns))
    )


def _vouched(
    network: Network, detector: Detector, detection: Detection, vouches: Vouches
) -> tuple[pl.DataFrame, Judged]:
    answer = Judged([], notes=list(detection.notes), details=detection.details, plots=detection.plots)
    at_home, accused = network.at_home, np.zeros(network.n_users, bool)
    for finding in detection.findings:
        is_vouched = vouches({role: float(at_home[each].mean()) for role, each in finding.members.items()})
        (answer.findings if is_vouched else answer.unvouched).append(_found(network, finding))
        for role in detector.suspect_roles if is_vouched else ():
            accused[finding.members.get(role, [])] = True
    for lead in detection.leads:  # it accuses nobody, so only those at issue need have been seen whole
        at_issue = [role for role in detector.suspect_roles if role in lead.members]
        if vouches({role: float(at_home[lead.members[role]].mean()) for role in at_issue}):
            answer.leads.append(_found(network, lead))
    user, score = detection.scores["user"].to_numpy(), pl.col("score")
    is_unproven = pl.Series(~accused[user]) & (score >= FLAG_THRESHOLD)
    scores = detection.scores.with_columns(score=pl.when(is_unproven).then(_UNPROVEN).otherwise(score))
    return with_ids(network, detector, scores.filter((at_home | accused)[user])), answer


def _found(network: Network, finding: Finding) -> Found:
    return Found(
        replace(finding, members={}, posts=(), items=()),
        {
            role: frozenset(network.ids_of(np.asarray(each, np.int64)))
            for role, each in finding.members.items()
        },
        network.post_ids.gather([int(post) for post in finding.posts]).to_list(),
        network.item_ids.gather([int(item) for item in finding.items]).to_list(),
    )


def without_repeats(findings: list[Found], detector: Detector) -> list[Found]:
    """What several parts found is one finding, in the words of the part that saw most of it. Worst first."""
    roles = detector.suspect_roles
    kept: list[list[Found]] = []
    groups = Overlaps[int]()
    for found in sorted(findings, key=lambda found: (-len(found.accounts(roles)), -found.finding.score)):
        suspects = found.accounts(roles)
        shared = groups.shared(suspects)
        number = min(shared, key=lambda number: (-shared[number], number), default=len(kept))
        if shared[number] < MOSTLY * len(suspects):
            number = len(kept)
            kept.append([])
        kept[number].append(found)
        groups.add(number, suspects)
    united = sorted((_united(views, roles) for views in kept), key=lambda found: -found.finding.score)
    return _plotting(united, PLOTTED_FINDINGS)


def best_leads(judged: Judged, detector: Detector) -> list[Found]:
    """Of all parts, best first, without those that the findings or better leads mostly hold."""
    roles, kept = detector.suspect_roles, list[Found]()
    shown = set().union(*(found.accounts(roles) for found in judged.findings))
    for lead in sorted(judged.leads, key=lambda lead: -lead.finding.score):
        accounts = lead.accounts(roles)
        if len(kept) < MOST_LEADS and len(accounts & shown) < MOSTLY * len(accounts):
            kept.append(lead)
            shown |= accounts
    return _plotting(kept, PLOTTED_LEADS)


def _plotting(ranked: list[Found], count: int) -> list[Found]:
    plain = (replace(found, finding=replace(found.finding, plots=())) for found in ranked[count:])
    return [*ranked[:count], *plain]


def _united(views: list[Found], roles: Sequence[str]) -> Found:
    """Only the accused are added. Who else takes part was decided on the fullest view."""
    first = views[0]
    accused = {role: frozenset().union(*(view.members.get(role, ()) for view in views)) for role in roles}
    united = replace(first, members={**first.members, **accused})
    if not (more := len(united.accounts(roles)) - len(first.accounts(roles))):
        return first
    summary = f"{first.finding.summary} Other parts of the scan add {counted(more, 'account')} to it."
    return replace(united, finding=replace(first.finding, summary=summary))
