"""The meaning of node and edge attributes, for GraphML, GML and node-link JSON alike."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pyroute.errors import InputError
from pyroute.formats.draft import Draft, DraftLink, on_earth
from pyroute.formats.tables import Column, located
from pyroute.units import DELAY, PLAIN, RATE, has_unit, parse_quantity

Attributes = Mapping[str, Any]
Edge = tuple[Any, Any, bool, Attributes]
"""Source, target, whether it is two-way, and attributes."""

_CAPACITY = Column("capacity_mbps", RATE, aliases=("bandwidth", "bw"))
_DELAY = Column("delay_ms", DELAY, aliases=("latency",))


def _lowered(attributes: Attributes) -> dict[str, Any]:
    return {
        str(key).strip().lower(): value
        for key, value in attributes.items()
        if value not in (None, "")
    }


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return unicodedata.normalize("NFC", str(value)).encode(errors="replace").decode().strip()


def _point(values: Any) -> tuple[float, float] | None:
    try:
        x, y = (parse_quantity(str(value), PLAIN, mark=".") for value in values)
    except (TypeError, ValueError):
        return None
    return x, y


def _quantity(attributes: Attributes, column: Column, what: str, draft: Draft) -> float | None:
    assert column.dimension is not None
    found = [
        (exponent is None, key, exponent)
        for key in attributes
        for matches, exponent in [column.match(key)]
        if matches
    ]
    if not found:
        return None
    _, key, exponent = min(found)
    text = str(attributes[key])
    if exponent is None:
        exponent = 0 if has_unit(text) else draft.assumed_exponent(column.dimension, what)
    return parse_quantity(text, column.dimension, exponent)


def draft_link(
    place: str, source: str, target: str, attributes: Attributes, draft: Draft
) -> DraftLink:
    """A link with the capacity, delay and length that its attributes give."""
    attributes = _lowered(attributes)
    link = DraftLink(place, source, target)
    with located(place):
        link.capacity_mbps = _quantity(attributes, _CAPACITY, "Capacities", draft)
        if link.capacity_mbps is None and "linkspeedraw" in attributes:
            link.capacity_mbps = parse_quantity(str(attributes["linkspeedraw"]), RATE, -6) or None
            draft.tally["Edges whose capacity is their LinkSpeedRaw, in bit/s"] += 1
        link.delay_ms = _quantity(attributes, _DELAY, "Delays", draft)
        if "length_km" in attributes:
            link.length_km = parse_quantity(str(attributes["length_km"]), PLAIN)
    return link


def fill(
    draft: Draft, nodes: Sequence[tuple[Any, Attributes]], edges: Iterable[Edge]
) -> dict[str, str]:
    """Add a graph to the draft, and return the name that each node id got."""
    lowered = [(_text(key), _lowered(attributes)) for key, attributes in nodes]
    labels = [_text(found.get("label", found.get("name", key))) or key for key, found in lowered]
    uses = Counter(labels)
    names: dict[str, str] = {}
    for (key, attributes), label in zip(lowered, labels, strict=True):
        if key in names or not key:
            raise InputError(
                f'{draft.name}: node id "{key}" is empty or repeated. Give each its own.'
            )
        name = names[key] = label if uses[label] == 1 else f"{label} ({key})"
        if uses[label] > 1:
            draft.tally["Nodes whose repeated label has their id added"] += 1
        draft.add_node(name, draft.name)
        longitude = attributes.get("longitude", attributes.get("lon"))
        point = _point((longitude, attributes.get("latitude", attributes.get("lat"))))
        if point and on_earth(point):
            draft.coordinates[name] = point
        elif point := _point(attributes.get("pos") or (attributes.get("x"), attributes.get("y"))):
            draft.positions[name] = point
    for number, (source, target, two_way, edge) in enumerate(edges, 1):
        place = f"{draft.name}, edge {number}"
        for end in (source, target):
            if _text(end) not in names:
                raise InputError(f'{place}: no node with the id "{end}". Add it to the nodes.')
        draft.add_link(
            draft_link(place, names[_text(source)], names[_text(target)], edge, draft), two_way
        )
    draft.pair_opposites()
    return names
