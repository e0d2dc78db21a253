"""A few kills of the fault benchmark."""

import pytest

from benchmarks import faults

pytestmark = pytest.mark.slow


def test_after_a_kill_repeating_the_command_gives_the_undisturbed_graph(workspace, tmp_path):
    case = faults.Case(workspace, tmp_path, seed=4)
    case.reset()
    server = "server" if workspace.status()["managed"] else "command"
    trials = [
        case.disturb("load", ["command", server]),
        case.disturb("run", ["command"]),
        case.disturb_first_start(["server"]),
    ]
    assert [trial.problems for trial in trials] == [[], [], []]
    assert any(trial.killed for trial in trials)
