import gzip
import json
import shlex
import signal
import subprocess
import threading
import time
import zipfile
from datetime import datetime

import pytest

from shillscope import UsageError
from shillscope.schedule import inbox as inbox_module
from shillscope.schedule import ticks
from tests.cases import background, ids, ring, ring_followers, saved, write
from tests.servers import cli, command


@pytest.fixture
def inbox(tmp_path, monkeypatch):
    monkeypatch.setattr(inbox_module, "SETTLE_SECONDS", 0.05)
    (tmp_path / "inbox").mkdir()
    return tmp_path / "inbox"


def once(workspace, **plan):
    (cycle,) = workspace.watch(once=True, **plan)
    return cycle


def ran(cycle):
    return [d.detector for d in cycle.run.detectors if d.status != "unchanged"] if cycle.run else []


def test_only_detectors_whose_data_settings_or_priors_changed_run_again(workspace, inbox):
    saved(inbox, "follows.csv", background(), ring("a"))
    write(inbox, "broken.csv", "colour,shape", "red,round")
    write(inbox, "later.csv.part", "follower_id,followee_id", "not,yet")
    first = once(workspace, inbox=inbox)
    assert ([file.status for file in first.files], first.errors) == (["refused", "loaded"], [])
    assert ids(workspace, "Suspect") == ring_followers("a")

    idle = once(workspace, inbox=inbox)
    assert (idle.files, idle.run, len(workspace.runs())) == ([], None, 1)
    write(inbox, "comments.csv", "user_id,post_id,text", "newcomer,p,hello")
    assert ran(once(workspace, inbox=inbox)) == ["comments", "coordination"]
    workspace.verdict("u3", "confirmed")
    assert ran(once(workspace)) == ["linking"]
    assert ran(once(workspace, settings={"linking.tradeoff": 5})) == ["linking"]
    saved(inbox, "copy.csv", ring("a"))
    assert ran(once(workspace, inbox=inbox, settings={"linking.tradeoff": 5})) == []


def test_a_rolling_window_runs_again_only_when_its_content_changes(workspace, tmp_path):
    yesterday = str(int(time.time()) - 86_400)
    workspace.load(
        saved(tmp_path, "f.csv", background(yesterday), ring("a", at=yesterday), ring("b", at="1500000000"))
    )
    assert "lockstep" in ran(once(workspace, since="30d"))
    assert ids(workspace, "Suspect") == ring_followers("a")
    assert ran(once(workspace, since="30d")) == []


def test_a_file_that_is_still_growing_waits(workspace, inbox, monkeypatch):
    monkeypatch.setattr(inbox_module, "SETTLE_SECONDS", 1.0)
    file, stop = write(inbox, "f.csv", "follower_id,followee_id", "a,b"), threading.Event()

    def grow():
        while not stop.wait(0.02):
            with file.open("a") as growing:
                growing.write("a,b\n")

    writer = threading.Thread(target=grow)
    writer.start()
    early = once(workspace, inbox=inbox)
    stop.set()
    writer.join()
    assert (early.files, len(once(workspace, inbox=inbox).files)) == ([], 1)


def test_a_file_that_cannot_be_read_fails_each_cycle_and_is_in_the_status_until_it_loads(workspace, inbox):
    file = write(inbox, "odd.csv", "who,clip,said", "ann,v1,hello there")
    write(inbox, "README.md", "Not data, and no fault.")
    for _ in range(2):
        done = cli(workspace, "watch", "--once", "--inbox", inbox)
        assert (done.returncode, done.stderr.count("Error: ")) == (1, 1)
        assert list(workspace.status()["unloaded_files"]) == [str(file)]
    assert "odd.csv" in cli(workspace, "status").stdout
    workspace.load(file, kind="comments", columns={"user_id": "who", "post_id": "clip", "text": "said"})
    assert "unloaded_files" not in workspace.status()
    assert cli(workspace, "watch", "--once", "--inbox", inbox, "--detector", "lockstep").returncode == 0

    with zipfile.ZipFile(inbox / "odd.zip", "w") as archive:
        archive.writestr("odd.csv", "colour,shape\nred,round\n")
    assert list(once(workspace, inbox=inbox).unloaded) == [str(inbox / "odd.zip")]
    (inbox / "odd.zip").unlink()
    assert once(workspace, inbox=inbox).unloaded == {}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_last_line_without_a_line_end_waits_for_a_cycle_without_change(workspace, inbox, encoding):
    def follows_after(text):
        if text:
            (inbox / "f.csv").write_text(f"follower_id,followee_id\n{text}", encoding=encoding)
        assert once(workspace, inbox=inbox, detectors=["comments"]).unloaded == {}
        found = workspace.query("MATCH (a)-[:FOLLOWS]->(b) RETURN a.id + '>' + b.id AS pair ORDER BY pair")
        return [row["pair"] for row in found]

    assert follows_after("an") == []
    assert follows_after("ann,bo\ncarla,dmi") == ["ann>bo"]
    assert follows_after("ann,bo\ncarla,dmitri\neve,fay") == ["ann>bo", "carla>dmitri"]
    assert follows_after(None) == ["ann>bo", "carla>dmitri", "eve>fay"]
    assert once(workspace, inbox=inbox).files == []


def test_a_packed_file_is_whole_without_a_last_line_end(workspace, inbox):
    (inbox / "f.csv.gz").write_bytes(gzip.compress(b"follower_id,followee_id\nann,bo"))
    assert once(workspace, inbox=inbox).files[0].new == 1


def test_changes_are_owed_to_the_command_until_it_succeeds(workspace, tmp_path):
    workspace.load(saved(tmp_path, "f.csv", background(), ring("a")))
    assert "exited with 3" in once(workspace, on_change="exit 3").errors[0]
    for _ in range(2):
        assert once(workspace, on_change=f"cat >> {shlex.quote(str(tmp_path / 'told'))}").errors == []
    told = json.loads((tmp_path / "told").read_text())
    assert {account["id"] for account in told["new_suspects"]} == ring_followers("a")
    assert told == workspace.changes()


def test_watch_takes_its_plan_from_the_settings_file_and_sigterm_stops_it(workspace, inbox):
    saved(inbox, "follows.csv", background(), ring("a"))
    write(workspace.home, "shillscope.toml", "[watch]", 'every = "1s"', f"inbox = '{inbox}'")
    with subprocess.Popen(command(workspace, "watch"), stderr=subprocess.PIPE, text=True) as watching:
        try:
            assert any("no detector ran" in line for line in watching.stderr)
        finally:
            watching.send_signal(signal.SIGTERM)
        assert "Stopped." in watching.stderr.read()
    assert watching.returncode == 0
    assert ([run["status"] for run in workspace.runs()], workspace.status()["writing"]) == (["done"], False)


def test_missed_ticks_collapse_into_one():
    source = ticks.ticks(ticks.trigger("0.3s", None))
    next(source)
    time.sleep(1.6)  # a cycle that outlasts five ticks
    start = time.monotonic()
    for _ in range(4):
        next(source)
    source.close()
    assert time.monotonic() - start > 0.5  # only the first was waiting; a backlog would give all four at once


def test_cron_counts_weekdays_from_sunday_and_a_bad_schedule_is_named():
    assert (
        ticks.trigger(None, "0 12 * * 0")
        .get_next_fire_time(None, datetime.now().astimezone())
        .strftime("%a %H")
        == "Sun 12"
    )
    for every, cron in (
        ("soon", None),
        ("0s", None),
        (None, "61 * * * *"),
        ("1h", "* * * * *"),
        (None, None),
    ):
        with pytest.raises(UsageError, match="--"):
            ticks.trigger(every, cron)
