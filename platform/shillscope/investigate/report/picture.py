"""Where a finding's accounts and posts go in its network picture, which the template draws as SVG."""

from collections import defaultdict

import networkx
import numpy as np

from shillscope.detectors import Detector
from shillscope.investigate.neighbourhood import Neighbourhood
from shillscope.investigate.report.names import Names
from shillscope.store.database import Row

WIDTH, HEIGHT = 480, 340
_MARGIN = 16
_LABELLED = 25  # a column of more has no room for names
_LINES = {
    "FOLLOWS": "a follow",
    "RETWEETED": "a retweet",
    "COMMENTED": "a comment",
    "LIKED": "a like",
    "POSTED": "authorship",
}


def draw(
    piece: Neighbourhood, roles: dict[str, str], detector: Detector, names: Names, partial: bool
) -> Row | None:
    if piece.links.is_empty():
        return None
    graph = piece.to_networkx()
    nodes = {key: _node(data, roles, detector, names) for key, data in graph.nodes(data=True)}
    # In the order of what is shown, since the order of the real ids would tell something about them.
    nodes = dict(sorted(nodes.items(), key=lambda item: item[1]["name"]))
    by_role = defaultdict(list)
    for node in nodes.values():
        by_role[node["role"]].append(node)
    if set(by_role) == set(columns := detector.picture_columns):
        _in_columns([by_role[role] for role in columns])
    else:
        _by_force(graph, nodes)
    ends = sorted({(nodes[a]["x"], nodes[a]["y"], nodes[b]["x"], nodes[b]["y"]) for a, b in graph.edges()})
    return {
        "width": WIDTH,
        "height": HEIGHT,
        "nodes": list(nodes.values()),
        "links": "".join("M{} {}L{} {}".format(*link) for link in ends),
        "dense": len(ends) > 250,
        "lines": [words for kind, words in _LINES.items() if kind in piece.links["kind"]],
        "legend": dict(sorted({(node["legend"], node["look"]) for node in nodes.values()})),
        "partial": partial,
    }


def _node(data: Row, roles: dict[str, str], detector: Detector, names: Names) -> Row:
    if data["kind"] == "post":
        return {"name": names.post(data["id"]), "role": "post", "look": "post", "legend": "post", "radius": 4}
    role = roles.get(data["id"], "neighbour")
    look, legend = ("other" if role == "neighbour" else "context"), role
    if data.get("verdict") == "cleared":
        look = legend = "cleared"
    elif role in detector.suspect_roles:
        look, legend = "flagged", "flagged"
    name = names.text(data.get("handle")) or names.account(data["id"])
    return {"name": name, "role": role, "look": look, "legend": legend, "radius": 4}


def _in_columns(columns: list[list[Row]]) -> None:
    left, right = (110 if len(side) <= _LABELLED else 3 * _MARGIN for side in (columns[0], columns[-1]))
    for column, x in zip(columns, np.linspace(left, WIDTH - right, len(columns)), strict=True):
        step = (HEIGHT - _MARGIN) / len(column)
        anchor = "end" if column is columns[0] else "start" if column is columns[-1] else None
        for place, node in enumerate(column):
            node.update(
                x=round(x), y=round(_MARGIN / 2 + (place + 0.5) * step), radius=min(7, round(step / 2.3, 1))
            )
            node["anchor"] = anchor if len(column) <= _LABELLED else None


def _by_force(graph: networkx.MultiDiGraph, nodes: dict[str, Row]) -> None:
    plain = networkx.Graph()
    plain.add_nodes_from(nodes)
    plain.add_edges_from((a, b) for a, b in graph.edges() if a != b)
    placed = networkx.spring_layout(plain, seed=0, iterations=80)
    points = np.array([placed[key] for key in nodes])
    spread = np.ptp(points, axis=0)
    points = np.where(spread > 0, (points - points.min(axis=0)) / np.maximum(spread, 1e-9), 0.5)
    few = len(nodes) <= 12
    room = np.array([WIDTH - 2 * _MARGIN - 100 * few, HEIGHT - 2 * _MARGIN])
    for node, (x, y) in zip(nodes.values(), _MARGIN + points * room, strict=True):
        node.update(x=round(x), y=round(y), radius=7 if node["look"] == "flagged" and len(nodes) < 50 else 5)
        node["anchor"] = "start" if few else None
