import os
from pathlib import Path

import pytest
from hypothesis import settings

from shillscope import Workspace
from tests import servers

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


# Workers take groups in this order. The long ones must not come last, and while one worker's demo
# compiles the detectors' loops, the other has tests that need none.
_FIRST = ("scan", "demo", "store", "server", "releases", "operations", "investigate", "runs", "extending")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A module's tests go to one worker, and so do all that need the demo, so that each is built once."""
    with_demo = {item.path for item in items if "demo" in item.fixturenames}
    places = {}
    for item in items:
        if "real_data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
        folder = item.path.parent.name
        if "demo" in item.fixturenames or (folder == "investigate" and item.path in with_demo):
            folder = group = "demo"
        else:
            group = f"{folder}-{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(group))
        places[item] = _FIRST.index(folder) if folder in _FIRST else len(_FIRST)
    items.sort(key=places.get)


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
