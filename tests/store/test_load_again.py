"""Loading files again into a graph that the first release made of them."""

import json
from collections import Counter

from shillscope import Workspace
from tests.loaders import rich_files
from tests.loaders.platform_records import ISO_1, toot, v2
from tests.loaders.reading import json_lines, write
from tests.releases.surface import GRAPH
from tests.store import first_readings


def contents(workspace):
    rows = (row for query in GRAPH.values() for row in workspace.query(query))
    return Counter(json.dumps(row, sort_keys=True) for row in rows if row.get("labels") != ["Load"])


def test_it_gives_the_graph_of_a_first_load(workspace, scratch_server, tmp_path):
    folder = rich_files.written(tmp_path)
    assert {summary.status for summary in workspace.load(folder)} == {"loaded"}
    fresh = contents(workspace)

    scratch_server.wipe()
    with scratch_server.driver() as driver:
        first_readings.restore(driver)
    with Workspace(workspace.home) as old:
        lacking, stale = fresh - contents(old), contents(old) - fresh
        assert all(
            mark in "".join(stale) for mark in ("t.co", "2019-01-01", "hereonetwo", "hashtag:sh", '"201"')
        )
        assert "link:https://coins.example/join" in "".join(lacking)
        old.load(folder)
        assert contents(old) == fresh


def test_what_another_file_said_stays(workspace, tmp_path):
    def reply(text):
        return v2("2", "7", ISO_1, text, replied_to="1") | {"entities": {"urls": [rich_files.LINK]}}

    records = [reply("as first written"), reply("edited https://t.co/aaa"), toot("1", "7", ISO_1, "a toot")]
    workspace.load(*(write(tmp_path, json_lines([record]), f"{n}.jsonl") for n, record in enumerate(records)))
    assert workspace.query("MATCH (u)-[c:COMMENTED]->(p) RETURN u.id AS by, p.id AS on, c.text AS text") == [
        {"by": "7", "on": "1", "text": "as first written"}  # and Mastodon's 7 and 1 took over neither id
    ]
