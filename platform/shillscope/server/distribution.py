"""Neo4j's jars: pinned, checksummed and cached once per user. They are GPL-3.0, so we never ship them."""

import hashlib
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from shillscope.errors import ShillscopeError
from shillscope.progress import Progress, holding

NEO4J_VERSION = "5.26.30"
BROWSER_VERSION = "5.24.0"
PINS = Path(__file__).with_name("jars.tsv")


@dataclass(frozen=True)
class Jar:
    group: str
    artifact: str
    version: str
    classifier: str
    checksum: str

    def path(self, folder: Path) -> Path:
        # Browser stays off the class path: the server serves our unpacked, extended copy instead.
        if self.artifact == "neo4j-browser":
            return folder / "browser.jar"
        parts = (self.group, self.artifact, self.version, self.classifier)
        return folder / "lib" / f"{'-'.join(filter(None, parts))}.jar"


def pinned_jars() -> list[Jar]:
    return [Jar(*line.split("\t")) for line in PINS.read_text().splitlines()]


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def cache_folder() -> Path:
    cache = Path(os.environ.get("SHILLSCOPE_CACHE") or user_cache_path("shillscope"))
    return cache.resolve() / f"neo4j-{NEO4J_VERSION}"


def ensure(progress: Progress) -> Path:
    """The folder with `lib/` and `browser.jar`, after fetching whatever is missing or damaged."""
    folder = cache_folder()
    if not _wanted(folder):
        return folder
    (folder / "lib").mkdir(parents=True, exist_ok=True)
    with holding(FileLock(folder / "fetch.lock"), progress, "fetching or checking Neo4j"):
        wanted = _wanted(folder)
        description = f"Fetching Neo4j {NEO4J_VERSION} (150 MB, once)"
        with progress.stage(description, len(wanted)) as advance, ThreadPoolExecutor(4) as pool:
            for _ in pool.map(lambda jar: fetch(jar, folder), wanted):
                advance(1)
        shutil.rmtree(folder / "partial", ignore_errors=True)
    return folder


def _wanted(folder: Path) -> list[Jar]:
    return [
        j for j in pinned_jars() if not (j.path(folder).exists() and sha256(j.path(folder)) == j.checksum)
    ]


def fetch(jar: Jar, folder: Path) -> None:
    from jgo.constants import MAVEN_CENTRAL_URL

    from shillscope.server import download

    repository = os.environ.get("SHILLSCOPE_MAVEN_MIRROR") or MAVEN_CENTRAL_URL
    file = "-".join(filter(None, (jar.artifact, jar.version, jar.classifier)))
    url = "/".join((repository.rstrip("/"), *jar.group.split("."), jar.artifact, jar.version, f"{file}.jar"))
    partial = folder / "partial" / jar.checksum
    partial.parent.mkdir(exist_ok=True)
    try:
        download.fetch(url, partial)
        if sha256(partial) != jar.checksum:
            raise download.DownloadFailed("its checksum is not the pinned one", may_pass=False)
    except download.DownloadFailed as cause:
        raise ShillscopeError(
            f"Could not download Neo4j's {jar.artifact} {jar.version}: {cause}. Repeat the command to "
            "resume. Without direct access, name a Maven mirror in SHILLSCOPE_MAVEN_MIRROR, a filled cache "
            "in SHILLSCOPE_CACHE, or your own server in NEO4J_URI."
        ) from None
    partial.replace(jar.path(folder))
