"""New parameter values in a netlist's text, with everything else left as it was typed."""

from collections.abc import Iterator, Mapping

import yaml

from crossslot.errors import InputError


def with_values(text: str, values: Mapping[str, str]) -> str:
    """`text` with each named entry under `parameters` replaced."""
    try:
        entries = _parameter_events(text)
    except yaml.YAMLError as error:
        raise InputError(f"cannot edit this netlist's text: {error}") from error
    if missing := [name for name in values if name not in entries]:
        raise InputError(
            f"cannot write {', '.join(missing)} back: only a parameter that stands directly "
            "under `parameters` can be tuned"
        )
    places = {name: _span(entries[name]) for name in values}
    for name in sorted(values, key=places.__getitem__, reverse=True):
        start, end = places[name]
        event = entries[name]
        # Aliases elsewhere still need the anchor, and a folded value holds its own line break.
        anchor = f"&{event.anchor} " if isinstance(event, yaml.ScalarEvent) and event.anchor else ""
        trailing = text[start:end][len(text[start:end].rstrip()) :]
        text = text[:start] + anchor + values[name] + trailing + text[end:]
    return text


def _span(event: yaml.Event) -> tuple[int, int]:
    assert event.start_mark and event.end_mark
    return event.start_mark.index, event.end_mark.index


def _parameter_events(text: str) -> dict[str, yaml.Event]:
    events = iter(yaml.parse(text))
    next(event for event in events if isinstance(event, yaml.MappingStartEvent))
    for key, value in _entries(events):
        if key == "parameters" and isinstance(value, yaml.MappingStartEvent):
            entries = {}
            for name, entry in _entries(events):
                entries[name] = entry
                _skip(entry, events)
            return entries
        _skip(value, events)
    return {}


def _entries(events: Iterator[yaml.Event]) -> Iterator[tuple[str, yaml.Event]]:
    """Each key of an open mapping with its value's first event; the caller reads the others."""
    while not isinstance(key := next(events), yaml.MappingEndEvent):
        yield getattr(key, "value", ""), next(events)


def _skip(first: yaml.Event, events: Iterator[yaml.Event]) -> None:
    depth = int(isinstance(first, yaml.CollectionStartEvent))
    while depth:
        event = next(events)
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
