# SPDX-License-Identifier: GPL-2.0-only
"""Whether a plan can be simulated faithfully, and at what cost."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyroute.errors import InputError, suggestion
from pyroute.network import FRAME_BYTES
from pyroute.plan import Plan
from pyroute_ns3.connections import Connection
from pyroute_ns3.options import SimulateOptions

FRAME_BITS = FRAME_BYTES * 8
MAX_WINDOW_BYTES = 2**30
MAX_TIMING_ERROR = 0.005
MAX_RATE_MBPS = 1e9
SECONDS_PER_HOP = {"fast": 48e-9, "stock": 3e-6}
"""Wall time for a packet or an ACK to cross a link, on the machine in docs/performance.md."""

_SHRINK = "Shrink rates and capacities together with --scale."


@dataclass(frozen=True)
class Estimate:
    packets: float
    seconds: float


def estimate(plan: Plan, options: SimulateOptions) -> Estimate:
    """Data packets and wall time, roughly: an overloaded link thins the routes that cross it."""
    packets = hops = 0.0
    ends_s = [*(table.time_s for table in plan.tables[1:]), options.duration_s]
    for table, end_s in zip(plan.tables, ends_s, strict=True):
        seconds = min(end_s, options.duration_s) - table.time_s
        if seconds <= 0:
            break
        problem, rates_mbps = plan.problem_of(table)
        overload = np.maximum(problem.link_loads_mbps(rates_mbps) / problem.capacity_mbps, 1)
        for path, rate_mbps in zip(problem.paths, rates_mbps, strict=True):
            count = (
                seconds * options.scale * rate_mbps * 1e6 / FRAME_BITS / overload[list(path)].max()
            )
            packets += count
            hops += 1.5 * count * (len(path) + 2)
    return Estimate(packets, hops * SECONDS_PER_HOP[options.engine])


def check_plan(plan: Plan, connections: Sequence[Connection], options: SimulateOptions) -> None:
    """Refuse a run whose figures would show the simulator's limits instead of the network's."""
    for kind, wanted, known in (
        ("flow", options.trace_flows, [flow.name for flow in plan.flows]),
        ("link", options.trace_links, plan.network.link_index),
    ):
        for name in sorted(set(wanted).difference(known)):
            raise InputError(
                f'trace_{kind}s: the plan has no {kind} "{name}".{suggestion(name, known)}'
            )
    for connection in connections:
        for stage in connection.stages if plan.flows[connection.flow].protocol == "tcp" else ():
            if (
                stage.rate_mbps
                * options.scale
                * 1e6
                * 2
                * stage.delay_ms
                / 1e3
                / 8
                * options.buffer_bdp
                > MAX_WINDOW_BYTES
            ):
                raise InputError(
                    f"Flow {connection.label} needs more than TCP's largest window, 1 GiB. "
                    f"{_SHRINK}"
                )
    capacities_mbps = np.array([link.capacity_mbps for link in plan.network.links]) * options.scale
    if capacities_mbps.min() < 1e-3 or capacities_mbps.max() > MAX_RATE_MBPS:
        raise InputError(
            f"Capacities from 1 kbit/s to {MAX_RATE_MBPS:g} Mbit/s can be simulated. Check their "
            "unit, or use --scale."
        )
    frames_ns = FRAME_BITS * 1e3 / capacities_mbps
    coarse = np.abs(frames_ns.round() / frames_ns - 1) > MAX_TIMING_ERROR
    for table in plan.tables if coarse.any() else ():
        problem, rates_mbps = plan.problem_of(table)
        busy = (
            problem.link_loads_mbps(rates_mbps)
            / problem.capacity_mbps
            * np.maximum(frames_ns.round() / frames_ns, 1)
            > 0.9
        )
        for index in np.flatnonzero(coarse & busy):
            raise InputError(
                f"Link {plan.network.links[index].name} is nearly full, and sends a packet in "
                f"{frames_ns[index]:.3g} ns, which ns-3's clock of 1 ns cannot time. {_SHRINK}"
            )
