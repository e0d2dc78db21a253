"""A real `scan` command, and its processes."""

import subprocess
import sys
from contextlib import suppress

import psutil

from benchmarks.scan import MASTER
from benchmarks.workspaces import command
from shillscope import Workspace


def started(case: Workspace, *arguments: object) -> psutil.Popen:
    call = command(case, "scan", "--spark", MASTER, *arguments)
    return psutil.Popen(call, stdout=subprocess.DEVNULL, stderr=sys.stderr)


def processes(scan: psutil.Process) -> dict[str, list[psutil.Process]]:
    """The `driver` is Python and its Java, which here also holds Spark's master. `workers` are Python too."""
    found = {"driver": [scan], "executors": [], "workers": []}
    marks = {"SparkSubmit": "driver", "ExecutorBackend": "executors", "pyspark.daemon": "workers"}
    with suppress(psutil.Error):
        for child in scan.children(recursive=True):
            with suppress(psutil.Error):
                line = " ".join(child.cmdline())
                for role in {role for mark, role in marks.items() if mark in line}:
                    found[role].append(child)
    return found


def resident(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0
