"""How the stored leads are to change. A run may cover only some detectors, or part of the graph."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from shillscope.detectors import DETECTORS, FLAG_THRESHOLD
from shillscope.detectors.levels import MOST_LEADS
from shillscope.detectors.network import Network
from shillscope.detectors.result import Finding
from shillscope.measures.groups import MOSTLY
from shillscope.runs import matching
from shillscope.runs.outcome import Outcome
from shillscope.scoring.engine import Scored
from shillscope.store.leads import MEMBER, PREFIX, for_leads, much_the_same
from shillscope.store.publish import Replacement, StoredFinding, accounts_of


def replacements(
    network: Network,
    scored: Scored,
    outcomes: Mapping[str, Outcome],
    stored: Mapping[str, dict[str, StoredFinding]],
) -> dict[str, Replacement]:
    """
    By detector. A lead that this run could not judge stays, until its members are mostly flagged.
    One that stays under a detector that did not run is not told again under another.
    """
    highest = pl.max_horizontal(f"{name}_score" for name in DETECTORS)
    flagged = set(network.ids_of(scored.accounts.filter(highest >= FLAG_THRESHOLD)["user"].to_numpy()))
    groups = {id: accounts_of(lead.members, [MEMBER]) for own in stored.values() for id, lead in own.items()}
    open_ones = {id for id, group in groups.items() if len(group & flagged) < MOSTLY * len(group)}
    changes = {name: Replacement(own, left_alone=list(own)) for name, own in stored.items()}
    told = [groups[id] for name in stored if name not in outcomes for id in stored[name] if id in open_ones]

    def is_news(lead: Finding, outcome: Outcome) -> bool:
        accounts = set(network.ids_of(lead.members[MEMBER]))
        is_inside = sum(map(outcome.is_in_scope, accounts)) >= MOSTLY * len(accounts)
        return is_inside and not any(much_the_same(accounts, group) for group in told)

    for name, outcome in outcomes.items():
        proposed = (_with_members(lead, DETECTORS[name].suspect_roles) for lead in scored.leads[name])
        changes[name] = matching.replacement(
            for_leads(DETECTORS[name]),
            network,
            [lead for lead in proposed if is_news(lead, outcome)],
            stored.get(name, {}),
            outcome.is_judged,
            outcome.is_in_scope,
            PREFIX,
        )
    for change in changes.values():  # a window that rolls on would otherwise pile them up
        staying = [id for id in change.stored if id in change.left_alone and id in open_ones]
        change.ended += sorted(set(change.left_alone) - set(staying[: MOST_LEADS - len(change.current)]))
    return {name: change for name, change in changes.items() if change.current or change.ended}


def _with_members(lead: Finding, at_issue: list[str]) -> Finding:
    others = {role: accounts for role, accounts in lead.members.items() if role not in at_issue}
    return replace(lead, members=others | {MEMBER: lead.accounts(*at_issue)})
