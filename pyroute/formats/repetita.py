"""REPETITA's .graph and .demands files: kbit/s, microseconds, and nodes by index."""

import re
from collections.abc import Iterator

from pyroute.errors import InputError
from pyroute.formats.draft import Draft, DraftLink
from pyroute.formats.tables import located
from pyroute.units import DELAY, PLAIN, RATE, parse_quantity

_COLUMNS = {
    "NODES": ["label", "x", "y"],
    "EDGES": ["label", "src", "dest", "weight", "bw", "delay"],
    "DEMANDS": ["label", "src", "dest", "bw"],
}


def recognises(text: str) -> bool:
    return bool(re.search(r"^[ \t]*(NODES|DEMANDS)[ \t]+\d+\s+label\s", text[:20_000], re.M))


def _rows(text: str, name: str) -> Iterator[tuple[str, str, list[str]]]:
    """The section, place and fields of each row."""
    lines = (
        (f"{name}, line {number}", line.split())
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not line.lstrip().startswith("#")
    )
    for place, fields in lines:
        if (
            len(fields) != 2
            or fields[0] not in _COLUMNS
            or not re.fullmatch("[0-9]{1,9}", fields[1])
        ):
            raise InputError(
                f"{place}: expected NODES, EDGES or DEMANDS and a count. Check the count above."
            )
        section, columns = fields[0], _COLUMNS[fields[0]]
        for row in range(int(fields[1]) + 1):
            at, cells = next(lines, (place, []))
            if not cells:
                raise InputError(
                    f"{place}: fewer rows follow than this count. The file may be cut short."
                )
            if len(cells) != len(columns) or (
                row == 0 and [cell.lower() for cell in cells] != columns
            ):
                raise InputError(f"{at}: a row of {section} must read: {' '.join(columns)}.")
            if row:
                yield section, at, cells


def read(text: str, draft: Draft) -> None:
    by_index: dict[str, str] = {}
    for section, place, cells in _rows(text, draft.name):
        if section == "NODES":
            draft.add_node(cells[0], place)
            by_index[str(len(by_index))] = cells[0]
            with located(place):
                draft.positions[cells[0]] = (
                    parse_quantity(cells[1], PLAIN),
                    parse_quantity(cells[2], PLAIN),
                )
        elif section == "EDGES":
            with located(place):
                if cells[1] not in by_index or cells[2] not in by_index:
                    raise InputError(
                        f"src and dest must be node indices from 0 to {len(by_index) - 1}."
                    )
                capacity_mbps, delay_ms = (
                    parse_quantity(cells[4], RATE, -3),
                    parse_quantity(cells[5], DELAY, -3),
                )
            draft.add_link(
                DraftLink(place, by_index[cells[1]], by_index[cells[2]], capacity_mbps, delay_ms),
                two_way=False,
            )
        else:
            draft.ends_are_indices = True
            with located(place):
                demand_mbps = parse_quantity(cells[3], RATE, -3)
            draft.add_demand(place, cells[1], cells[2], demand_mbps, cells[0])
    draft.pair_opposites()
    draft.notes.append("Rates are read as kbit/s.")
    if draft.links:
        draft.notes.append(
            "Delays are read as microseconds. IGP weights are ignored: paths go by delay."
        )
