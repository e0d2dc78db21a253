import shutil
from contextlib import contextmanager

import polars as pl
import pytest

from shillscope.demo import scenario
from shillscope.simulate.background import follow_graph
from shillscope.simulate.comments import honest_comments
from shillscope.simulate.lockstep import Ring, plant_rings
from tests.investigate.hostile import HANDLES, IDS, NOTE, SPAM, Case


@pytest.fixture(scope="session")
def planted():
    """The demo's planted accounts, by label."""
    return scenario().planted


@pytest.fixture(scope="module")
def module_workspace(scratch_server):
    """Empty at first, and shared by a module's tests."""
    with scratch_server.empty_workspace() as empty:
        yield empty


@pytest.fixture(scope="module")
def hostile(module_workspace, tmp_path_factory):
    """A ring that also spams, in which every id, handle, text, note and file name is awkward."""
    background = follow_graph(800, 1)
    (ring,) = plant_rings(background, [Ring(30, 16, 0.9)], 1)
    followers = sorted(ring.planted["LockstepFollower"])
    renamed = dict(zip(followers, IDS + [f"secret-id-{n}" for n in range(30 - len(IDS))], strict=True))
    renamed |= {id: f"secret-target-{n}" for n, id in enumerate(sorted(ring.planted["LockstepTarget"]))}
    members = [renamed[id] for id in followers]
    follows = (
        (background + ring).tables["follows"].select(pl.col("follower_id", "followee_id").replace(renamed))
    )
    spam = [
        {"user_id": id, "post_id": f"=secret-post-{(n + turn) % 6}", "text": SPAM}
        for n, id in enumerate(members[:20])
        for turn in range(3)
    ]
    honest = honest_comments(600, 300, 20, 1).tables["comments"].select("user_id", "post_id", "text")
    tables = {
        "users": pl.DataFrame({"id": members[: len(HANDLES)], "handle": HANDLES, "name": HANDLES}),
        "follows": follows,
        "comments": pl.concat([honest, pl.DataFrame(spam)]),
    }
    folder = tmp_path_factory.mktemp("secret-folder")
    for kind, table in tables.items():
        table.write_parquet(folder / f"secret-file-'{kind}&.parquet")
    module_workspace.load(folder, strict=True)
    assert not module_workspace.run("lockstep", "comments", "retweets").failed
    module_workspace.verdict(members[0], "confirmed", NOTE, by="secret-analyst")
    module_workspace.verdict(members[-1], "cleared", NOTE, by="secret-analyst")
    findings = {finding["detector"]: finding["id"] for finding in module_workspace.findings()}
    return Case(module_workspace, members, findings["lockstep"], findings["comments"])


@pytest.fixture(scope="module")
def chromium():
    """Opens pages that can reach the given origins only. Other requests are blocked and listed."""
    if not (program := shutil.which("chromium")):
        pytest.skip("chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    @contextmanager
    def page(*origins):
        with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
            opened = context.new_page()
            opened.set_default_timeout(120_000)
            opened.outside, opened.problems = [], []

            def guard(route):
                if route.request.url.startswith(origins):
                    return route.continue_()
                opened.outside.append(route.request.url)
                route.abort()

            context.route("**/*", guard)
            opened.on("pageerror", lambda error: opened.problems.append(str(error)))
            opened.on("dialog", lambda dialog: (opened.problems.append(dialog.message), dialog.dismiss()))
            yield opened

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield page
        browser.close()
