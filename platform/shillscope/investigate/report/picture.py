"""Where a finding's accounts, posts and items go in its network picture, which the template draws as SVG."""

from bisect import bisect_left
from collections import Counter, defaultdict
from itertools import accumulate

import networkx
import numpy as np

from shillscope.detectors import Detector
from shillscope.investigate.report.names import Names
from shillscope.store.database import Database, Row
from shillscope.text import for_page

WIDTH, HEIGHT = 480, 340
_MARGIN = 16
_LABELLED = 25  # a column of more has no room for names
_LABEL = 18  # characters of the fixed-width font
_LABEL_ROOM = 124  # for those, and the gap before them
_ACCOUNTS_A_ROLE, _THINGS, _NEIGHBOURS = 80, 25, 25
_LINKS_EACH = 500  # that are looked at for one account, so that a busy one costs no more
_LINES = {
    "FOLLOWS": "a follow",
    "RETWEETED": "a retweet",
    "COMMENTED": "a comment",
    "LIKED": "a like",
    "SHARED": "a share",
    "POSTED": "authorship",
}
_TARGETS = {"FOLLOWS": "account", "SHARED": "item"}  # every other link ends at a post

Key = tuple[str, str]  # "account", "post" or "item", and the id


def draw(database: Database, outline: Row, detector: Detector, names: Names, is_lead: bool) -> Row | None:
    listed = reversed(outline["roles"].items())
    roles = {id: role for role, members in listed for id in members["ids"][:_ACCOUNTS_A_ROLE]}
    partial = any(members["count"] > _ACCOUNTS_A_ROLE for members in outline["roles"].values())
    posts, items = outline["posts"]["ids"], outline["items"]["ids"]
    if len(roles) == 1 and not posts and not items:
        around = database.read("review.surroundings", id=min(roles), each=4 * _NEIGHBOURS, limit=_NEIGHBOURS)[
            0
        ]
        roles = dict.fromkeys(around["accounts"], "neighbour") | roles
        posts, partial = around["posts"], max(map(len, around.values())) == _NEIGHBOURS
    rows = database.read("review.links", ids=list(roles), posts=posts, items=items, each=_LINKS_EACH)
    links = {
        (("account", row["id"]), (_TARGETS.get(kind, "post"), target), kind)
        for row in rows
        for kind, target in row["links"]
    }
    things = Counter(target for _, target, _ in sorted(links) if target[0] != "account")
    nodes = {
        ("account", row["id"]): _account(row, roles[row["id"]], detector, names, is_lead) for row in rows
    }
    nodes |= {key: _thing(*key, names) for key, _ in things.most_common(_THINGS)}
    links = {link for link in links if link[1] in nodes}
    if not links:
        return None
    concerned = outline["posts"]["count"] + outline["items"]["count"]
    partial = partial or max(concerned, len(things)) > _THINGS or any(row["busy"] for row in rows)
    return _placed(nodes, links, detector) | {"partial": partial}


def _placed(nodes: dict[Key, Row], links: set[tuple[Key, Key, str]], detector: Detector) -> Row:
    # In the order of what is shown, since the order of the real ids would tell something about them.
    nodes = dict(sorted(nodes.items(), key=lambda item: item[1]["name"]))
    by_role = defaultdict(list)
    for node in nodes.values():
        by_role[node["role"]].append(node)
    columns = dict.fromkeys(
        "thing" if role in ("post", "item") else role for role in detector.picture_columns
    )
    if len(by_role) > 1 and set(by_role) <= set(columns):
        _in_columns([by_role[role] for role in columns if role in by_role])
    else:
        _by_force(nodes, links)
    ends = sorted({(nodes[a]["x"], nodes[a]["y"], nodes[b]["x"], nodes[b]["y"]) for a, b, _ in links})
    return {
        "width": WIDTH,
        "height": HEIGHT,
        "nodes": list(nodes.values()),
        "links": "".join("M{} {}L{} {}".format(*link) for link in ends),
        "dense": len(ends) > 250,
        "lines": [words for kind, words in _LINES.items() if any(link[2] == kind for link in links)],
        "legend": dict(sorted({(node["legend"], node["look"]) for node in nodes.values()})),
    }


def _thing(kind: str, id: str, names: Names) -> Row:
    name = names.post(id) if kind == "post" else names.item(id).removeprefix("https://")
    label = _label(name, keep_end="/" in name)  # a site's links differ at their ends
    return {"name": name, "label": label, "role": "thing", "look": kind, "legend": kind, "radius": 4}


def _label(name: str, keep_end: bool = False) -> str:
    """As much as has room. A character of another script may take the place of two."""
    name, step = for_page(name), -1 if keep_end else 1
    widths = list(accumulate(1 if character < "\u0530" else 2 for character in name[::step]))
    if not widths or widths[-1] <= _LABEL:
        return name
    return (name[::step][: bisect_left(widths, _LABEL)] + "…")[::step]


def _account(data: Row, role: str, detector: Detector, names: Names, is_lead: bool) -> Row:
    look, legend = ("other" if role == "neighbour" else "context"), role
    if role in detector.suspect_roles:  # anyone else's verdict is about another finding
        look = legend = "cleared" if data.get("verdict") == "cleared" else role if is_lead else "flagged"
    name = names.text(data.get("handle")) or names.account(data["id"])
    return {"name": name, "label": _label(name), "role": role, "look": look, "legend": legend, "radius": 4}


def _in_columns(columns: list[list[Row]]) -> None:
    left, right = (
        _LABEL_ROOM if len(side) <= _LABELLED else 3 * _MARGIN for side in (columns[0], columns[-1])
    )
    for column, x in zip(columns, np.linspace(left, WIDTH - right, len(columns)), strict=True):
        step = (HEIGHT - _MARGIN) / len(column)
        anchor = "end" if column is columns[0] else "start" if column is columns[-1] else None
        for place, node in enumerate(column):
            node.update(
                x=round(x), y=round(_MARGIN / 2 + (place + 0.5) * step), radius=min(7, round(step / 2.3, 1))
            )
            node["anchor"] = anchor if len(column) <= _LABELLED else None


def _by_force(nodes: dict[Key, Row], links: set[tuple[Key, Key, str]]) -> None:
    plain = networkx.Graph()
    plain.add_nodes_from(nodes)
    plain.add_edges_from((a, b) for a, b, _ in links if a != b)
    placed = networkx.spring_layout(plain, seed=0, iterations=80)
    points = np.array([placed[key] for key in nodes])
    spread = np.ptp(points, axis=0)
    points = np.where(spread > 0, (points - points.min(axis=0)) / np.maximum(spread, 1e-9), 0.5)
    few = len(nodes) <= 12
    room = np.array([WIDTH - _MARGIN - (_LABEL_ROOM if few else _MARGIN), HEIGHT - 2 * _MARGIN])
    for node, (x, y) in zip(nodes.values(), _MARGIN + points * room, strict=True):
        node.update(
            x=round(x),
            y=round(y),
            radius=7 if node["look"] in ("flagged", "member") and len(nodes) < 50 else 5,
        )
        node["anchor"] = "start" if few else None
