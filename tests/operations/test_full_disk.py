import errno
import shutil
import subprocess

import pytest

from shillscope import Workspace
from tests.cases import background, saved, write
from tests.servers import cli

pytestmark = pytest.mark.slow


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=40m", "tmpfs", disk]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("a small disk takes the right to mount one")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def fill(disk, leave):
    with pytest.raises(OSError) as full, (disk / "ballast").open("wb", buffering=0) as ballast:
        while True:
            ballast.write(bytes(1 << 20))
    assert full.value.errno == errno.ENOSPC
    with (disk / "ballast").open("r+b") as ballast:
        ballast.truncate(ballast.seek(0, 2) - leave)


def test_a_full_disk_says_what_to_do_and_doing_it_finishes_the_load(small_disk, tmp_path):
    follows = background(accounts=3000)
    file, case = saved(tmp_path, "f.csv", follows), Workspace(small_disk / "case")
    try:
        case.load(write(tmp_path, "first.csv", "follower_id,followee_id", "a,b"))
        for leave in (0, 1 << 20):  # too little for our spool, then for Neo4j's log
            fill(small_disk, leave)
            done = cli(case, "load", file)
            assert done.returncode == 1
            assert "disk" in done.stderr and "ree some space" in done.stderr, done.stderr
        (small_disk / "ballast").unlink()
        case.load(file)
        assert case.status()["follows"] == follows.height + 1
    finally:
        case.stop()
