"""Starting and stopping Spark, and saying in plain words why it failed."""

import os
import re
import secrets
import shutil
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from shillscope.errors import ShillscopeError, UsageError
from shillscope.progress import Progress

if TYPE_CHECKING:
    from pyspark import SparkContext

_OLDEST_JAVA = 17
_LOOPBACK = "127.0.0.1"
_STOP_PATIENCE = 30
_SILENT_SECONDS = 15
# Executors must place an id as the driver does, and run the same code.
_MUST_MATCH = ("shillscope", "polars")
_SETTINGS = {
    "spark.app.name": "shillscope scan",
    "spark.ui.showConsoleProgress": "false",
    # Blocks are large and packed already.
    "spark.shuffle.compress": "false",
    "spark.rdd.compress": "false",
    "spark.serializer.objectStreamReset": "1",
    "spark.buffer.size": str(1 << 20),
    "spark.locality.wait": "300ms",
    "spark.executorEnv.POLARS_MAX_THREADS": "1",  # Spark gives each task one core
    "spark.executorEnv.OPENBLAS_NUM_THREADS": "1",
}
# On this machine alone, nobody else may reach it.
_LOCAL_SETTINGS = {
    "spark.driver.host": _LOOPBACK,
    "spark.driver.bindAddress": _LOOPBACK,
    "spark.master.rest.enabled": "false",
    "spark.authenticate": "true",
}


def missing() -> str | None:
    """What has to be installed first, if anything."""
    if find_spec("pyspark") is None:
        return "A scan needs PySpark: pip install 'shillscope[spark]'"
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=str(Path(home, "bin")) if home else None)
    said = subprocess.run([java, "-version"], capture_output=True, text=True).stderr if java else ""
    found = re.search(r'version "(?:1\.)?(\d+)', said)
    if found and int(found[1]) >= _OLDEST_JAVA:
        return None
    there = (f"Java {found[1]}" if found else "none") + (" in JAVA_HOME" if home else " on the PATH")
    return (
        f"A scan needs a full Java 17 or 21, and there is {there}. "
        "Install one, such as openjdk-17-jre-headless, or point JAVA_HOME at it."
    )


def check(master: str) -> None:
    if not re.fullmatch(
        r"local(\[(\d+|\*)(, ?\d+)?\])?|local-cluster\[\d+, ?\d+, ?\d+\]|yarn|(spark|k8s)://.+", master
    ):
        raise UsageError(
            f"--spark {master!r} is not a Spark master. Examples are local[4], spark://host:7077 and yarn."
        )
    if lack := missing():
        raise ShillscopeError(lack)


@contextmanager
def started(
    master: str, scratch: Path, log: Path, progress: Progress | None = None
) -> Iterator["SparkContext"]:
    """A context that is running already, as in a notebook, is used and left running."""
    from pyspark import SparkContext

    with ExitStack() as stack, warnings.catch_warnings(), explaining(log):
        warnings.filterwarnings("ignore", module="pyspark")  # about its DataFrames, which we do not use
        running, ours = SparkContext._active_spark_context, {name: version(name) for name in _MUST_MATCH}
        if running and _address(str(running.master)) != _address(master):
            raise UsageError(
                f"Spark is already running here with the master {running.master!r}. Name that one."
            )
        with _saying_what_it_waits_for(master, progress or Progress()):
            context = running or stack.enter_context(_new_context(master, scratch, log))
            theirs = context.parallelize([0], 1).map(lambda _: {n: version(n) for n in ours}).first()
        if theirs != ours:
            raise ShillscopeError(
                f"The executors have {theirs}, and this machine {ours}. Install the same on all."
            )
        yield context


def _address(master: str) -> str:
    """Spark adds the scheme that was left out."""
    return master.replace("k8s://https://", "k8s://")


@contextmanager
def _saying_what_it_waits_for(master: str, progress: Progress) -> Iterator[None]:
    waiting = f"Waiting for {master} to start an executor."
    if not master.startswith("local"):
        waiting += " It needs a worker with a free core and enough memory. Ctrl-C gives up."
    timer = threading.Timer(_SILENT_SECONDS, progress.note, [waiting])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


@contextmanager
def _new_context(master: str, scratch: Path, log: Path) -> Iterator["SparkContext"]:
    from pyspark import SparkConf, SparkContext
    from pyspark.java_gateway import launch_gateway

    settings, environment = _SETTINGS | {"spark.master": master}, {}
    if master.startswith("local"):
        settings |= _LOCAL_SETTINGS | {"spark.local.dir": str(scratch)}
        environment = {"SPARK_LOCAL_IP": _LOOPBACK, "PYSPARK_PYTHON": sys.executable}
    if re.match(r"local($|\[)", master):
        settings["spark.driver.memory"] = "4g"  # at most; its tasks share that heap
    if master.startswith("local-cluster"):
        environment |= _own_cluster(scratch)
        settings["spark.executor.memory"] = re.findall(r"\d+", master)[-1] + "m"
    with _environment(environment), log.open("w") as output:
        conf = SparkConf(loadDefaults=False).setAll(list(settings.items()))
        on_interrupt = signal.getsignal(signal.SIGINT)
        gateway = launch_gateway(conf, {"stdout": output, "stderr": output})
        try:
            if master.startswith("local-cluster"):  # set here, so that it is on no command line
                gateway.jvm.System.setProperty("spark.authenticate.secret", secrets.token_hex(32))
            # Its web page asks for no password. By now Java has read the user's own settings.
            conf = SparkConf(_jvm=gateway.jvm).setIfMissing("spark.ui.enabled", "false")
            with (
                explaining(log),
                SparkContext(conf=conf, gateway=gateway) as context,
            ):  # while Java can say why
                yield context
        finally:
            with suppress(ValueError, TypeError):  # PySpark takes Ctrl-C over, if this is the main thread
                signal.signal(signal.SIGINT, on_interrupt)
            gateway.shutdown()
            SparkContext._gateway = SparkContext._jvm = None
            gateway.proc.stdin.close()  # at which Java ends
            with suppress(subprocess.TimeoutExpired):
                gateway.proc.wait(_STOP_PATIENCE)
            gateway.proc.kill()


def _own_cluster(scratch: Path) -> dict[str, str]:
    """Its workers write into Spark's home, so they get one that only links to the installed files."""
    from pyspark.find_spark_home import _find_spark_home

    home = scratch / "spark"
    home.mkdir()
    for entry in Path(_find_spark_home()).iterdir():
        if entry.name != "work":
            (home / entry.name).symlink_to(entry)
    return {"SPARK_HOME": str(home), "SPARK_SCALA_VERSION": "2.13"}


@contextmanager
def _environment(values: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            os.environ.pop(name) if value is None else os.environ.update({name: value})


@contextmanager
def explaining(log: Path) -> Iterator[None]:
    from py4j.protocol import Py4JError
    from pyspark.errors import PySparkException

    try:
        yield
    except (Py4JError, PySparkException, ConnectionError) as error:
        raise ShillscopeError(f"{_cause(error, log)} Spark's log is {log}.") from None


def _cause(error: Exception, log: Path) -> str:
    try:
        text = str(error)
    except Exception:  # the text of Java's error is asked of Java, which may have gone
        text = ""
    ours = f"PySpark {version('pyspark')}"
    if re.search("getSubject is|UnsupportedClassVersionError", text):
        return f"{ours} does not run on this Java. Point JAVA_HOME at Java 17 or 21."
    if not text or re.search(
        "SparkContext.* (shut ?down|stopped)|stopped SparkContext|JAVA_GATEWAY_EXITED", text
    ):
        with suppress(OSError):  # only the log says why it ended
            text = log.read_text(errors="replace")
        if "Failed to connect to master" in text:
            return "Spark's master cannot be reached. Check its address, and that it is running."
        if "All masters are unresponsive" in text:
            return (
                "Spark's master took the connection but never answered, which happens when its version is "
                f"not that of {ours}. Install the cluster's: pip install pyspark==VERSION."
            )
        if errors := re.findall(r"(?m)(?:\bERROR \S+|^Error|^Exception in thread \S+ \S+): (.+)", text):
            return f"Spark stopped: {errors[0][:300].rstrip('.')}."
    if "InvalidClassException" in text:
        return f"The cluster runs another version of Spark than {ours}. Install the same on all."
    if re.search(r"No (module named '|package metadata was found for )(shillscope|polars)", text):
        return "Spark's executors lack shillscope. Install it on each: see docs/scanning.md."
    if "No space left" in text:
        return "Spark ran out of disk. Free some space, or point SPARK_LOCAL_DIRS at a larger disk."
    if re.search("MemoryError|exited unexpectedly|ExecutorLostFailure", text):
        return "A part of the scan kept being killed, probably for its memory. Lower --part-rows."
    # The last line of a task's traceback, or else Java's own first word on it.
    said = re.findall(r"(?m)^[\w.]*(?:Error|Exception): .+", text) if "Traceback" in text else []
    said = said or re.findall(r"(?m)^: (?:[\w.]+: )?(.+)", text)
    return f"Spark failed: {said[0][:300].rstrip('.')}." if said else "Spark stopped."
