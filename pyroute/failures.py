"""Every single-link failure in turn, without simulation."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from typing import Any

from pyroute.controller import Controller, Moment
from pyroute.errors import InputError
from pyroute.events import LinkEvent
from pyroute.files import PathLike, whole_file
from pyroute.formats.tables import located, write_table
from pyroute.network import Flow, Network
from pyroute.options import SolveOptions
from pyroute.planning import prepared
from pyroute.progress import progress
from pyroute.solvers import check_options


@dataclass(frozen=True)
class Failure:
    """What the loss of one link, in both directions, costs."""

    link: str
    source: str
    target: str
    lost_before_mbps: float
    """The rate on the routes that cross it."""
    lost_after_mbps: float
    """How far the total falls after solving afresh. New candidate paths can make it negative."""
    flows_cut_off: int


def sweep_failures(
    network: Network, flows: Sequence[Flow], options: SolveOptions | None = None, **settings: Any
) -> list[Failure]:
    """All links, the costliest first: by the loss after planning again, then by that before."""
    options = (options or SolveOptions(solver="lp")).changed(**settings)
    check_options(options)
    if options.total_mbps is not None:
        raise InputError("A failure sweep compares the largest totals. Leave --total out.")
    network, flows = prepared(network, flows, options)
    start = Moment(0, 0, 0)
    whole, _ = Controller(network, flows, (), options).plan(start)
    routed = {route.flow for route in whole.routes}
    failures = []
    for index in progress(
        [i for i in range(len(network.links)) if i == min(network.both_directions(i))], "Failures"
    ):
        link, down = network.links[index], set(network.both_directions(index))
        with located(f'Without the link from "{link.source}" to "{link.target}"'):
            after, _ = Controller(network, flows, [LinkEvent(0, index, up=False)], options).plan(
                start
            )
        before_mbps = math.fsum(
            route.rate_mbps for route in whole.routes if down.intersection(route.links)
        )
        cut_off = len(routed - {route.flow for route in after.routes})
        failures.append(
            Failure(
                link.name,
                link.source,
                link.target,
                before_mbps,
                round(whole.total_mbps - after.total_mbps, 6),
                cut_off,
            )
        )
    return sorted(
        failures, key=lambda failure: (-failure.lost_after_mbps, -failure.lost_before_mbps)
    )


def write_failures(failures: Sequence[Failure], path: PathLike) -> None:
    with whole_file(path) as scratch:
        write_table(scratch, [field.name for field in fields(Failure)], map(astuple, failures))
