"""
What release c7c0ebd stored of `rich_files`, as JSON that any later test can put on a server.

To write it, load those files with that release into the server that NEO4J_* names, then run this module.
"""

import json
import os
from pathlib import Path

import neo4j

STORED = Path(__file__).with_suffix(".json")


def restore(driver):
    dated = (
        "FOREACH (name IN [k IN keys({0}) WHERE k IN $times] | SET {0}[name] = datetime({0}[name]))".format
    )
    driver.execute_query(
        f"UNWIND $nodes AS node CREATE (n:$(node[0])) SET n = node[1] {dated('n')} WITH collect(n) AS made "
        "UNWIND $links AS link WITH made[link[0]] AS a, made[link[1]] AS b, link "
        f"CREATE (a)-[r:$(link[2])]->(b) SET r = link[3] {dated('r')}",
        json.loads(STORED.read_text()),
        times=["at", "created_at", "observed_at"],
    )


if __name__ == "__main__":
    login = (os.environ["NEO4J_USERNAME"], os.environ["NEO4J_PASSWORD"])
    with neo4j.GraphDatabase.driver(os.environ["NEO4J_URI"], auth=login) as driver:
        query = "MATCH (n) WHERE coalesce(n.key, 'graph') = 'graph' OPTIONAL MATCH (n)-[r]->() RETURN n, r"
        graph = driver.execute_query(query, result_transformer_=neo4j.Result.graph)
    place = {node: number for number, node in enumerate(graph.nodes)}
    tables = {
        "nodes": [[*node.labels, dict(node)] for node in graph.nodes],
        "links": [[place[r.start_node], place[r.end_node], r.type, dict(r)] for r in graph.relationships],
    }
    STORED.write_text(json.dumps(tables, default=str).replace("], [", "],\n[") + "\n")
