"""What this machine has to offer."""

from pathlib import Path

import psutil

GB = 2**30


def total_memory() -> int:
    """Bytes of memory, or a container's limit where that is lower."""
    total = psutil.virtual_memory().total
    for limit in (Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes")):
        if limit.is_file() and (text := limit.read_text().strip()).isdigit():
            total = min(total, int(text))
    return total


def available_memory() -> int:
    return min(psutil.virtual_memory().available, total_memory())
