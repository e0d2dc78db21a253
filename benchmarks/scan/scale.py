"""
100M rows beside a tenth of them. SHILLSCOPE_BENCHMARK_FILES names a folder that keeps the invented files, and
SHILLSCOPE_BENCHMARK_BLOCKS the sizes in tens of millions of rows, by default "1 10".
"""

import os
import shutil
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.scan import large, watching
from benchmarks.workspaces import scratch_folder, scratch_workspace
from shillscope.machine import GB

_EXECUTORS = 2
# The rows that each stage's cost is divided by.
_READS = {"lockstep": ["follows"], "linking": ["follows"], "retweets": ["retweets"], "comments": ["comments"]}
_READS |= {"followers": ["follows"], "coordination": ["retweets", "comments"]}


def main() -> None:
    with scratch_folder() as scratch:
        folder = Path(os.environ.get("SHILLSCOPE_BENCHMARK_FILES", scratch))
        sizes = map(int, os.environ.get("SHILLSCOPE_BENCHMARK_BLOCKS", "1 10").split())
        measured = [_measure(folder / f"blocks-{blocks}", blocks) for blocks in sizes]
    (small, _), (seconds, rows) = measured[0], measured[-1]
    print("| Stage | A tenth, s | All, s | Growth | Core-µs a row |\n|---|--:|--:|--:|--:|")
    for stage, took in seconds.items():
        count = sum(rows[table] for table in _READS.get(stage, ["follows", "retweets", "comments"]))
        cost, growth = _EXECUTORS * took / count * 1e6, took / max(small[stage], 0.01)
        print(f"| {stage} | {small[stage]:.0f} | {took:.0f} | {growth:.1f} | {cost:.2f} |")


def _measure(folder: Path, blocks: int) -> tuple[dict[str, float], dict[str, int]]:
    truth, peaks = large.write(folder, blocks), Counter[str]()
    with scratch_workspace() as case:
        start, scan, free = (
            time.perf_counter(),
            watching.started(case, folder),
            shutil.disk_usage(case.home).free,
        )
        while scan.poll() is None:
            memory = {
                role: list(map(watching.resident, each)) for role, each in watching.processes(scan).items()
            }
            now = {role: sum(each) for role, each in memory.items()}
            now |= {
                "driver's Python": memory["driver"][0],
                "largest worker": max(memory["workers"], default=0),
            }
            peaks |= Counter(now | {"disk": free - shutil.disk_usage(case.home).free})
            with suppress(psutil.TimeoutExpired):
                scan.wait(0.5)
        took = time.perf_counter() - start
        if scan.returncode:
            raise SystemExit(f"shillscope scan exited with {scan.returncode}")
        (run,) = case.runs()
        print(f"\n{run['inputs']}\n{run['timings']}, {took:.0f} s in all")
        print("Peaks, GB:", {name: round(size / GB, 2) for name, size in peaks.items()})
        print("In the graph:", case._store.counts())
        for name, planted in sorted(truth.items()):
            flagged = {suspect["id"] for suspect in case.suspects(name)}
            hits = len(flagged.intersection(planted))
            print(f"{name}: {hits} of {len(planted)} planted, {len(flagged) - hits} others", flush=True)
    return run["timings"] | {"whole command": took}, run["inputs"]
