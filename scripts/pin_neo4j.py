"""Rewrite the pinned list of Neo4j's jars. Run it after changing the versions in `distribution.py`."""

import tempfile
from pathlib import Path

from jgo.maven import MavenContext

from shillscope.server.distribution import BROWSER_VERSION, NEO4J_VERSION, PINS, sha256

with tempfile.TemporaryDirectory() as folder:
    maven = MavenContext(repo_cache=Path(folder), timeout=60)
    server = maven.project("org.neo4j", "neo4j").at_version(NEO4J_VERSION)
    browser = maven.project("org.neo4j.client", "neo4j-browser").at_version(BROWSER_VERSION)
    _, needed = maven.resolver.resolve([maven.create_dependency(f"org.neo4j:neo4j:{NEO4J_VERSION}")])
    jars = [server.artifact(), browser.artifact()]
    jars += [
        d.artifact for d in needed if d.scope in ("compile", "runtime") and d.artifact.packaging == "jar"
    ]
    lines = [
        f"{jar.groupId}\t{jar.artifactId}\t{jar.version}\t{jar.classifier}\t{sha256(jar.resolve())}\n"
        for jar in jars
    ]
PINS.write_text("".join(sorted(lines)))
print(f"Pinned {len(lines)} jars.")
