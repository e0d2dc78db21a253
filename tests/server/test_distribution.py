"""Downloads, against a Maven repository that the test serves on loopback."""

import hashlib
import threading
import time
from email.utils import formatdate
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from shillscope import ShillscopeError
from shillscope.progress import Progress
from shillscope.server import distribution, download
from tests.servers import cli_in_a_new_process

CONTENT = b"a jar" * 1000
JAR = distribution.Jar("example.invented", "part", "1.0", "", hashlib.sha256(CONTENT).hexdigest())


class Repository(SimpleHTTPRequestHandler):
    refusals = ()  # a status and its Retry-After for each of the first requests

    def do_GET(self):
        if not self.refusals:
            return super().do_GET()
        status, retry_after = self.refusals.pop(0)
        self.send_response(status)
        self.send_header("Retry-After", retry_after)
        self.end_headers()


@pytest.fixture
def served(tmp_path, monkeypatch):
    file = tmp_path / "repository/example/invented/part/1.0/part-1.0.jar"
    file.parent.mkdir(parents=True)
    file.write_bytes(CONTENT)
    monkeypatch.setattr(Repository, "refusals", [])
    handler = partial(Repository, directory=tmp_path / "repository")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("SHILLSCOPE_MAVEN_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("SHILLSCOPE_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr(distribution, "pinned_jars", lambda: [JAR])
        yield file
        server.shutdown()


def test_a_cut_off_download_and_a_damaged_jar_are_fetched_again_and_a_whole_one_is_not(served):
    cut_off = distribution.cache_folder() / "partial" / JAR.checksum
    cut_off.parent.mkdir(parents=True)
    cut_off.write_bytes(CONTENT[:10])
    cached = JAR.path(distribution.ensure(Progress()))
    assert cached.read_bytes() == CONTENT

    cached.write_bytes(b"damaged")
    distribution.ensure(Progress())
    served.unlink()
    assert JAR.path(distribution.ensure(Progress())).read_bytes() == CONTENT


def test_a_jar_with_another_checksum_is_never_used(served):
    served.write_bytes(b"something else")
    with pytest.raises(ShillscopeError, match="checksum"):
        distribution.ensure(Progress())
    assert not JAR.path(distribution.cache_folder()).exists()


def test_a_failed_download_is_one_message(served, tmp_path):
    done = cli_in_a_new_process(tmp_path / "home", "db", "start")
    assert done.returncode == 1
    assert done.stderr.count("Error: Could not download") == 1
    assert "SHILLSCOPE_MAVEN_MIRROR" in done.stderr


@pytest.fixture
def pauses(monkeypatch):
    waited = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=waited.append))
    return waited


def test_a_busy_repository_is_waited_for_as_long_as_it_asks(served, pauses):
    Repository.refusals += [(503, formatdate(time.time() + 40, usegmt=True)), (429, "whenever")]
    assert JAR.path(distribution.ensure(Progress())).read_bytes() == CONTENT
    assert 10 < pauses[0] <= 40 and pauses[1:] == [4]


@pytest.mark.parametrize(
    ("status", "retry_after", "cause", "waited"),
    [
        (401, "", "401: it wants a user name", []),
        (404, "", "404: it does not have", []),
        (429, "3600", "429: it limits .* wait 3600 s", []),
        (503, "2", "503: it is out of service", [2, 4]),
    ],
)
def test_a_refusal_is_reported_as_what_it_is(served, pauses, status, retry_after, cause, waited):
    Repository.refusals += [(status, retry_after)] * 3
    with pytest.raises(ShillscopeError, match=cause):
        distribution.ensure(Progress())
    assert pauses == waited
