"""Small versions of the leads benchmark, and the honest groups beside them."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from benchmarks.accuracy.leads.linking import PLANS
from benchmarks.accuracy.leads.trial import shown
from shillscope.detectors.linking.circles import circle_around
from shillscope.detectors.linking.ties import Ties
from shillscope.simulate import linking as simulate
from shillscope.simulate.background import follow_graph

BACKGROUND = follow_graph(3000, 3)


@pytest.mark.parametrize("name", PLANS)
def test_what_is_not_flagged_is_a_lead(name):
    planted = PLANS[name](BACKGROUND, 1)
    assert shown(planted.tables, "linking").has(planted.accounts)


def test_a_lead_says_why_it_is_no_flag_and_does_not_list_the_marked():
    planted = PLANS["a star"](BACKGROUND, 1)
    answer = shown(planted.tables, "linking")
    lead, accounts = answer.leads[0]
    assert not answer.flagged and accounts >= planted.accounts and len(lead.members["prior"]) == 3
    assert not accounts & set(planted.tables["priors"]["user_id"]) and "not flagged, since" in lead.summary


def test_a_club_of_friends_is_no_lead():
    assert shown((BACKGROUND + simulate.tight_community(BACKGROUND, 1)).tables, "linking").leads == []


@pytest.mark.parametrize("seed", range(5))
def test_the_circle_around_an_account_is_its_planted_block(seed):
    graph = nx.planted_partition_graph(12, 40, 0.25, 0.004, seed=seed, directed=True)
    circle = circle_around(Ties(sparse.csr_array(nx.to_scipy_sparse_array(graph))), 45, 5)
    assert len(np.setxor1d(circle, np.arange(40, 80))) <= 2
