"""A whole workspace in one file: Neo4j's own dump, the settings, rejected rows and waiting verdicts."""

import json
import shutil
import zipfile
from pathlib import Path

from shillscope import config
from shillscope.errors import ShillscopeError, UsageError
from shillscope.files import replacing
from shillscope.store import schema
from shillscope.store.access import Store

_DUMP, _MANIFEST = "neo4j.dump", "shillscope-backup.json"
_FOLDERS = ("rejected", "waiting-verdicts")


def backup(store: Store, target: Path) -> None:
    server = store.server
    if store.is_unused:
        raise UsageError(f"There is nothing to back up in {store.home}.")
    with store.turn(), replacing(target) as scratch:
        was_running = server.process() is not None
        with store.writing():  # the start recovers a crashed store, which the dump tool would refuse
            manifest = {"graph_format": schema.GRAPH_FORMAT}
        store.close()
        dump = server.home / _DUMP
        try:
            with server.stopped(), store.progress.stage("Backing up"):
                dump.unlink(missing_ok=True)
                server.admin(server.home, "database", "dump", "neo4j", f"--to-path={server.home}")
                with zipfile.ZipFile(scratch, "w") as archive:
                    archive.writestr(_MANIFEST, json.dumps(manifest))
                    archive.write(dump, _DUMP)
                    for file in (store.home / config.FILE_NAME, *_beside_the_graph(store.home)):
                        archive.write(file, file.relative_to(store.home))
        finally:
            dump.unlink(missing_ok=True)
            if was_running:
                store.database()


def restore(store: Store, source: Path, force: bool) -> None:
    """The present graph stays until the restored one is whole."""
    server = store.server
    try:
        with zipfile.ZipFile(source) as archive:
            settings = _checked_settings(archive, source)
            with store.turn():
                if not force and not store.is_unused and store.database().read("schema.any_data"):
                    raise UsageError(
                        f"{store.home} holds data. Add --force to replace it, or choose another --home."
                    )
                store.close()
                with server.new_store() as home, store.progress.stage("Restoring"):
                    archive.extract(_DUMP, home)
                    server.admin(home, "database", "load", "neo4j", f"--from-path={home}")
                with replacing(store.home / config.FILE_NAME) as scratch:
                    scratch.write_bytes(settings)
                for folder in _FOLDERS:
                    shutil.rmtree(store.home / folder, ignore_errors=True)
                    archive.extractall(
                        store.home, [n for n in archive.namelist() if n.startswith(f"{folder}/")]
                    )
    except FileNotFoundError:
        raise UsageError(f"{source}: no such file.") from None
    except (zipfile.BadZipFile, KeyError, json.JSONDecodeError, IsADirectoryError):
        raise UsageError(f"{source} is not a whole shillscope backup. Nothing was changed.") from None
    if command := store.config().watch.get("on_change"):
        store.progress.note(f"The restored settings make `watch` run this command: {command}")
    store.database()


def _beside_the_graph(home: Path) -> list[Path]:
    return sorted(file for folder in _FOLDERS for file in home.glob(f"{folder}/*") if file.is_file())


def _checked_settings(archive: zipfile.ZipFile, source: Path) -> bytes:
    version = json.loads(archive.read(_MANIFEST))["graph_format"]
    if version > schema.GRAPH_FORMAT:
        raise ShillscopeError(
            f"{source} has graph format {version}, newer than this program's {schema.GRAPH_FORMAT}. "
            "Nothing was changed. Upgrade shillscope."
        )
    settings = archive.read(config.FILE_NAME)
    config.parse(settings, f"{source}: {config.FILE_NAME}")
    return settings
