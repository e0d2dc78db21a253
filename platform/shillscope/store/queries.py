"""The product's own Cypher. In `cypher/FILE.cypher`, a line `// name: NAME` starts the query FILE.NAME."""

import re
from functools import cache
from importlib.resources import files


@cache
def queries_in(file: str) -> dict[str, str]:
    text = (files("shillscope_cypher") / f"{file}.cypher").read_text(encoding="utf-8")
    parts = re.split(r"^// name: (\w+)\n", text, flags=re.MULTILINE)
    return {name: query.strip() for name, query in zip(parts[1::2], parts[2::2], strict=True)}


def query_named(name: str) -> str:
    file, query = name.split(".")
    return queries_in(file)[query]
