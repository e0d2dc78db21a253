"""A detector's settings from its defaults, `shillscope.toml` and `--set`."""

from collections.abc import Mapping, Sequence
from typing import Any, get_origin

from pydantic import ValidationError

from shillscope import detectors
from shillscope.detectors.settings import BaseSettings
from shillscope.errors import UsageError


def resolve(
    names: Sequence[str], configured: Mapping[str, Mapping[str, Any]], overrides: Mapping[str, Any]
) -> dict[str, BaseSettings]:
    """The settings of these detectors, or of all. Overrides for other detectors are checked too."""
    chosen, given = list(names or detectors.DETECTORS), _by_detector(overrides)
    built = {
        name: build(name, {**configured.get(name, {}), **given.get(name, {})}) for name in (*chosen, *given)
    }
    return {name: built[name] for name in chosen}


def _by_detector(dotted: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    grouped: dict[str, dict[str, Any]] = {}
    for key, value in dotted.items():
        name, dot, setting = key.partition(".")
        if not dot:
            raise UsageError(f"A setting is named DETECTOR.SETTING, such as linking.tradeoff; not {key!r}.")
        grouped.setdefault(detectors.named(name).name, {})[setting] = value
    return grouped


def build(name: str, values: Mapping[str, Any]) -> BaseSettings:
    """`preset = "paper"` starts from the paper's own choices instead of ours."""
    module = detectors.named(name).module
    fields = module.Settings.model_fields
    given = dict(values)
    preset = given.pop("preset", "default")
    if preset not in ("default", "paper"):
        raise UsageError(f"{name}.preset is default or paper, not {preset!r}.")
    for key, value in given.items():
        if key not in fields:
            raise UsageError(f"There is no setting {name}.{key}. {name} has: preset, {', '.join(fields)}.")
        if isinstance(value, str) and get_origin(fields[key].annotation) is tuple:
            given[key] = [part.strip() for part in value.split(",") if part.strip()]
    try:
        return module.Settings(**(module.PAPER.model_dump() if preset == "paper" else {}) | given)
    except ValidationError as invalid:
        error = invalid.errors()[0]
        where = f"{name}.{error['loc'][0]} = {error['input']!r}" if error["loc"] else name
        raise UsageError(f"{where}: {error['msg'].removeprefix('Value error, ')}.") from None


def departures(chosen: Mapping[str, BaseSettings]) -> dict[str, Any]:
    """The settings that are not at their default, named as `--set` takes them."""
    return {
        f"{name}.{key}": value
        for name, settings in chosen.items()
        for key, value in settings.model_dump(mode="json", exclude_defaults=True).items()
    }
