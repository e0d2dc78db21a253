"""Downloads, against a Maven repository that the test serves on loopback."""

import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from shillscope import ShillscopeError
from shillscope.progress import Progress
from shillscope.server import distribution
from tests.servers import cli

CONTENT = b"a jar" * 1000
JAR = distribution.Jar("example.invented", "part", "1.0", "", hashlib.sha256(CONTENT).hexdigest())


@pytest.fixture
def served(tmp_path, monkeypatch):
    file = tmp_path / "repository/example/invented/part/1.0/part-1.0.jar"
    file.parent.mkdir(parents=True)
    file.write_bytes(CONTENT)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "repository")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("SHILLSCOPE_MAVEN_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("SHILLSCOPE_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr(distribution, "pinned_jars", lambda: [JAR])
        yield file
        server.shutdown()


def test_a_cut_off_download_and_a_damaged_jar_are_fetched_again_and_a_whole_one_is_not(served):
    cut_off = distribution.cache_folder() / "partial/example/invented/part/1.0/part-1.0.jar"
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
    done = cli(tmp_path / "home", "db", "start")
    assert done.returncode == 1
    assert done.stderr.count("Error: Could not download") == 1
    assert "SHILLSCOPE_MAVEN_MIRROR" in done.stderr
