"""
The product's own Cypher. In `cypher/FILE.cypher`, a line `// name: NAME` starts the query FILE.NAME.

A `<<slot>>` is filled from the declarations of events, and never from input. FILE.NAME:KIND is that query
for one kind of event. FILE.NAME:lead is a query about findings by their ids, turned to leads.
"""

import re
from functools import cache
from importlib.resources import files

_FOR_LEADS = {
    ":Finding {id:": ":Lead:Shillscope {key:",
    ":Finding(id)": ":Shillscope(key)",
    "(f:Finding)": "(f:Shillscope WHERE f.key STARTS WITH 'lead-')",
    "MEMBER_OF": "IN_LEAD",
    "CONCERNS": "POINTS_TO",
}


@cache
def queries_in(file: str) -> dict[str, str]:
    text = (files("shillscope_cypher") / f"{file}.cypher").read_text(encoding="utf-8")
    parts = re.split(r"^// name: (\w+)\n", text, flags=re.MULTILINE)
    return {name: query.strip() for name, query in zip(parts[1::2], parts[2::2], strict=True)}


@cache
def query_named(name: str) -> str:
    path, _, kind = name.partition(":")
    file, query = path.split(".")
    text = queries_in(file)[query]
    if kind == "lead":
        return re.sub("|".join(map(re.escape, _FOR_LEADS)), lambda words: _FOR_LEADS[words[0]], text)
    if "<<" not in text:
        return text
    from shillscope.store import slots  # it needs Polars, which a quick question can do without

    filling = slots.of_event(kind) if kind else slots.of_all_events()
    return re.sub(r"<<(\w+)>>", lambda slot: filling[slot[1]], text)
