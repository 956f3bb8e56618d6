"""The problems that the benchmarks share."""

from dataclasses import replace
from pathlib import Path

from pyroute import Flow, Network, read_flows, read_network

Row = dict[str, object]


def reference_problem(times: int = 1) -> tuple[Network, list[Flow]]:
    """GÉANT with the 150 reference flows, or `times` copies of them on `times` the capacity."""
    network = read_network("geant2017")
    flows = read_flows(Path(__file__).parents[1] / "tests/data/flows-high-150.csv", network)
    return network.scaled(times), [replace(flow, name="") for flow in flows * times]
