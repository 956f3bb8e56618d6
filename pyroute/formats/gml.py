"""GML, through networkx."""

import re

import networkx as nx

from pyroute.errors import InputError
from pyroute.formats import attributes
from pyroute.formats.draft import Draft
from pyroute.formats.text import check_nesting

_OPENING = re.compile(r"^[ \t]*graph\s*\[", re.M)


def recognises(text: str) -> bool:
    return bool(_OPENING.search(text[:20_000]))


def read(text: str, draft: Draft) -> None:
    check_nesting(text, draft.name)
    # The Zoo's files have parallel edges without saying so, and networkx takes only ASCII.
    text = _OPENING.sub(r"\g<0> multigraph 1 ", text.replace("\xa0", " "), count=1)
    # networkx would read 1e9 as the number 1 and a key "e9".
    text = re.sub(
        r'("[^"]*")|(?<=\s)([+-]?\d+)([eE][+-]?\d+)\b', lambda m: m[1] or f"{m[2]}.0{m[3]}", text
    )
    try:
        graph = nx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label="id")
    except (nx.NetworkXError, TypeError, ValueError, AttributeError, IndexError) as error:
        raise InputError(f"{draft.name}: broken GML: {str(error).splitlines()[0][:200]}.") from None
    two_way = not graph.is_directed()
    edges = ((source, target, two_way, data) for source, target, data in graph.edges(data=True))
    attributes.fill(draft, list(graph.nodes(data=True)), edges)
