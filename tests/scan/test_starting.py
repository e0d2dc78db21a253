"""What a scan needs before it can begin, and what it says when that is missing."""

import os
import re
import runpy
import socket
import subprocess
import time
from contextlib import contextmanager, nullcontext
from pathlib import Path

import pytest

import shillscope
from shillscope import ShillscopeError, UsageError, Workspace
from shillscope.progress import Progress
from shillscope.scan import folder, spark
from tests.cases import write
from tests.scan.in_process import ListContext, needs_spark
from tests.servers import cli


@pytest.mark.parametrize(
    ("arguments", "environment", "status", "words"),
    [
        (["--spark", "cluster"], {}, 2, "is not a Spark master"),
        (["absent.csv", "--spark", "local"], {}, 2, "absent.csv: no such file"),
        (["s3://bucket/a.csv", "--spark", "local"], {}, 2, "paths, not addresses"),
        (["--spark", "local"], {"JAVA_HOME": "no-such-folder"}, 1, "A scan needs"),
    ],
)
def test_what_is_wrong_is_said_before_spark_starts(tmp_path, arguments, environment, status, words):
    file = write(tmp_path, "follows.csv", "follower_id,followee_id", "a,b")
    done = cli(tmp_path / "home", "scan", file, *arguments, env=environment)
    assert (done.returncode, words in done.stderr) == (status, True), done.stderr
    assert not (tmp_path / "home").exists()


def test_without_pyspark_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(spark, "find_spec", lambda name: None)
    with pytest.raises(ShillscopeError, match=re.escape("pip install 'shillscope[spark]'")):
        Workspace(tmp_path).scan(tmp_path, spark="local")


@contextmanager
def master_without_workers(log):
    from pyspark.find_spark_home import _find_spark_home

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    home = _find_spark_home()
    call = [f"{home}/bin/spark-class", "org.apache.spark.deploy.master.Master", "--host", "127.0.0.1"]
    settings = {"SPARK_HOME": home, "SPARK_MASTER_OPTS": "-Dspark.master.rest.enabled=false"}
    with log.open("w") as output:
        call += ["--port", str(port), "--webui-port", "0"]
        master = subprocess.Popen(call, env=os.environ | settings, stdout=output, stderr=output)
    try:
        while "ALIVE" not in log.read_text():
            assert master.poll() is None, log.read_text()
            time.sleep(0.1)
        yield f"spark://127.0.0.1:{port}"
    finally:
        master.kill()
        master.wait()


@pytest.mark.slow
def test_a_full_cluster_is_waited_for_aloud_and_with_no_web_page(tmp_path, monkeypatch):
    needs_spark()
    from pyspark import SparkContext

    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    monkeypatch.setattr(spark, "_SILENT_SECONDS", 0)
    seen = []

    class Impatient(Progress):
        def note(self, message):
            while not ((context := SparkContext._active_spark_context) and has_job(context)):
                time.sleep(0.1)
            seen.extend([message, context.uiWebUrl])
            context.cancelAllJobs()

    def has_job(context):
        return getattr(context, "_jsc", None) and context.statusTracker().getActiveJobsIds()

    with (
        master_without_workers(tmp_path / "master.log") as master,
        pytest.raises(ShillscopeError, match="cancelled"),
        spark.started(master, tmp_path, tmp_path / "log", Impatient()),
    ):
        pass
    assert seen[0].startswith(
        f"Waiting for {master} to start an executor. It needs a worker with a free core"
    )
    assert seen[1] is None


@pytest.mark.parametrize("is_running", [False, True])
def test_an_address_that_spark_rewrites_is_the_same_master(tmp_path, monkeypatch, is_running):
    pyspark, context = pytest.importorskip("pyspark"), ListContext()
    context.master = "k8s://https://cluster.invalid:443"
    monkeypatch.setattr(spark, "_new_context", lambda *_: nullcontext(context))
    monkeypatch.setattr(pyspark.SparkContext, "_active_spark_context", context if is_running else None)
    with spark.started("k8s://cluster.invalid:443", tmp_path, tmp_path / "log") as started:
        assert started is context
    if is_running:
        with pytest.raises(UsageError, match="already running"), spark.started("yarn", tmp_path, tmp_path):
            pass


ENDED = "An error occurred.\n: java.lang.IllegalStateException: SparkContext has been shutdown"
GAVE_UP = "ERROR Backend: Application has been killed. Reason: All masters are unresponsive!"


@pytest.mark.parametrize(
    ("error", "log", "words"),
    [
        (": java.lang.UnsupportedOperationException: getSubject is not supported", "", "run on this Java"),
        (ENDED, GAVE_UP, r"its version is not that of PySpark 4\."),
        (ENDED, f"WARN ClientEndpoint: Failed to connect to master\n{GAVE_UP}", "cannot be reached"),
        (ENDED, "00:00:01 ERROR Backend: Master removed our application", "Master removed our application"),
    ],
)
def test_the_cause_of_sparks_end_is_named(tmp_path, error, log, words):
    protocol = pytest.importorskip("py4j.protocol")
    with pytest.raises(ShillscopeError, match=words), spark.explaining(write(tmp_path, "log", log)):
        raise protocol.Py4JError(error)


def test_loops_are_compiled_where_no_cache_can_be_written(tmp_path, monkeypatch):
    from numba import config

    in_the_way = write(tmp_path, "__pycache__", "a file stops root too")
    monkeypatch.setattr(config, "CACHE_DIR", "")
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(in_the_way))
    source = "from shillscope.measures.compiling import compiled", "@compiled", "def twice(n): return 2 * n"
    twice = runpy.run_path(str(write(tmp_path, "loop.py", *source)))["twice"]
    assert (twice(21), len(twice.signatures), twice.stats.cache_path) == (42, 1, None)
    files = Path(shillscope.__file__).parents[1].rglob("*.py")
    assert [file.name for file in files if "njit" in file.read_text()] == ["compiling.py"]


def test_whoever_may_write_beside_the_scores_may_write_them(tmp_path):
    tmp_path.chmod(0o1777)
    with folder.claimed(tmp_path / "scan", tmp_path) as scores:
        assert scores.stat().st_mode & 0o7777 == 0o1777
        folder.check_shared(ListContext(), scores)
        folder.finish(scores)
    assert os.listdir(scores) == ["_SUCCESS"]


def test_executors_that_cannot_write_the_scores_are_found_out_at_once(tmp_path):
    with folder.claimed(tmp_path / "scan", tmp_path) as scores:
        (scores / ".trial-1").mkdir()  # which stops root too
        with pytest.raises(UsageError, match=r"executors cannot put the scores in .*: Is a directory"):
            folder.check_shared(ListContext(), scores)
    assert not scores.exists()


def test_only_this_workspaces_unfinished_scores_are_cleared_away(tmp_path):
    (tmp_path / "older").mkdir()  # earlier releases marked nothing
    killed, elsewhere = (folder.claimed(tmp_path / name, Path(name)) for name in ("ours", "theirs"))
    killed.__enter__(), elsewhere.__enter__()
    for _ in range(2):
        with folder.claimed(tmp_path / "new", Path("ours")) as scores:
            folder.finish(scores)
    assert sorted(os.listdir(tmp_path)) == ["new", "new-2", "older", "theirs"]
