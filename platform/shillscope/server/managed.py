"""The life of a workspace's server. A kill at any point here is mended by the next start."""

import secrets
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cached_property
from pathlib import Path

import psutil
from filelock import FileLock

from shillscope.errors import ShillscopeError
from shillscope.files import write_text
from shillscope.progress import Progress, holding
from shillscope.server import class_archive, conf, distribution, java, web

_START_PATIENCE = 1800  # recovery after a crash replays the logs
_FULL_BELOW = 64 << 20  # bytes: a write that failed may have left a little room
_STOP_PATIENCE = 120


class ManagedServer:
    def __init__(self, workspace: Path, overrides: Mapping[str, str], progress: Progress) -> None:
        self.home = workspace / "neo4j"
        self.password_file = workspace / "password"
        self.log = self.home / "console.log"
        self._data = self.home / "data"
        self._replaced = self.home / "data.replaced"
        self._pid_file = self.home / "server.pid"
        # Names the databases that Neo4j has yet to finish creating. They hold nothing, and may be torn.
        self._unfinished = self._data / "unfinished"
        self._lock = FileLock(workspace / "server.lock")
        self._overrides = overrides
        self._progress = progress

    @cached_property
    def _jars(self) -> Path:
        """Checked once for a start and the tools that go before it."""
        return distribution.ensure(self._progress)

    @property
    def has_data(self) -> bool:
        return self._data.exists() or self._replaced.exists()

    @property
    def _is_stopping(self) -> bool:
        """A command may be killed between asking for the stop and seeing it end."""
        return (self.home / java.STOP_FILE).exists()

    @property
    def disk_is_full(self) -> bool:
        return shutil.disk_usage(self.home).free < _FULL_BELOW

    @property
    def password(self) -> str:
        if not self.password_file.exists():
            raise ShillscopeError(f"The server's password file {self.password_file} is missing. Put it back.")
        return self.password_file.read_text().strip()

    def process(self) -> psutil.Process | None:
        with suppress(OSError, ValueError, psutil.Error):
            recorded = psutil.Process(int(self._pid_file.read_text()))
            if java.is_server_of(self.home, recorded):
                return recorded
        return next((p for p in java.processes_of(self.home) if java.is_server_of(self.home, p)), None)

    def serves(self, ports: conf.Ports | None) -> bool:
        return self._usable() is not None and ports == conf.recorded_ports(self.home)

    def start(self, is_small: bool = False) -> conf.Ports:
        """Start it unless it runs, and wait until it answers. A small case does without Java's optimiser."""
        with self._locked():
            process, ports = self._usable(), conf.recorded_ports(self.home)
            if not (process and ports and (self._answers(ports) or self._wait_aloud(process, ports))):
                ports = self._launch(java.SHORT_LIVED if is_small else ())
            self._unfinished.unlink(missing_ok=True)
            return ports

    def stop(self) -> bool:
        """Stop it; false if it was not running."""
        if not self.home.exists():
            return False
        with self._locked():
            running = self.process() is not None
            for process in java.processes_of(self.home):  # also a tool left behind by a killed command
                if has_moved := java.has_moved(self.home, process):
                    self._progress.note(
                        f"This workspace was moved while its Neo4j (process {process.pid}) ran. "
                        "Ending that process; what was stored is intact."
                    )
                with self._progress.stage("Stopping Neo4j"):
                    # In an orderly stop it would write to the old path.
                    java.end(self.home, process, None if has_moved else _STOP_PATIENCE)
            self._pid_file.unlink(missing_ok=True)
            return running

    def kill(self) -> None:
        """For a server that could not write: it would never finish an orderly stop."""
        if process := self.process():
            java.end(self.home, process, patience=None)

    @contextmanager
    def stopped(self) -> Iterator[None]:
        """Other commands wait for the server until the block ends."""
        with self._locked():
            self.stop()
            yield

    def admin(self, home: Path, *arguments: str, is_short: bool = False) -> str:
        command = self._java(self._jars)
        return java.admin([*command, *(java.SHORT_LIVED if is_short else ())], home, *arguments)

    @contextmanager
    def new_store(self) -> Iterator[Path]:
        """A blank Neo4j home to build a store in. If the block succeeds, it replaces the present one."""
        staging = self.home / "staging"
        with self.stopped():
            shutil.rmtree(staging, ignore_errors=True)
            (staging / "conf").mkdir(parents=True)
            (staging / "conf" / "neo4j.conf").write_text("db.tx_log.preallocate=false\n")
            try:
                if not self.password_file.exists():
                    write_text(self.password_file, secrets.token_hex(16), mode=0o600)
                tool = [*self._java(self._jars), *java.SHORT_LIVED]
                with ThreadPoolExecutor(1) as meanwhile:
                    setting = ("dbms", "set-initial-password", "--", self.password)
                    is_set = meanwhile.submit(java.admin, tool, staging, *setting)
                    yield staging
                    is_set.result()
                filled = (staging / "data" / "databases" / "neo4j").exists()
                write_text(staging / "data" / self._unfinished.name, "system" if filled else "system neo4j")
                self._settle_replacement()
                if self._data.exists():
                    self._data.rename(self._replaced)
                (staging / "data").rename(self._data)
                self._settle_replacement()
            finally:
                shutil.rmtree(staging, ignore_errors=True)

    def last_words(self) -> str:
        return java.cause(self.log.read_text(errors="replace") if self.log.exists() else "")

    def _locked(self) -> AbstractContextManager[None]:
        return holding(self._lock, self._progress, "starting, stopping or filling this workspace's Neo4j")

    def _usable(self) -> psutil.Process | None:
        process = self.process()
        return None if not process or self._is_stopping or java.has_moved(self.home, process) else process

    def _settle_replacement(self) -> None:
        if self._replaced.exists() and not self._data.exists():
            self._replaced.rename(self._data)
        shutil.rmtree(self._replaced, ignore_errors=True)

    def _launch(self, flags: Sequence[str]) -> conf.Ports:
        self.stop()
        jars = self._jars
        del self._jars  # the cache may be cleared before a long-lived caller's next start
        with self._progress.stage("Starting Neo4j"):
            self._prepare_store()
            command = [*self._java(jars, web.ensure(jars)), *flags]
            preferred = conf.recorded_ports(self.home)
            for _ in range(3):
                ports = conf.free_ports(preferred)
                if self._wait_for(self._spawn(command, ports), ports):
                    return ports
                if "already in use" not in self.log.read_text(errors="replace"):
                    break
                preferred = None  # another program took a port between our look and the server's
        raise ShillscopeError(f"Neo4j did not start: {self.last_words()} Its log is {self.log}.")

    def _java(self, jars: Path, *more: Path) -> list[str]:
        command = java.command(self.home, [jars / "lib" / "*", *more], conf.heap_size(self._overrides))
        return command + class_archive.flags(jars, self._progress)

    def _prepare_store(self) -> None:
        self._settle_replacement()
        if not self._data.exists():
            with self.new_store():
                pass
        for database in self._unfinished.read_text().split() if self._unfinished.exists() else ():
            for part in ("databases", "transactions"):
                shutil.rmtree(self._data / part / database, ignore_errors=True)
            (self._data / "server_id").unlink(missing_ok=True)

    def _spawn(self, command: list[str], ports: conf.Ports) -> psutil.Process:
        stored = sum(file.stat().st_size for file in (self._data / "databases").rglob("*") if file.is_file())
        conf.write(self.home, ports, conf.page_cache_size(self._overrides, stored))
        (self.home / java.STOP_FILE).unlink(missing_ok=True)
        command = [*command, f"-Djdk.net.hosts.file={conf.hosts_file(self.home)}", java.LAUNCHER]
        command += [java.SERVER, f"--home-dir={self.home}", f"--config-dir={self.home / 'conf'}"]
        with self.log.open("w") as log:
            process = psutil.Popen(
                [*command, "--console-mode"],
                cwd=self.home,
                env=java.environment(),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                **java.DETACHED,
            )
        write_text(self._pid_file, str(process.pid))
        return process

    def _wait_aloud(self, process: psutil.Process, ports: conf.Ports) -> bool:
        with self._progress.stage(f"Waiting for Neo4j (process {process.pid}), which `db stop` would end"):
            return self._wait_for(process, ports)

    def _wait_for(self, process: psutil.Process, ports: conf.Ports) -> bool:
        deadline = time.monotonic() + _START_PATIENCE
        while not self._answers(ports):
            with suppress(psutil.TimeoutExpired):
                process.wait(0.1)
                return False
            if not java.is_server_of(self.home, process):
                return False
            if time.monotonic() > deadline:
                raise ShillscopeError(f"Neo4j is still starting after half an hour. Its log is {self.log}.")
        return True

    def _answers(self, ports: conf.Ports) -> bool:
        # An open port alone might be another program's.
        has_started = not self.log.exists() or b" Started." in self.log.read_bytes()
        return has_started and all(map(_listens, ports))


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        probe.settimeout(1)
        return probe.connect_ex((conf.LOOPBACK, port)) == 0
