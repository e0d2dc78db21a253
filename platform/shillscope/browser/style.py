"""Browser's style: the fixed rules of `shillscope.grass`, and one for each label of each detector."""

import re
from importlib.resources import files

from shillscope.detectors import DETECTORS
from shillscope.detectors.description import Role

FILE = "shillscope.grass"
ROLES = [role for detector in DETECTORS.values() for role in detector.roles.values()]

Rules = dict[str, dict[str, str]]


def rules() -> Rules:
    """By selector. A later rule wins: a verdict over a flag, and an earlier detector over a later one."""
    text = (files("shillscope_cypher") / "browser" / FILE).read_text("utf-8")
    fixed = {
        selector: dict(re.findall(r'([\w-]+): "?(.*?)"?;', body))
        for selector, body in re.findall(r"^(\S+) \{$(.*?)^\}", text, re.MULTILINE | re.DOTALL)
    }
    suspect, *verdicts = (
        {name: fixed.pop(name)} for name in ("node.Suspect", "node.Confirmed", "node.Cleared")
    )
    context, flags = (
        {f"node.{role.label}": _rule(role) for role in reversed(ROLES) if role.accused == accused}
        for accused in (False, True)
    )
    return {name: rule for part in (fixed, context, suspect, flags, *verdicts) for name, rule in part.items()}


def as_grass() -> str:
    def line(name: str, value: str) -> str:
        return f'  {name}: "{value}";\n' if name == "caption" else f"  {name}: {value};\n"

    return "".join(
        f"{selector} {{\n{''.join(line(*setting) for setting in rule.items())}}}\n"
        for selector, rule in rules().items()
    )


def _rule(role: Role) -> dict[str, str]:
    red, green, blue = bytes.fromhex(role.colour.removeprefix("#"))
    is_light = 0.299 * red + 0.587 * green + 0.114 * blue > 160
    return {
        "color": role.colour,
        "border-color": "#" + bytes(round(0.72 * part) for part in (red, green, blue)).hex().upper(),
        "text-color-internal": "#1C2330" if is_light else "#FFFFFF",
        "diameter": "65px" if role.prominent else "50px",
        "caption": "{handle} {id}",
    }
