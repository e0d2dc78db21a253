"""The names that programs rely on. It uses only the public API, so any release can describe itself."""

import dataclasses
import inspect

import typer

import shillscope
from shillscope import Workspace
from shillscope.cli import app

GRAPH = {
    "nodes": "MATCH (n) WHERE NOT n:Shillscope RETURN labels(n) AS labels, properties(n) AS properties",
    "links": "MATCH (a)-[r]->(b) RETURN coalesce(a.id, a.number) AS a, type(r) AS type, "
    "coalesce(b.id, toString(b.observed_at)) AS b, properties(r) AS properties",
}
# The program's own bookkeeping.
_UNPROMISED = ("_evidence", "digest", "holder", "undelivered", "changes", "shillscope_version")


def calls():
    """Commands with their flags, and functions with their parameters in order."""
    found = {}

    def walk(command, words):
        found[words] = [name for parameter in command.params for name in parameter.opts]
        for name, subcommand in getattr(command, "commands", {}).items():
            walk(subcommand, f"{words} {name}")

    walk(typer.main.get_command(app), "shillscope")
    methods = {f"Workspace.{name}": getattr(Workspace, name) for name in dir(Workspace) if name[0] != "_"}
    for name, function in (methods | {"Workspace": Workspace, "detect": shillscope.detect}).items():
        found[name] = [
            f"{p.name} at {place}" if p.kind <= p.POSITIONAL_OR_KEYWORD else p.name
            for place, p in enumerate(inspect.signature(function).parameters.values())
        ]
    for name in ("lockstep", "retweets", "followers", "comments", "linking"):
        found[f"--set {name}"] = list(
            __import__(f"shillscope.detectors.{name}", fromlist=["_"]).Settings.model_fields
        )
    return found | {"__all__": list(shillscope.__all__)}


def results(demo, folder):
    """The keys of what the demo's workspace returns and exports, and its labels and properties."""
    (folder / "one.csv").write_text("follower_id,followee_id\na,b\n")
    findings, account = demo.findings(), demo.suspects("lockstep", 1)[0]["id"]
    returned = {
        **{
            name: getattr(demo, name)()
            for name in ("suspects", "findings", "runs", "status", "saved_queries")
        },
        "load": demo.load(folder / "one.csv", dry_run=True),
        "changes": demo.changes("run-1"),
        "lacking": demo.lacking(),
        "browse": demo.browse(folder=folder),
        "explain account": demo.explain(account),
        "evaluate": demo.evaluate(demo.home / "demo-truth.csv"),
        "export": demo.export(folder / "graph.graphml", account),
    }
    found = {name: _keys(value) for name, value in returned.items()}
    for finding in findings:
        found.setdefault(f"explain {finding['detector']}", set()).update(_keys(demo.explain(finding["id"])))
        evidence = demo.explain(finding["id"])["evidence"]
        found[f"evidence {finding['detector']}"] = [number["name"] for number in evidence]
    for query in demo.saved_queries():
        found[f"query {query['name']}"] = [
            *demo.query(query["name"]).columns,
            *(f"${p}" for p in query["parameters"]),
        ]
    for subject, tables in (
        (None, ("suspects", "findings", "members")),
        (account, ("accounts", "posts", "links")),
    ):
        for table in tables:
            demo.export(folder / "table.csv", subject, table=table)
            found[f"export {table}"] = (folder / "table.csv").read_text().splitlines()[0].split(",")
    for row in demo.query(
        "MATCH (n) WHERE NOT n:Shillscope UNWIND labels(n) AS name UNWIND keys(n) AS key "
        "RETURN name, collect(DISTINCT key) AS keys UNION ALL "
        "MATCH ()-[r]->() UNWIND keys(r) + [''] AS key RETURN type(r) AS name, collect(DISTINCT key) AS keys"
    ):
        is_flag = (
            row["name"] not in ("User", "Post", "Snapshot", "Finding", "Run", "Load")
            and not row["name"].isupper()
        )
        found[f"graph {row['name']}"] = (
            [] if is_flag else [k for k in row["keys"] if k and not k.endswith(_UNPROMISED)]
        )
    return {name: sorted(keys) for name, keys in found.items()}


def _keys(value, path=""):
    value = dataclasses.asdict(value) if dataclasses.is_dataclass(value) else value
    if isinstance(value, list):
        return {key for item in value for key in _keys(item, path)}
    if not isinstance(value, dict):
        return set()
    return {key for name, item in value.items() for key in (path + name, *_keys(item, f"{path}{name}."))}
