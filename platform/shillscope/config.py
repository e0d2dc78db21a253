"""`shillscope.toml`: the workspace's format version and its settings."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from shillscope.detectors import DETECTORS
from shillscope.errors import ShillscopeError, UsageError
from shillscope.files import write_text

WORKSPACE_FORMAT = 1
FILE_NAME = "shillscope.toml"

_TEMPLATE = f"""\
# This workspace's settings. Remove the # before a line to change it.
format = {WORKSPACE_FORMAT}

# [server]                  # applies from the next `shillscope db start`
# heap = "4g"               # by default, sized from the machine
# page_cache = "2g"         # by default, sized from the machine and the data

# [watch]
# every = "6h"              # or: cron = "0 */6 * * *"
# inbox = "inbox"           # relative to this folder
# since = "30d"
# on_change = "./notify"

# [history]
# keep_runs = 200

# [followers]               # a section for each detector; `run --set` overrides it
# false_discovery_rate = 0.2
"""

_SECTIONS: dict[str, dict[str, type]] = {
    "server": {"heap": str, "page_cache": str},
    "watch": {"every": str, "cron": str, "inbox": str, "since": str, "on_change": str},
    "history": {"keep_runs": int},
}


@dataclass(frozen=True)
class Config:
    server: Mapping[str, str] = field(default_factory=dict)
    watch: Mapping[str, str] = field(default_factory=dict)
    keep_runs: int = 200
    detectors: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


def create(home: Path) -> None:
    """Make `home` a workspace, unless it is one."""
    if home.exists() and not home.is_dir():
        raise UsageError(f"{home} is a file; a workspace is a folder.")
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not (home / FILE_NAME).exists():
        write_text(home / FILE_NAME, _TEMPLATE)


def read(home: Path) -> Config:
    path = home / FILE_NAME
    return parse(path.read_bytes(), str(path)) if path.exists() else Config()


def parse(content: bytes, name: str) -> Config:
    try:
        document = tomllib.loads(content.decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UsageError(f"{name}: {error}") from None
    version = document.pop("format", 1)
    if type(version) is not int:
        raise UsageError(f"{name}: format must be a whole number.")
    if version > WORKSPACE_FORMAT:
        raise ShillscopeError(
            f"{name} has workspace format {version}, newer than this program's {WORKSPACE_FORMAT}. "
            "Nothing was changed. Upgrade shillscope."
        )
    for section, values in document.items():
        _check(name, section, values)
    return Config(
        server=document.get("server", {}),
        watch=document.get("watch", {}),
        keep_runs=document.get("history", {}).get("keep_runs", Config.keep_runs),
        detectors={detector: document[detector] for detector in DETECTORS if detector in document},
    )


def _check(name: str, section: str, values: object) -> None:
    known = [*_SECTIONS, *DETECTORS]
    if section not in known or not isinstance(values, dict):
        raise UsageError(f"{name}: {section!r} is not a section. The sections are {', '.join(known)}.")
    if section in DETECTORS:
        return  # each detector validates its own
    for key, value in values.items():
        expected = _SECTIONS[section].get(key)
        if expected is None:
            raise UsageError(f"{name}: [{section}] has no {key!r}, only {', '.join(_SECTIONS[section])}.")
        if type(value) is not expected or (isinstance(value, int) and value < 1):
            wanted = "a whole number from 1" if expected is int else "text in quotes"
            raise UsageError(f"{name}: {section}.{key} must be {wanted}.")
        if section == "server" and not re.fullmatch(r"[1-9]\d*[mMgG]", str(value)):
            raise UsageError(f'{name}: server.{key} must be a size such as "512m" or "4g".')
