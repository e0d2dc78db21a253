"""neo4j.conf for a private server: loopback only, authenticated and without telemetry."""

import re
import socket
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from shillscope.files import write_text
from shillscope.machine import GB, total_memory
from shillscope.server import web

LOOPBACK = "127.0.0.1"


class Ports(NamedTuple):
    bolt: int
    http: int


def heap_size(overrides: Mapping[str, str]) -> str:
    # Transactions are bounded, so a large heap buys nothing.
    return overrides.get("heap") or _megabytes(min(max(total_memory() // 8, GB), 4 * GB))


def page_cache_size(overrides: Mapping[str, str], store_bytes: int) -> str:
    # Pages are taken only when used, so room to grow costs a small workspace nothing.
    wanted = int(store_bytes * 1.25) + 3 * GB
    return overrides.get("page_cache") or _megabytes(min(wanted, total_memory() // 4))


def _megabytes(size: int) -> str:
    return f"{size >> 20}m"


def recorded_ports(home: Path) -> Ports | None:
    path = home / "conf" / "neo4j.conf"
    text = path.read_text() if path.exists() else ""
    found = dict(re.findall(r"server\.(bolt|http)\.listen_address=[\d.]+:(\d+)", text))
    return Ports(int(found["bolt"]), int(found["http"])) if len(found) == 2 else None


def free_ports(preferred: Ports | None) -> Ports:
    """The same ports as last time where they are free, so that bookmarks and notebooks keep working."""
    with ExitStack() as held:
        chosen = []
        for port in preferred or (0, 0):
            try:
                listener = socket.create_server((LOOPBACK, port))
            except OSError:
                listener = socket.create_server((LOOPBACK, 0))
            chosen.append(held.enter_context(listener).getsockname()[1])
    return Ports(*chosen)


def hosts_file(home: Path) -> Path:
    """All the names that the server can look up. Otherwise an address that is blocked still leaks by DNS."""
    path = home / "conf" / "hosts"
    write_text(path, f"{LOOPBACK} localhost {socket.gethostname()}\n")
    return path


def write(home: Path, ports: Ports, page_cache: str) -> None:
    settings = {
        "server.default_listen_address": LOOPBACK,
        "server.bolt.enabled": "true",
        "server.bolt.listen_address": f"{LOOPBACK}:{ports.bolt}",
        "server.bolt.advertised_address": f"{LOOPBACK}:{ports.bolt}",
        "server.http.enabled": "true",
        "server.http.listen_address": f"{LOOPBACK}:{ports.http}",
        "server.http.advertised_address": f"{LOOPBACK}:{ports.http}",
        "server.https.enabled": "false",
        "dbms.security.auth_enabled": "true",
        # Pasted Cypher must not open a file or an address with LOAD CSV, in Browser either.
        "dbms.security.allow_csv_import_from_file_urls": "false",
        "internal.dbms.cypher_ip_blocklist": "0.0.0.0/0,::/0",
        "dbms.usage_report.enabled": "false",
        "client.allow_telemetry": "false",
        "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",  # stops in 0.5 s, not 10
        "db.tx_log.preallocate": "false",  # an empty workspace takes 2 MB, not 517
        "db.tx_log.rotation.retention_policy": "keep_none",
        "db.checkpoint.interval.time": "2m",  # bounds the logs, and the recovery after a crash
        "server.memory.pagecache.size": page_cache,
        **web.settings(*ports),
    }
    (home / "conf").mkdir(parents=True, exist_ok=True)
    lines = ["# Rewritten at every start. Settings belong in shillscope.toml."]
    lines += [f"{key}={value}" for key, value in settings.items()]
    write_text(home / "conf" / "neo4j.conf", "\n".join(lines) + "\n")
