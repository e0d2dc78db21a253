"""What state a workspace is in, and which detectors its data can feed."""

from shillscope.detectors import DETECTORS
from shillscope.server import conf
from shillscope.store import history, lock, schema
from shillscope.store.access import Store
from shillscope.store.database import Database, Row

# Fewer than these are no population to compare an account with.
_AUTHORS, _PROFILES = 20, 100


def describe(store: Store) -> Row:
    """It never starts a stopped server."""
    status: Row = {"home": str(store.home), "managed": not store.own_server, "running": False}
    status |= dict.fromkeys(("bolt_uri", "browser_url", "username", "password_file", "pid"))
    process = None if store.own_server else store.server.process()
    if not (store.own_server or process):
        return status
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
    return status | {
        "graph_format": schema.graph_record(database).get("format"),
        **store.counts(),
        **database.read("results.totals")[0],
        "last_run": {key: last[0][key] for key in ("id", "status", "started_at")} if last else None,
        "writing": lock.current_holder(database) is not None,
        "incomplete_scores": [name for name in DETECTORS if "incomplete" in states.get(name, {})],
    }


def detector_states(database: Database) -> dict[str, Row]:
    states = (dict(row["properties"]) for row in database.read("write_back.detector_states"))
    return {state["detector"]: state for state in states}


def lacking(database: Database) -> dict[str, str | None]:
    """For each detector, what it lacks at a glance, or None. The detector itself has the last word."""
    has = database.read("load.readiness", enough=max(_AUTHORS, _PROFILES))[0]
    follows = None if has["follows"] else "follows"
    return {
        "lockstep": follows,
        "retweets": _short_of(
            has["retweeted_authors"], _AUTHORS, "authors with timed retweets of their posts"
        ),
        "followers": _short_of(has["profiles"], _PROFILES, "profiles with a follower count"),
        "comments": None if has["comments"] else "comments",
        "linking": follows,
    }


def _short_of(has: int, needs: int, what: str) -> str | None:
    return None if has >= needs else f"{needs} {what} (there are {has})"
