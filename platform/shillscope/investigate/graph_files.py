"""A piece of the graph as GraphML or GEXF."""

from datetime import datetime
from pathlib import Path
from typing import Any

from shillscope.investigate.neighbourhood import Neighbourhood
from shillscope.store.database import Row
from shillscope.text import for_terminal

_COLOURS = {
    "suspect": (200, 55, 45),
    "target": (63, 147, 204),
    "account": (169, 176, 188),
    "post": (205, 191, 148),
    "item": (111, 181, 169),
}


def write(piece: Neighbourhood, path: Path, suffix: str) -> None:
    import networkx

    source, graph = piece.to_networkx(), networkx.MultiDiGraph()
    nodes: dict[str, str] = {}
    for node, data in source.nodes(data=True):
        nodes[node] = _for_xml(node)
        while nodes[node] != node and (nodes[node] in source or nodes[node] in graph):
            nodes[node] += "'"  # escaping must not merge two accounts
        # Gephi keeps the name `id` for its own use.
        attributes = {"label": _for_xml(data.get("handle") or data.get("value") or data["id"])}
        attributes |= {f"{data['kind']}_id" if k == "id" else k: _for_xml(v) for k, v in data.items()}
        if suffix == ".gexf":
            attributes["viz"] = {"color": {**dict(zip("rgb", _colour(data), strict=True)), "a": 1.0}}
        graph.add_nodes_from([(nodes[node], attributes)])
    for start, end, key, data in source.edges(keys=True, data=True):
        graph.add_edge(nodes[start], nodes[end], key, **{k: _for_xml(v) for k, v in data.items()})
    with path.open("wb") as file:
        (networkx.write_gexf if suffix == ".gexf" else networkx.write_graphml)(graph, file)


def _colour(node: Row) -> tuple[int, int, int]:
    return _COLOURS["suspect" if node.get("suspect") else "target" if node.get("labels") else node["kind"]]


def _for_xml(value: Any) -> Any:
    """XML cannot hold control characters at all, not even escaped."""
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, list):
        return " ".join(value)
    if isinstance(value, str):
        return for_terminal(value).replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")
    return value
