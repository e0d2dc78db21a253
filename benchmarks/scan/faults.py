"""SIGKILL for an executor and for the driver, on the demo cut into parts."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import polars as pl
import psutil

from benchmarks.scan import watching
from benchmarks.workspaces import scratch_folder, scratch_workspace
from shillscope import Workspace, demo
from shillscope.scan.folder import WHOLE

_CUT = ("--part-rows", 34_000)
_QUICK = ("--detector", "lockstep", "--detector", "retweets")
# These end the findings of both detectors, so that half a publication would show.
_STRICTER = ("--set", "lockstep.min_followers=99", "--set", "retweets.max_chance=1e-98")
_RESULTS = """
MATCH (u:User) WHERE u.risk IS NOT NULL
RETURN u.id, u.risk, u.lockstep_score, u.retweets_score, u:Suspect, [(u)-[:MEMBER_OF]->(f) | f.id] AS findings
"""


def main() -> None:
    with scratch_folder() as folder, scratch_workspace() as case:
        demo.write_tables(demo.scenario(), folder)
        start = time.monotonic()
        assert not watching.started(case, folder, *_CUT).wait()
        took, calm = time.monotonic() - start, _state(case)

        scan = watching.started(case, folder, *_CUT)
        time.sleep(took / 2)
        watching.processes(scan)["executors"][0].kill()
        print(f"An executor killed midway: exit {scan.wait()}, same scores and graph: {_state(case) == calm}")

        def has_begun_to_publish() -> bool:
            return case.runs(1)[0]["status"] == "running"

        def is_writing() -> bool:
            return any(
                file.parent not in _folders(case) for file in (case.home / "scans").glob("*/*.parquet")
            )

        for moment, is_due in (
            ("while scores are written", is_writing),
            ("while it publishes", has_begun_to_publish),
        ):
            left = _kill_driver(watching.started(case, folder, *_QUICK, *_STRICTER), is_due)
            whole = all(pl.read_parquet(each).height == len(calm[0]) for each in _folders(case))
            print(
                f"The driver killed {moment}: graph as before: {_state(case)[1] == calm[1]}, "
                f"every marked folder of scores whole: {whole}, processes left: {left}"
            )
        assert not watching.started(case, folder, *_QUICK, *_STRICTER).wait()
        print(f"Repeated to its end: graph changed: {_state(case)[1] != calm[1]}")


def _kill_driver(scan: psutil.Popen, is_due: Callable[[], bool]) -> int:
    while not is_due():
        assert scan.poll() is None, "the scan ended before it could be killed"
        time.sleep(0.01)
    others = [process for each in watching.processes(scan).values() for process in each]
    scan.kill()
    scan.wait()
    left = 0
    for process in psutil.wait_procs(others, 15)[1]:
        with suppress(psutil.Error):
            left += process.status() != psutil.STATUS_ZOMBIE
    return left


def _folders(case: Workspace) -> list[Path]:
    return sorted(marker.parent for marker in (case.home / "scans").glob(f"*/{WHOLE}"))


def _state(case: Workspace) -> tuple[list, list]:
    scores = pl.read_parquet(_folders(case)[-1]).sort("id").rows()
    graph = [
        [sorted(value) if isinstance(value, list) else value for value in row.values()]
        for row in case.query(_RESULTS)
    ]
    return list(map(str, scores)), sorted(map(str, graph))
