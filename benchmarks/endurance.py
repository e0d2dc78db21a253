"""python -m benchmarks.endurance [CYCLES]: the memory of one `watch` process while files keep arriving."""

import os
import statistics
import subprocess
import sys
import time

import psutil

from benchmarks.workspaces import command, scratch_folder, scratch_workspace
from shillscope.simulate.background import follow_graph

_FOLLOWS_A_FILE = 20


def main(cycles: int = 200) -> None:
    follows = follow_graph(1000, seed=1).tables["follows"].sample(fraction=1, shuffle=True, seed=1)
    arrivals = [
        follows.slice(cycles * _FOLLOWS_A_FILE),
        *follows.head(cycles * _FOLLOWS_A_FILE).iter_slices(_FOLLOWS_A_FILE),
    ]
    samples = []
    with scratch_workspace() as workspace, scratch_folder() as inbox:
        workspace.start()
        watch = command(workspace, "watch", "--every", "0.2s", "--inbox", inbox)
        with psutil.Popen(watch, stderr=subprocess.PIPE, text=True) as process:
            try:
                for number, rows in enumerate(arrivals):
                    rows.write_csv(inbox / ".arriving")
                    os.utime(inbox / ".arriving", (time.time() - 60,) * 2)  # it has stopped growing
                    (inbox / ".arriving").rename(inbox / f"{number:04}.csv")
                    next(line for line in process.stderr if " run-" in line)
                    samples.append(
                        (process.memory_info().rss / 2**20, process.num_threads(), process.num_fds())
                    )
            finally:
                process.terminate()
                process.stderr.read()
        assert workspace.status()["follows"] == follows.height
    print("| Cycles | Median memory, MB | Threads | Open files |\n|---|--:|--:|--:|")
    for start in range(1, cycles, step := max(cycles // 4, 1)):
        medians = (statistics.median(column) for column in zip(*samples[start : start + step], strict=True))
        print(f"| {start}-{start + step - 1} | {' | '.join(f'{median:.0f}' for median in medians)} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
