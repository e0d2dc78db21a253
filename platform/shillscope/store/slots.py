"""The pieces of Cypher that follow from the declarations of events."""

from shillscope.detectors.layout import LAYOUT
from shillscope_tables.kinds import EVENTS, TIME, Event

ON_POSTS = ("POSTED", *(event.relationship for event in EVENTS.values() if event.target == "Post"))


def of_all_events() -> dict[str, str]:
    types = {name: event.relationship for name, event in EVENTS.items()}
    return {
        "on_posts": "|".join(ON_POSTS),
        "any_event": "|".join(types.values()),
        "counts": ", ".join(f"COUNT {{ (:User)-[:{type}]->() }} AS {name}" for name, type in types.items()),
        "tallies": ", ".join(
            f"count(CASE WHEN r:{type} THEN 1 END) AS {name}" for name, type in types.items()
        ),
    }


def of_event(kind: str) -> dict[str, str]:
    """Each is for a relationship `r` from an account `a` to its target `b`."""
    event = EVENTS[kind]
    times = {
        name: f"CASE WHEN ${name}[i] IS NOT NULL THEN datetime({{epochMillis: ${name}[i]}}) END"
        for name, dtype in event.columns.items()
        if dtype == TIME
    }
    stored = [f"r.{name}.epochMillis" if name in times else f"r.{name}" for name in event.stored]
    return {
        "type": event.relationship,
        "target": event.target,
        "types": "|".join((event.relationship, *event.history)),
        "new_type": "$($type[i])" if event.history else event.relationship,
        "stored": ", ".join(["type(r)", *stored] if event.history else stored),
        "properties": ", ".join(f"{name}: {times.get(name, f'${name}[i]')}" for name in event.stored),
        "anchor": "b" if event.pulled_by_target else "a",
        "pulled": _pulled(event),
    }


def _pulled(event: Event) -> str:
    """Numbers travel as a list a column, which the driver reads several times faster than a list a row."""
    actor, target = event.required[:2]
    time = (
        "r.at.epochMillis"
        if event.pulls_estimates
        else "CASE WHEN r.approximate IS NULL THEN r.at.epochMillis END"
    )
    ends = {actor: "id(a)", target: "id(b)"} | {target if event.pulled_by_target else actor: "node"}
    others = {name: time if name == "at" else f"r.{name}" for name in event.pulled if name not in ends}
    if not all(name == "at" or event.columns[name].is_float() for name in others):
        return f"collect([{', '.join((ends | others)[name] for name in event.pulled)}]) AS rows"
    values = ends | {name: f"coalesce({value}, $unknown)" for name, value in others.items()}
    return ", ".join(
        f"collect({values[name]}) AS {column}"
        for name, column in zip(event.pulled, LAYOUT[event.name], strict=True)
    )
