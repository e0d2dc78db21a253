"""
Whether a user's Cypher only reads the graph.

Neo4j's read mode stops writes to the graph. It lets a query open files and addresses, end other people's
transactions and call plug-ins that do anything, so the text is checked for those.
"""

import re

from shillscope.errors import UsageError

_ESCAPE = r"\\u+([0-9a-fA-F]{4})"
_PIECE = re.compile(
    r"""(?P<comment>//[^\r\n]*|/\*.*?\*/)|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|(?P<name>(?:`[^`]*`)+)""",
    re.DOTALL,
)
_DOTTED = r"\w+(?:\s*\.\s*\w+)"
_CALLED = re.compile(rf"(?<![\w.$:])CALL\s+({_DOTTED}*)|(?<![\w.])({_DOTTED}+)\s*\(", re.IGNORECASE)

# Procedures and functions that only read: Neo4j's own, and those of APOC and GDS that run no Cypher of the
# caller's and open nothing. Any other is refused, since a plug-in's claim to read says nothing of either.
_READING = re.compile(
    r"""
    (local)?(date|time|datetime)\..+ | (duration|point|vector|graph|coll|string)\..+
    | db\.(labels|relationshipTypes|propertyKeys|info|ping|awaitIndex(es)?|nameFromElementId|schema\..+
        |stats\.(retrieve\w*|status)|index\.\w+\.(query\w+|listAvailableAnalyzers))
    | dbms\.(components|info|list\w+|showCurrentUser|queryJmx|routing\.getRoutingTable) | tx\.getMetaData
    | apoc\.(version|help|(agg|algo|any|coll|convert|date|diff|hashing|label|map|math|meta|neighbors|node
        |number|path|rel|scoring|stats|temporal|text)\..+)
    | gds\.(version|list|graph\.(list|exists)|(util|similarity)\..+|.+\.(stream|stats|estimate))
    """,
    re.IGNORECASE | re.VERBOSE,
)


def check_text(cypher: str) -> None:
    # Neo4j expands unicode escapes before it parses. Whether a doubled backslash stops that has varied.
    for escape in (_ESCAPE, rf"\\\\|{_ESCAPE}"):
        code = bare(re.sub(escape, lambda found: chr(int(found[1], 16)) if found[1] else found[0], cypher))
        if re.search(r"LOAD\W+CSV", code, re.IGNORECASE):
            raise UsageError(
                "This query has LOAD CSV, which can read your files and send data to other machines. "
                "Load files with `shillscope load`."
            )
        if re.search(r"TERMINATE\W+TRANSACTION", code, re.IGNORECASE):
            raise UsageError("This query ends other transactions. Add --write to allow that.")
        for names in _CALLED.findall(code):
            if not _READING.fullmatch(name := re.sub(r"\s", "", "".join(names))):
                raise UsageError(
                    f"This query calls {name}, which may do more than read. Add --write to allow that."
                )


def check_plan(cypher: str, query_type: str | None) -> None:
    """The server's type `s` covers listings and reading procedures, but also a change of password."""
    code = bare(cypher)
    administers = re.search(
        r"(?<![\w.$:])(CREATE|ALTER|DROP|RENAME|GRANT|DENY|REVOKE)\s", code, re.IGNORECASE
    )
    is_listing = re.match(r"\s*((EXPLAIN|PROFILE|CYPHER\s+\d+|USE\s+\w+)\s+)*SHOW\s", code, re.IGNORECASE)
    only_calls = _CALLED.search(code) and not administers
    if not (query_type == "r" or is_listing or (query_type == "s" and only_calls)):
        raise UsageError("This query writes. Add --write to allow that.")


def planned(cypher: str) -> str:
    """The query that plans this one without running it."""
    blanked = _PIECE.sub(lambda piece: (" " if piece["comment"] else "_") * len(piece[0]), cypher)
    mode = re.match(r"\s*(EXPLAIN|PROFILE)\b", blanked, re.IGNORECASE)
    return f"EXPLAIN {cypher[mode.end() if mode else 0 :]}"


def bare(cypher: str) -> str:
    """Without comments and strings, and with each quoted name as a plain one."""

    def plain(piece: re.Match[str]) -> str:
        if piece["name"]:
            return " " + re.sub(r"[^\w.]", "_", piece["name"][1:-1]) + " "
        return " " if piece["comment"] else " '' "

    return _PIECE.sub(plain, cypher)
