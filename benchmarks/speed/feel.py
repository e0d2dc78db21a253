"""A quick question on a running server, against the least that a script could do."""

import json
import statistics
import subprocess
import sys

from benchmarks.common import SpeedRow, timed
from benchmarks.workspaces import command, scratch_workspace

_BARE = """
import json, sys, neo4j
with neo4j.GraphDatabase.driver(sys.argv[1], auth=("neo4j", open(sys.argv[2]).read())) as driver:
    found = driver.execute_query("MATCH (u:Suspect) RETURN u.id AS id ORDER BY u.risk DESC, u.id LIMIT 25")
    print(json.dumps([record["id"] for record in found.records]))
"""


def measure() -> list[SpeedRow]:
    with scratch_workspace() as workspace:
        workspace.demo()
        status = workspace.status()
        calls = (
            command(workspace, "suspects"),
            [sys.executable, "-c", _BARE, status["bolt_uri"], status["password_file"]],
        )
        rounds = [
            [timed(lambda c=call: subprocess.run(c, capture_output=True, check=True)) for call in calls]
            for _ in range(15)
        ]
        same = json.loads(rounds[0][1][0].stdout) == [
            suspect["id"] for suspect in workspace.suspects(limit=25)
        ]
    ours, theirs = (statistics.median(pair[side][1] for pair in rounds) for side in (0, 1))
    return [
        SpeedRow(
            "`suspects`, whole command",
            "a bare driver script",
            ours,
            theirs,
            0.5,
            f"same accounts: {same}",
            same,
        )
    ]
