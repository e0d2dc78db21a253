"""Farms, and the groups that fall short of one, as candidates for the card."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np
from scipy.sparse import csgraph

from shillscope.detectors.card import Candidate
from shillscope.detectors.linking import card, wording
from shillscope.detectors.linking.circles import circle_around
from shillscope.detectors.linking.graph import Graph
from shillscope.detectors.linking.labeling import Labeling
from shillscope.detectors.linking.ties import Group, Ties
from shillscope.detectors.result import Finding

_GROWTH = 1.5  # of the part of a ranking that is searched
_LARGEST = 3  # groups that are tried each time that it has grown
_SURVEYABLE, _MOST_MEMBERS = 250, 2000  # accounts that a person can look through, and at the very most
_MARKED_SEEDS = 12


@dataclass(frozen=True)
class Candidates:
    graph: Graph
    ties: Ties

    def flagged(self, group: Group, linkers: np.ndarray, reason: wording.Reason, score: float) -> Candidate:
        graph = self.graph
        members = {"linker": graph.accounts[linkers]}
        if len(flagged_elsewhere := np.setdiff1d(group.members[graph.derived[group.members]], linkers)):
            members["prior"] = graph.accounts[flagged_elsewhere]

        def describe(_: bool, drawn: bool) -> Finding:
            return wording.finding(group, members, self._known(group), score, reason, drawn)

        return Candidate(card.CARD, members["linker"], {}, describe)

    def odd(self, labeling: Labeling, flagged: np.ndarray, min_size: int) -> Iterator[Candidate]:
        """What the search turned down, and the groups that the paper's field ranks highest."""
        graph, label = self.graph, labeling.optimum()
        marks = card.Marks(self.ties, graph.priors, graph.derived)
        rate = marks.aberrant[self.ties.linked].mean()
        for group in chain(labeling.turned_down, self._proposed(labeling, flagged, min_size)):
            members = group.members
            at_issue = members[~graph.priors.given[members] & graph.at_home[members] & ~flagged[members]]
            known, normal = marks.aberrant[members].sum(), marks.normal[members].sum()
            if not len(at_issue):
                continue
            measures = {
                "group": 1,
                "size": math.log2(len(at_issue)),
                "vast": max(math.log2(len(members) / _SURVEYABLE), 0),
                "closed": 1 - group.outside_share,
                "courting": (group.outgoing - group.returned) / (group.outgoing + group.incoming + 1),
                "marked": -math.log10(max(card.at_least(known - 1, rate * len(members)), 1e-99)),
                "company": min(known, 1),
                "label": float(label[at_issue].mean()),
                "friendly": group.mutual / max(group.inside, 1) * (not known),
                "normal": normal / (known + normal + 1),
            }
            yield self._lead(group, at_issue, measures, marks.doubts(group) or ("unsettled",))

    def _proposed(self, labeling: Labeling, flagged: np.ndarray, min_size: int) -> Iterator[Group]:
        ties, tried, suspicion = self.ties, np.zeros(len(flagged), bool), labeling.suspicion
        marked = np.flatnonzero((self.graph.priors.aberrant > 0) & ties.linked)
        marked = marked[np.lexsort((-suspicion[marked], flagged[marked]))]
        around = (circle_around(ties, each, min_size) for each in marked.tolist() if not tried[each])
        # The field has few distinct values, so the walks break its ties.
        cores = self._cores(np.lexsort((-suspicion, -labeling.optimum(), flagged)), flagged, min_size)
        for members in chain(islice(around, _MARKED_SEEDS), cores):
            if min_size <= len(members) <= min(_MOST_MEMBERS, ties.linked.sum() / 2):
                tried[members] = True
                yield ties.group(members)

    def _cores(self, order: np.ndarray, flagged: np.ndarray, min_size: int) -> Iterator[np.ndarray]:
        """The largest closed cores among ever more of the first accounts."""
        power = self.ties.staying_power(order)
        by_power, size = np.argsort(power, kind="stable"), min_size
        by_power = by_power[(power[by_power] <= len(order)) & ~flagged[by_power]]
        while size < _GROWTH * min(len(by_power), _LARGEST * _MOST_MEMBERS):
            core = np.sort(by_power[:size])
            _, part = csgraph.connected_components(self.ties.follows[core][:, core], connection="strong")
            sizes, size = np.bincount(part), int(size * _GROWTH)
            largest = np.argsort(-sizes, kind="stable")[:_LARGEST]
            yield from (core[part == each] for each in largest if sizes[each] >= min_size)

    def _lead(
        self, group: Group, at_issue: np.ndarray, measures: dict[str, float], doubts: tuple[str, ...]
    ) -> Candidate:
        graph, known = self.graph, self._known(group)
        members = {"linker": graph.accounts[at_issue]}
        if known:
            members["prior"] = graph.accounts[group.members[graph.priors.value[group.members] > 0.5]]

        def describe(_: bool, drawn: bool) -> Finding:
            reason = wording.lead_reason(len(at_issue), [*filter(None, candidate.reasons(4))][:3])
            return wording.finding(group, members, known, 0, reason, drawn)

        judged_by = replace(card.CARD, title=card.COMPANY) if known else card.CARD
        candidate = Candidate(judged_by, members["linker"], measures, describe, doubts)
        return candidate

    def _known(self, group: Group) -> int:
        return int((self.graph.priors.value[group.members] > 0.5).sum())
