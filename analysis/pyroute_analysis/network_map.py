"""The network, drawn with each link's utilisation."""

from collections import Counter
from collections.abc import Sequence

import networkx as nx
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from pyroute.network import Network
from pyroute.problem import Values
from pyroute_analysis.results import Result
from pyroute_analysis.style import PAGE_INCHES, panels

SMALL_NODES = 12
LABELLED_NODES = 80


def layout(network: Network) -> dict[str, Values]:
    """Positions in the unit square: the network's own, and a spring layout for the rest."""
    known = {
        node: np.array(network.positions[node], dtype=float)
        for node in network.nodes
        if node in network.positions
    }
    if known:
        points = np.array(list(known.values()))
        known = {
            node: (point - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-12)
            for node, point in known.items()
        }
    if len(known) == len(network.nodes):
        return known
    return dict(
        nx.spring_layout(
            nx.Graph(network.graph), pos=known or None, fixed=list(known) or None, seed=1
        )
    )


def _segments(network: Network, at: dict[str, Values]) -> list[Values]:
    """Each direction is the half of the line that leaves its source. Parallel links lie apart."""
    seen: Counter[tuple[str, str]] = Counter()
    segments = []
    for link in network.links:
        start, end = at[link.source], at[link.target]
        along = (end - start) * (1 if link.source < link.target else -1)
        aside = (
            np.array([-along[1], along[0]])
            / max(float(np.hypot(*along)), 1e-12)
            * 0.012
            * seen[link.source, link.target]
        )
        seen[link.source, link.target] += 1
        segments.append(np.array([start, (start + end) / 2]) + aside)
    return segments


def utilisation_maps(runs: Sequence[Result]) -> Figure:
    network = runs[0].plan.network
    at = layout(network)
    segments = _segments(network, at)
    capacities = np.array([link.capacity_mbps for link in network.links])
    columns = min(2 if len(at) > SMALL_NODES else 4, len(runs))
    rows = -(-len(runs) // columns)
    figure, axes = panels(rows, columns, PAGE_INCHES, min(4.2, 8.4 / columns) * rows)
    colours = ScalarMappable(Normalize(0, 100), "viridis_r")
    for ax in axes:
        ax.set_axis_off()
    for ax, run in zip(axes, runs, strict=False):
        percent = 100 * run.table("link_results").utilisation.to_numpy()
        ax.add_collection(
            LineCollection(
                segments,
                colors=colours.to_rgba(percent),
                linewidths=1 + 2.5 * capacities / capacities.max(),
            )
        )
        ax.plot(*np.array(list(at.values())).T, "o", color="#444444", markersize=2.5)
        for node, (x, y) in at.items() if len(at) <= LABELLED_NODES else ():
            box = {
                "boxstyle": "round,pad=0.12",
                "facecolor": "white",
                "edgecolor": "#999999",
                "linewidth": 0.4,
            }
            ax.text(x, y, node[:20], fontsize=6, ha="center", va="center", bbox=box)
        ax.set_title(run.name)
    figure.colorbar(colours, ax=axes, label="Utilisation (%)", shrink=0.8 / rows)
    return figure
