"""
python -m tests.releases.store_case FOLDER: store a small invented case and the public names, as this
checkout writes them. Run it once for each release that has a new format, and never edit what it wrote.
"""

import json
import lzma
import sys
import tarfile
import tempfile
from pathlib import Path

from shillscope import Workspace
from tests.cases import background, ring, saved, write
from tests.releases import surface


def fill(case, folder):
    case.load(
        saved(folder, "follows.csv", background(accounts=300), ring("a")),
        write(
            folder,
            "users.csv",
            "id,handle,followers_count,observed_at",
            "u1,ash,10,2025-01-01T00:00:00Z",
            "u1,ash,12,2025-02-01T00:00:00Z",
        ),
        write(
            folder,
            "posts.csv",
            "id,author_id,created_at,text",
            "p1,u1,2025-03-01T10:00:00Z,Read https://news.example.org/story?utm_source=feed #Vote",
            "p2,u2,2025-03-01T10:05:00Z,@ash says so: http://news.example.org/story#top",
            "p3,u3,2025-03-01T10:06:00Z,Nothing to share",
            ",u3,2025-03-01T16:00:00Z,A row without an id at teatime",
        ),
        write(folder, "retweets.csv", "user_id,post_id,at", "u4,p1,2025-03-01T11:00:00Z"),
        write(
            folder,
            "comments.csv",
            "id,user_id,post_id,at,text",
            "c1,u5,p1,2025-03-01T12:00:00Z,Better: https://coins.example/join #vote",
            ",u6,p2,,Agreed",
        ),
        write(folder, "priors.csv", "user_id,prior", "u7,0"),
    )
    case.run()
    case.verdict(case.findings("lockstep")[0]["id"], "confirmed", "bought together", by="first analyst")
    case.verdict("af0", "cleared", "a library's account", by="second analyst")


def main(target):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "case").mkdir()
        (folder / "case" / "password").write_text("invented-password")
        case, demo = Workspace(folder / "case"), Workspace(folder / "demo")
        try:
            fill(case, folder)
            graph = {name: case.query(query) for name, query in surface.GRAPH.items()}
            answers = {name: getattr(case, name)() for name in ("suspects", "findings", "verdicts", "runs")}
            (target / "contents.json.xz").write_bytes(lzma.compress(json.dumps(graph | answers).encode()))
            case.stop()
            case.backup(target / "case.backup")
            case.stop()
            with tarfile.open(target / "workspace.tar.xz", "w:xz") as archive:
                for name in ("shillscope.toml", "password", "rejected", "neo4j/data"):
                    archive.add(case.home / name, name)
            demo.demo()
            names = {"calls": surface.calls(), "results": surface.results(demo, folder)}
            lines = (
                f' "{part}": {{\n'
                + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in each.items())
                for part, each in names.items()
            )
            (target / "names.json").write_text("{\n" + "\n },\n".join(lines) + "\n }\n}\n")
        finally:
            case.stop()
            demo.stop()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
