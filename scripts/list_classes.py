"""Rewrite the list of classes that a demo loads, for `class_archive.py`. Run it after `pin_neo4j.py`."""

import lzma
import os
import re
import tempfile
from pathlib import Path

from shillscope import Workspace
from shillscope.server.class_archive import CLASSES

LONGEST_LINE = 4000  # Java refuses the whole list for a longer one

with tempfile.TemporaryDirectory() as folder:
    os.environ.pop("NEO4J_URI", None)
    os.environ["JAVA_TOOL_OPTIONS"] = f"-XX:DumpLoadedClassList={folder}/loaded-%p.txt"
    os.environ["_JAVA_OPTIONS"] = "-Xshare:off"
    case = Workspace(Path(folder) / "case")
    try:
        case.demo()
        case.explain(case.findings()[0]["id"])
    finally:
        case.stop()
    lines = (line for file in sorted(Path(folder).glob("loaded-*")) for line in file.read_text().splitlines())
    names = {re.sub(r" id: \d+", "", line) for line in lines if not line.startswith("#")}
kept = sorted((name for name in names if "source:" not in name and len(name) < LONGEST_LINE), reverse=True)
CLASSES.write_bytes(lzma.compress("\n".join(kept).encode() + b"\n"))
print(f"Listed {len(kept)} classes and lambdas.")
