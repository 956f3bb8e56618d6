"""Node-link JSON, and the networks of the topohub package, which are stored in it."""

import re
from importlib import resources
from typing import Any

from pyroute.errors import InputError, suggestion
from pyroute.formats import attributes
from pyroute.formats.draft import Draft, on_earth
from pyroute.formats.tables import located
from pyroute.formats.text import parse_json
from pyroute.units import RATE, parse_quantity

TOPOHUB = "topohub:"


def recognises(text: str) -> bool:
    return text.lstrip().startswith("{")


def read(text: str, draft: Draft) -> None:
    _read_graph(parse_json(text, draft.name), draft)


def _objects(
    graph: dict[str, Any], key: str, needed: tuple[str, ...], name: str
) -> list[dict[str, Any]]:
    items = graph.get(key)
    if not isinstance(items, list):
        raise InputError(
            f'{name}: node-link JSON needs a list "nodes", and one "links" or "edges".'
        )
    for number, item in enumerate(items, 1):
        if not isinstance(item, dict) or not all(field in item for field in needed):
            raise InputError(f"{name}, entry {number} of {key}: it needs {' and '.join(needed)}.")
    return items


def _read_graph(graph: dict[str, Any], draft: Draft) -> None:
    if graph.get("links") and graph.get("edges"):
        raise InputError(f'{draft.name} has both "links" and "edges". Keep one.')
    nodes = _objects(graph, "nodes", ("id",), draft.name)
    edges = _objects(
        graph,
        "edges" if graph.get("edges") or "links" not in graph else "links",
        ("source", "target"),
        draft.name,
    )
    directed = str(graph.get("directed", False)).lower()
    if directed not in ("true", "false", "1", "0"):
        raise InputError(f'{draft.name}: "directed" must be true or false.')
    two_way = directed in ("false", "0")
    names = attributes.fill(
        draft,
        [(node["id"], node) for node in nodes],
        ((edge["source"], edge["target"], two_way, edge) for edge in edges),
    )
    about = graph.get("graph")
    demands = about.get("demands") if isinstance(about, dict) else None
    if demands:
        _read_demands(demands, names, draft)


def _read_demands(demands: Any, names: dict[str, str], draft: Draft) -> None:
    if not isinstance(demands, dict) or not all(isinstance(row, dict) for row in demands.values()):
        raise InputError(f'{draft.name}: "demands" must map source ids to target ids to rates.')
    exponent = draft.assumed_exponent(RATE, "Demands")
    for source, row in demands.items():
        for target, value in row.items():
            place = f"{draft.name}, demand from {source} to {target}"
            with located(place):
                demand_mbps = parse_quantity(str(value), RATE, exponent)
            draft.add_demand(
                place, names.get(source) or source, names.get(target) or target, demand_mbps
            )


def topohub_names(group: str) -> list[str]:
    """The networks in a group of topohub, such as `sndlib` or `topozoo`."""
    folder = resources.files("topohub") / "data" / group
    files = folder.iterdir() if folder.is_dir() else ()
    return sorted(
        f"{TOPOHUB}{group}/{file.name[:-5]}" for file in files if file.name.endswith(".json")
    )


def read_topohub(name: str, draft: Draft) -> None:
    key = name.removeprefix(TOPOHUB)
    file = resources.files("topohub") / "data" / f"{key}.json"
    if not re.fullmatch(r"[\w-]{1,80}(/[\w-]{1,80}){1,3}", key) or not file.is_file():
        hint = suggestion(name, topohub_names("sndlib") + topohub_names("topozoo"))
        raise InputError(f"No network {name}.{hint or ' Write it as topohub:sndlib/germany50.'}")
    graph = parse_json(file.read_text(encoding="utf-8"), name)
    draft.format = "topohub"
    # topohub computes lengths from any positions, also from those that are only a drawing.
    if key.startswith("gabriel/") or all(on_earth(node["pos"]) for node in graph["nodes"]):
        for edge in graph["edges"]:
            edge["length_km"] = edge["dist"]
    else:
        draft.notes.append(
            "Positions are not longitudes and latitudes, so link lengths are not used."
        )
    _read_graph(graph, draft)
