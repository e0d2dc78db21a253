"""A whole graph as one comparable value, for the checks that two ways give the same graph."""

import json
from collections import Counter

from shillscope import Workspace

# What records when and how often a command ran differs between two runs by its nature.
_NODES = """
MATCH (n) WHERE (n:Lead OR NOT n:Shillscope) AND NOT n:Run
RETURN collect([labels(n),
  [key IN keys(n) WHERE NOT (n:Finding|Lead AND key = 'run')
    AND NOT (n:Load AND key = 'at') | [key, n[key]]]]) AS items
"""
_EDGES = """
MATCH (a)-[r]->(b)
RETURN collect([type(r), coalesce(a.id, a.number), coalesce(b.id, b.observed_at), properties(r)]) AS items
"""


def graph_state(workspace: Workspace, with_loads: bool = True) -> Counter[str]:
    """Every node and relationship with its labels and properties; a duplicate counts twice."""
    nodes = [
        [sorted(labels), dict(properties)]
        for labels, properties in workspace.query(_NODES)[0]["items"]
        if with_loads or labels != ["Load"]
    ]
    return Counter(json.dumps(item, sort_keys=True) for item in nodes + workspace.query(_EDGES)[0]["items"])
