import os
from pathlib import Path

import pytest
from hypothesis import settings

from shillscope import Workspace
from tests import servers

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a costly fixture go to one worker, so that it is built once."""
    for item in items:
        if "real_data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
        shared = [name for name in ("demo", "scratch_server") if name in item.fixturenames]
        # Larger groups start sooner, and the slow scans must not come last.
        by_folder = {"investigate": "demo", "scan": "scan"}.get(item.path.parent.name)
        group = by_folder or (shared[0] if shared else item.path.stem)
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(scope="session", autouse=True)
def _nobody_elses_server():
    """Tests wipe databases, so they must never see the one that the environment names."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")] + ["SHILLSCOPE_HOME"]:
            patch.delenv(name, raising=False)
        # Short-lived servers never earn back the processor time of Java's optimising compiler.
        patch.setenv("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1")
        yield


@pytest.fixture(scope="session")
def real_data():
    if not os.environ.get("SHILLSCOPE_DATA"):
        pytest.skip("SHILLSCOPE_DATA is not set")
    return Path(os.environ["SHILLSCOPE_DATA"]).resolve()


@pytest.fixture(scope="session")
def scratch_server(tmp_path_factory):
    with servers.started_for_tests(tmp_path_factory.mktemp("scratch")) as server:
        yield server


@pytest.fixture
def workspace(scratch_server):
    """An empty workspace. `servers.cli(workspace, ...)` runs a command on it."""
    with scratch_server.empty_workspace() as empty:
        yield empty


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """A workspace after `demo`, on a server of its own. Tests that change it must put it back."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("NEO4J_URI", raising=False)
        shown = Workspace(tmp_path_factory.mktemp("demo"))
    try:
        assert not shown.demo().run.failed
        yield shown
    finally:
        shown.stop()
