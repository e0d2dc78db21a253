"""A program written against a release keeps working: every name that it had is still there."""

import json
import types
import typing
from pathlib import Path

from shillscope import Workspace
from tests.releases import surface

RELEASES = [json.loads(file.read_text()) for file in sorted(Path(__file__).parent.glob("*/names.json"))]


def lost(released, present):
    gone = {name: sorted(set(keys) - set(present.get(name, ()))) for name, keys in released.items()}
    return {name: keys for name, keys in gone.items() if keys or name not in present}


def test_commands_flags_arguments_and_settings():
    assert [lost(released["calls"], surface.calls()) for released in RELEASES] == [{}, {}]


def test_result_keys_labels_and_properties(demo, tmp_path):
    present = surface.results(demo, tmp_path)
    assert [lost(released["results"], present) for released in RELEASES] == [{}, {}]


def fits(value, hint):
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if typing.is_typeddict(hint):
        fields = typing.get_type_hints(hint)
        has_its_keys = hint.__required_keys__ <= value.keys() <= fields.keys()
        return has_its_keys and all(fits(item, fields[key]) for key, item in value.items())
    if origin in (types.UnionType, typing.Union):
        return any(fits(value, each) for each in arguments if value is not None or each is types.NoneType)
    if origin is typing.Literal:
        return value in arguments
    if origin in (list, dict):
        return isinstance(value, origin) and all(
            fits(item, arguments[-1]) for item in (value.values() if origin is dict else value)
        )
    return hint is typing.Any or isinstance(value, int | float if hint is float else hint)


def test_what_a_workspace_returns_has_its_declared_type(demo, tmp_path):
    finding, account = demo.findings()[0]["id"], demo.suspects()[0]["id"]
    calls = [(name,) for name in ("suspects", "findings", "runs", "status", "saved_queries", "browse")]
    calls += [("changes", "run-1"), ("explain", finding), ("explain", account)]
    calls += [("export", tmp_path / "a.csv"), ("export", tmp_path / "a.gexf", finding)]
    for name, *arguments in calls:
        returned = getattr(demo, name)(*arguments)
        assert returned and fits(returned, getattr(Workspace, name).__annotations__["return"]), name
