"""Graphs as GraphML or GEXF files that pass those formats' schemas."""

import re
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shillscope.investigate.neighbourhood import Neighbourhood
from shillscope.store.database import Row
from shillscope.text import for_terminal

if TYPE_CHECKING:
    import networkx

_COLOURS = {
    "suspect": (200, 55, 45),
    "target": (63, 147, 204),
    "account": (169, 176, 188),
    "post": (205, 191, 148),
    "item": (111, 181, 169),
}
# GraphML's ids are XML name tokens. Editions of XML differ on which other letters those may have.
_NOT_IN_A_TOKEN = re.compile(r"[^A-Za-z0-9_.:-]")


def write(piece: Neighbourhood, path: Path, suffix: str) -> None:
    graph = piece.to_networkx()
    for _, data in graph.nodes(data=True):
        data["label"] = data.get("handle") or data.get("value") or data["id"]
        data[f"{data['kind']}_id"] = data.pop("id")  # Gephi keeps the name `id` for its own use
        if suffix == ".gexf":
            data["viz"] = {"color": {**dict(zip("rgb", _colour(data), strict=True)), "a": 1.0}}
    write_graph(graph, path, suffix)


def write_graph(source: "networkx.Graph", path: Path, suffix: str) -> None:
    """A node whose name the format cannot hold gets an escaped one, so keep its id among its attributes."""
    import networkx

    graph, names = type(source)(), {}
    for node, data in source.nodes(data=True):
        name = _for_xml(node) if suffix == ".gexf" else _NOT_IN_A_TOKEN.sub(_escaped, node)
        while name != node and (name in source or name in graph):
            name += "_"  # escaping must not merge two accounts
        names[node] = name
        graph.add_nodes_from([(name, _all_for_xml(data))])
    for number, (start, end, data) in enumerate(source.edges(data=True)):
        graph.add_edges_from(
            [(names[start], names[end], *[number] * graph.is_multigraph(), _all_for_xml(data))]
        )
    with path.open("wb") as file:
        if suffix != ".gexf":
            return networkx.write_graphml(graph, file)
        writer = networkx.readwrite.gexf.GEXFWriter(graph)
        del writer.graph_element.attrib["name"]  # NetworkX's own addition, which the schema refuses
        # The schema has `color` beside the other elements. Gephi reads it there too.
        for colour in writer.xml.iter(f"{{{writer.NS_VIZ}}}color"):
            colour.tag = "color"
        writer.write(file)


def _escaped(character: re.Match[str]) -> str:
    return f"_x{ord(character[0]):04X}_"


def _colour(node: Row) -> tuple[int, int, int]:
    return _COLOURS["suspect" if node.get("suspect") else "target" if node.get("labels") else node["kind"]]


def _all_for_xml(data: Row) -> Row:
    return {key: _for_xml(value) for key, value in data.items()}


def _for_xml(value: Any) -> Any:
    """XML cannot hold control characters at all, not even escaped."""
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, list):
        return " ".join(value)
    if isinstance(value, str):
        return for_terminal(value).replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")
    return value
