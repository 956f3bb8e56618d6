"""SNDlib's native and XML formats: networks, with or without demands, and demands alone."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from pyroute.errors import InputError
from pyroute.formats.draft import Draft, DraftLink, on_earth
from pyroute.formats.tables import located
from pyroute.formats.text import parse_xml, xml_root_name
from pyroute.units import PLAIN, RATE, parse_quantity

_SECTION = re.compile(r"^[ \t]*(META|NODES|LINKS|DEMANDS|ADMISSIBLE_PATHS)[ \t]*\(", re.M)


class _Builder:
    """What the two formats share."""

    def __init__(self, draft: Draft, unit: str) -> None:
        self.draft = draft
        if unit and unit.lower() not in RATE.exponents:
            raise InputError(f'{draft.name}: unknown unit "{unit}". Use MBITPERSEC or GBITPERSEC.')
        self.exponent = (
            RATE.exponents[unit.lower()]
            if unit
            else draft.assumed_exponent(RATE, "Capacities and demands")
        )

    def rate(self, place: str, text: str) -> float:
        with located(place):
            return parse_quantity(text, RATE, self.exponent)

    def node(self, place: str, name: str, position: list[str]) -> None:
        self.draft.add_node(name, place)
        if position:
            with located(place):
                x, y = (parse_quantity(text, PLAIN) for text in position)
            self.draft.positions[name] = (x, y)

    def link(
        self, place: str, source: str, target: str, installed: str, modules: list[str]
    ) -> None:
        capacity_mbps: float | None = self.rate(place, installed)
        if not capacity_mbps:
            capacity_mbps = max((self.rate(place, module) for module in modules), default=None)
            if capacity_mbps is not None:
                self.draft.tally[
                    "Links without installed capacity that take their largest module's"
                ] += 1
        self.draft.add_link(DraftLink(place, source, target, capacity_mbps), two_way=True)

    def demand(self, place: str, name: str, source: str, target: str, value: str) -> None:
        self.draft.add_demand(place, source, target, self.rate(place, value), name)

    def finish(self, geographical: bool | None) -> None:
        draft = self.draft
        if not draft.links:
            return
        draft.notes.append("Each link has its capacity in both directions; a demand goes one way.")
        if geographical is not False and all(map(on_earth, draft.positions.values())):
            draft.coordinates = draft.positions
            if geographical is None and draft.positions:
                draft.notes.append("Node positions are taken as longitude and latitude.")
        else:
            draft.notes.append(
                "Node positions are not longitudes and latitudes, and give no delay."
            )


def recognises_xml(text: str) -> bool:
    return xml_root_name(text) is not None


def _child_text(element: Element, path: str, place: str) -> str:
    text = element.findtext(path, "").strip()
    if not text:
        raise InputError(f"{place}: <{path}> is missing. Add it.")
    return text


def read_xml(text: str, draft: Draft) -> None:
    root = parse_xml(text, draft.name)
    if root.tag != "network":
        raise InputError(
            f"{draft.name}: XML whose root is <{root.tag}>. Use GraphML or an SNDlib <network>."
        )
    builder = _Builder(draft, root.findtext("meta/unit", "").strip())
    for node in root.findall("networkStructure/nodes/node"):
        name = node.get("id", "").strip()
        place = f'{draft.name}, node "{name}"'
        located_at = node.find("coordinates")
        builder.node(
            place,
            name,
            [] if located_at is None else [_child_text(located_at, axis, place) for axis in "xy"],
        )
    for link in root.findall("networkStructure/links/link"):
        place = f'{draft.name}, link "{link.get("id")}"'
        source, target = (_child_text(link, end, place) for end in ("source", "target"))
        modules = [
            module.text or "" for module in link.findall("additionalModules/addModule/capacity")
        ]
        builder.link(
            place, source, target, link.findtext("preInstalledModule/capacity", "0"), modules
        )
    for demand in root.findall("demands/demand"):
        place = f'{draft.name}, demand "{demand.get("id")}"'
        source, target, value = (
            _child_text(demand, key, place) for key in ("source", "target", "demandValue")
        )
        builder.demand(place, demand.get("id", "").strip(), source, target, value)
    if root.find("admissiblePaths/*") is not None or root.find(".//admissiblePath") is not None:
        draft.notes.append("Admissible paths are ignored.")
    nodes = root.find("networkStructure/nodes")
    kind = None if nodes is None else nodes.get("coordinatesType")
    builder.finish(None if kind is None else kind == "geographical")


def recognises_native(text: str) -> bool:
    return text.lstrip().startswith("?SNDlib") or bool(_SECTION.search(text[:20_000]))


def _entries(text: str, name: str) -> Iterator[tuple[str, str, str]]:
    """The section, place and text of each line inside a section."""
    section, depth = "", 0
    for number, raw in enumerate(text.split("\n"), 1):
        line, place = (
            " ".join(re.sub(r"[()]", r" \g<0> ", raw.partition("#")[0]).split()),
            f"{name}, line {number}",
        )
        if not line or (depth == 0 and line.startswith("?")):
            continue
        if depth == 0:
            opening = _SECTION.fullmatch(line.removesuffix(" )"))
            if not opening:
                raise InputError(
                    f"{place}: expected a section such as NODES (, on a line of its own."
                )
            section = opening[1]
        elif line != ")":
            yield section, place, line
        if section == "META" and depth == 1 and line != ")":
            continue
        depth += line.count("(") - line.count(")")
    if depth:
        raise InputError(f"{name}: section {section} is not closed. The file may be cut short.")


_SHAPES = {
    "NODES": (r"(\S+)(?: \( (\S+) (\S+) \))?", "id ( longitude latitude )"),
    "LINKS": (
        r"\S+ \( (\S+) (\S+) \) (\S+) \S+ \S+ \S+ \(((?: \S+ \S+)*) \)",
        "id ( source target ) capacity cost cost cost ( modules )",
    ),
    "DEMANDS": (r"(\S+) \( (\S+) (\S+) \) \S+ (\S+) \S+", "id ( source target ) unit value length"),
}


def read_native(text: str, draft: Draft) -> None:
    entries = list(_entries(text, draft.name))
    units = [
        line.partition("=")[2].strip()
        for section, _, line in entries
        if section == "META" and re.match(r"unit ?=", line)
    ]
    builder = _Builder(draft, units[0] if units else "")
    for section, place, line in entries:
        if section not in _SHAPES:
            continue
        pattern, shape = _SHAPES[section]
        match = re.fullmatch(pattern, line)
        if not match:
            raise InputError(f"{place}: a line of {section} must read: {shape}.")
        if section == "NODES":
            builder.node(place, match[1], [match[2], match[3]] if match[2] else [])
        elif section == "LINKS":
            builder.link(place, match[1], match[2], match[3], match[4].split()[::2])
        else:
            builder.demand(place, match[1], match[2], match[3], match[4])
    if any(section == "ADMISSIBLE_PATHS" for section, _, _ in entries):
        draft.notes.append("Admissible paths are ignored.")
    builder.finish(None)
