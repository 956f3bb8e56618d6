"""LEMON's graph format, and the dialect of the paper's authors.

That dialect marks hosts with the type T, and adds the sections @oppositeLinks and @flows.
"""

import math
import re
from collections import defaultdict

from pyroute.errors import InputError
from pyroute.formats.attributes import draft_link
from pyroute.formats.draft import Draft
from pyroute.formats.tables import located
from pyroute.network import ACCESS_DELAY_MS, Flow
from pyroute.units import PLAIN, RATE, TIME, parse_quantity

Line = tuple[str, list[str]]
_TOKEN = re.compile(r'"((?:[^"\\]|\\.)*+)"|(\S+)')
_PROTOCOLS = {"T": "tcp", "U": "udp"}


def recognises(text: str) -> bool:
    return bool(re.search(r"^[ \t]*@nodes(\s|$)", text[:20_000], re.M))


def _sections(text: str, name: str) -> dict[str, list[Line]]:
    sections: dict[str, list[Line]] = defaultdict(list)
    section = ""
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        place = f"{name}, line {number}"
        if line.startswith("@"):
            section = line.split()[0]
            if section in sections:
                raise InputError(f"{place}: a second {section} section. Keep one.")
        elif line and not line.startswith("#"):
            tokens = [
                bare or re.sub(r"\\(.)", r"\1", quoted) for quoted, bare in _TOKEN.findall(line)
            ]
            sections[section].append((place, tokens))
    return sections


def _records(lines: list[Line], leading: list[str]) -> list[tuple[str, dict[str, str]]]:
    """The lines below a section's header, by column name."""
    if not lines:
        return []
    columns = leading + [column.lower() for column in lines[0][1] if column != "-"]
    for place, tokens in lines[1:]:
        if len(tokens) != len(columns):
            raise InputError(f"{place}: expected the fields {' '.join(columns)[:200]}.")
    return [(place, dict(zip(columns, tokens, strict=True))) for place, tokens in lines[1:]]


def read(text: str, draft: Draft) -> None:
    sections = _sections(text, draft.name)
    terminals = _read_nodes(sections["@nodes"], draft)
    switch_of: dict[str, str] = {}
    indices: dict[str, int] = {}
    for section in ("@arcs", "@edges"):
        for place, record in _records(sections[section], ["<source>", "<target>"]):
            link = draft_link(place, record["<source>"], record["<target>"], record, draft)
            if link.source in terminals or link.target in terminals:
                terminal, switch = (
                    (link.source, link.target)
                    if link.source in terminals
                    else (link.target, link.source)
                )
                if switch not in draft.nodes or switch_of.setdefault(terminal, switch) != switch:
                    raise InputError(
                        f'{place}: terminal "{terminal}" must be joined to exactly one switch.'
                    )
                continue
            if "label" in record and section == "@arcs" and link.source != link.target:
                indices[record["label"]] = len(draft.links)
            draft.add_link(link, two_way=section == "@edges")
    if terminals:
        draft.notes.append(
            f"{len(terminals)} terminals become their switches' hosts, on access links of "
            f"{ACCESS_DELAY_MS:g} ms that are never the bottleneck."
        )
    for place, tokens in sections["@oppositeLinks"]:
        if len(tokens) != 2 or (tokens[0] in indices) != (tokens[1] in indices):
            raise InputError(f"{place}: expected the labels of two opposite arcs.")
        if tokens[0] in indices:
            one, other = indices[tokens[0]], indices[tokens[1]]
            draft.links[one].reverse, draft.links[other].reverse = other, one
    draft.pair_opposites()
    for place, tokens in sections["@flows"]:
        with located(place):
            draft.add_flow(place, _flow(tokens, switch_of, draft))


def _read_nodes(lines: list[Line], draft: Draft) -> set[str]:
    """Add the switches, and return the terminals."""
    terminals = set()
    for place, record in _records(lines, []):
        if "label" not in record:
            raise InputError(f"{lines[0][0]}: the header of @nodes needs a label column.")
        if record.get("type") == "T":
            terminals.add(record["label"])
            continue
        draft.add_node(record["label"], place)
        if point := re.fullmatch(
            r"\((-?\d{1,9}(?:\.\d+)?),(-?\d{1,9}(?:\.\d+)?)\)", record.get("coordinates", "")
        ):
            draft.positions[record["label"]] = (float(point[1]), float(point[2]))
    return terminals


def _flow(tokens: list[str], switch_of: dict[str, str], draft: Draft) -> Flow:
    if len(tokens) != 9 or tokens[6] not in _PROTOCOLS:
        raise InputError("expected: id source target rate packet-size packets T-or-U start end.")
    name, source, target, rate, size, _, protocol, start, end = tokens
    if parse_quantity(size, PLAIN) != 590:
        draft.tally["Flows whose packet size becomes 590 bytes"] += 1
    return Flow(
        switch_of.get(source, source),
        switch_of.get(target, target),
        parse_quantity(rate, RATE),
        name,
        "tcp" if protocol == "T" else "udp",
        parse_quantity(start, TIME),
        parse_quantity(end, TIME) or math.inf,
    )
