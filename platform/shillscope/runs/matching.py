"""Which stored finding a new one continues, so that a finding keeps its id while its members drift."""

import hashlib
import json
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import asdict

import numpy as np

from shillscope.detectors import Detector
from shillscope.detectors.network import Network
from shillscope.detectors.result import Finding, Plot
from shillscope.measures.groups import MOSTLY, Overlaps
from shillscope.store.leads import is_lead
from shillscope.store.publish import Member, NewFinding, Replacement, StoredFinding, accounts_of
from shillscope.text import counted


def continuations(new: Sequence[set[str]], stored: Mapping[str, set[str]]) -> dict[int, str]:
    """Pairs positions in `new` with stored ids, the most alike first."""
    groups = Overlaps[str]()
    for id, accounts in stored.items():
        groups.add(id, accounts)
    candidates = [
        (-shared / (len(accounts) + len(stored[id]) - shared), position, id)
        for position, accounts in enumerate(new)
        for id, shared in groups.shared(accounts).items()
        if shared >= MOSTLY * min(len(accounts), len(stored[id]))
    ]
    matched: dict[int, str] = {}
    taken = set()
    for _, position, id in sorted(candidates):
        if position not in matched and id not in taken:
            matched[position] = id
            taken.add(id)
    return matched


def replacement(
    detector: Detector,
    network: Network,
    findings: Sequence[Finding],
    stored: dict[str, StoredFinding],
    is_judged: Callable[[str], bool],
    is_in_scope: Callable[[str], bool],
    prefix: str = "",
) -> Replacement:
    """
    On a subgraph, a stored finding with suspects that this run did not judge was seen only in part.
    It can gain members, and is otherwise left alone.
    """
    roles = detector.suspect_roles
    found = [(finding, _members(detector, network, finding, is_in_scope)) for finding in findings]
    found = [(finding, members) for finding, members in found if accounts_of(members, roles)]
    suspects = {id: accounts_of(finding.members, roles) for id, finding in stored.items()}
    partly_seen = {id for id, accounts in suspects.items() if not all(map(is_judged, accounts))}
    matched = continuations([accounts_of(members, roles) for _, members in found], suspects)

    change = Replacement(stored)
    taken = set(stored)
    for position, (finding, members) in enumerate(found):
        id = matched.get(position) or _new_id(prefix + detector.name, accounts_of(members, roles), taken)
        taken.add(id)
        summary = finding.summary
        if id in partly_seen:
            if accounts_of(members, roles) <= suspects[id]:
                continue
            earlier = len(suspects[id] - accounts_of(members, roles))
            summary += f" It also keeps {counted(earlier, 'account')} from earlier runs."
            members |= stored[id].members
        change.current.append(_record(detector, network, finding, id, members, summary))
    for id in sorted(set(stored) - {finding.id for finding in change.current}):
        (change.left_alone if id in partly_seen else change.ended).append(id)
    return change


def plots_as_json(plots: Sequence[Plot]) -> str | None:
    def short(plot: Plot) -> dict[str, object]:
        digits = 12 if plot.kind == "timeline" else 6
        series = [
            {**vars(s), "x": [float(f"{x:.{digits}g}") for x in s.x], "y": [float(f"{y:.6g}") for y in s.y]}
            for s in plot.series
        ]
        return {**asdict(plot), "series": series}

    return (
        json.dumps([short(plot) for plot in plots], separators=(",", ":"), default=plain) if plots else None
    )


def plain(value: object) -> object:
    """NumPy's numbers as Python's."""
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def _members(
    detector: Detector, network: Network, finding: Finding, is_in_scope: Callable[[str], bool]
) -> frozenset[Member]:
    return frozenset(
        (account, role)
        for role, accounts in finding.members.items()
        for account in network.ids_of(np.asarray(accounts, np.int64))
        if role not in detector.labels or is_in_scope(account)
    )


def _new_id(detector: str, accounts: set[str], taken: Container[str]) -> str:
    digest = _digest(sorted(accounts))
    while (id := f"{detector}-{digest[:6]}") in taken:
        digest = _digest(digest)
    return id


def _record(
    detector: Detector, network: Network, finding: Finding, id: str, members: frozenset[Member], summary: str
) -> NewFinding:
    details = json.loads(json.dumps(dict(finding.details), default=plain), parse_float=_short_float)
    properties = details | {
        "id": id,
        "detector": detector.name,
        "score": _short_float(finding.score),
        "summary": summary,
        "accounts": len(accounts_of(members, detector.suspect_roles)),
        "name": finding.name,
        "texts": list(finding.texts) or None,
        **({"key": id} if is_lead(id) else {}),
    }
    posts = network.post_ids.gather(sorted({int(post) for post in finding.posts})).to_list()
    plots = plots_as_json(finding.plots)
    items = network.item_ids.gather(sorted({int(item) for item in finding.items})).to_list()
    digest = _digest([properties, posts, plots, sorted(members), *items])
    return NewFinding(id, members, properties | {"digest": digest[:16]}, posts, items, plots)


def _short_float(number: str | float) -> float:
    value = float(number)
    return round(value, 3) if abs(value) >= 100 else float(f"{value:.5g}")


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
