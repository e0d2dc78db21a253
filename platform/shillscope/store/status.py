"""What state a workspace is in."""

from typing import cast

from shillscope.answers import RunStamp, Status
from shillscope.detectors import DETECTORS
from shillscope.server import conf
from shillscope.store import history, lock, schema
from shillscope.store.access import Store
from shillscope.store.database import Database, Row


def describe(store: Store) -> Status:
    """It never starts a stopped server."""
    status: Row = {"home": str(store.home), "managed": not store.own_server, "running": False}
    status |= dict.fromkeys(("bolt_uri", "browser_url", "username", "password_file", "pid"))
    process = None if store.own_server else store.server.process()
    if not (store.own_server or process):
        return cast(Status, status)
    database = store.database()
    status |= {"running": True, "bolt_uri": database.address.uri, "username": database.address.username}
    if process and (ports := conf.recorded_ports(store.server.home)):
        status |= {
            "browser_url": f"http://localhost:{ports.http}/browser/",
            "password_file": str(store.server.password_file),
            "pid": process.pid,
        }
    states = detector_states(database)
    last = history.runs(database, 1)
    status |= {
        "graph_format": schema.graph_record(database).get("format"),
        **store.counts(),
        **database.read("results.totals")[0],
        "last_run": {key: dict(last[0])[key] for key in RunStamp.__annotations__} if last else None,
        "writing": lock.current_holder(database) is not None,
        "incomplete_scores": [name for name in DETECTORS if "incomplete" in states.get(name, {})],
    }
    if unloaded := unloaded_files(database):
        status["unloaded_files"] = unloaded
    if schema.graph_record(database).get("excerpt"):
        status |= {
            "excerpt": True,
            "scan_scores": max((s.get("scan", "") for s in states.values()), default="") or None,
        }
    return cast(Status, status)


def detector_states(database: Database) -> dict[str, Row]:
    states = (dict(row["properties"]) for row in database.read("write_back.detector_states"))
    return {state["detector"]: state for state in states}


def unloaded_files(database: Database) -> dict[str, str]:
    """The files that `watch` could not load, each with the cause."""
    return {row["file"]: row["cause"] for row in database.read("load.unloaded_inbox_files")}
