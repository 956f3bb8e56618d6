"""OSPF and ECMP: each flow sends its whole demand on one path, whatever the load."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

import networkx as nx

from pyroute.network import Flow, LinkPath, Network
from pyroute.options import SolveOptions
from pyroute.paths import TIE_MS, routable_network, shortest_path
from pyroute.problem import Problem, Rates

_LEAST_COST = 1e-6  # Keeps packets from circling among links of zero delay.


def whole_demand(problem: Problem, options: SolveOptions) -> Rates:
    return problem.demand_mbps[problem.path_flow]


def _usable(network: Network, options: SolveOptions) -> dict[str, Network]:
    return {"tcp": routable_network(network, options.acks), "udp": network}


def ospf_paths(
    network: Network, flows: Sequence[Flow], options: SolveOptions
) -> list[list[LinkPath]]:
    """The path of least delay."""
    usable = _usable(network, options)
    paths = (shortest_path(usable[flow.protocol], flow.source, flow.target) for flow in flows)
    return [[path] if path else [] for path in paths]


def ecmp_paths(
    network: Network, flows: Sequence[Flow], options: SolveOptions
) -> list[list[LinkPath]]:
    """Each switch hashes the flow onto one of its links that lie on a shortest path.

    The switch is part of the hash. Otherwise flows that agreed once would agree at every switch.
    """
    costs = [
        1.0 if options.ecmp_metric == "hops" else max(link.delay_ms, _LEAST_COST)
        for link in network.links
    ]

    def cheapest(_source: str, _target: str, parallel: Mapping[Any, Any]) -> float:
        return min(costs[index] for index in parallel)

    usable = _usable(network, options)
    distances: dict[tuple[str, str], Mapping[str, float]] = {}
    found = []
    for flow in flows:
        links = usable[flow.protocol]
        if (flow.protocol, flow.target) not in distances:
            towards = links.graph.reverse(copy=False)
            distances[flow.protocol, flow.target] = nx.single_source_dijkstra_path_length(
                towards, flow.target, weight=cheapest
            )
        left = distances[flow.protocol, flow.target]
        node, path = flow.source, []
        while node in left and node != flow.target:
            equal = [
                index
                for index, after, _ in links.outgoing[node]
                if after in left and costs[index] + left[after] <= left[node] + TIE_MS
            ]
            digest = hashlib.blake2b(
                repr((options.seed, node, flow.name, flow.source, flow.target)).encode(),
                digest_size=8,
            )
            path.append(equal[int.from_bytes(digest.digest()) % len(equal)])
            node = network.links[path[-1]].target
        found.append([tuple(path)] if path else [])
    return found
