# SPDX-License-Identifier: GPL-2.0-only
"""Checking type names and attributes against ns-3's registry, and setting them."""

from collections.abc import Callable, Iterable
from typing import Any

from pyroute.errors import InputError, suggestion, unknown_name
from pyroute_ns3.options import SCHEDULERS, SimulateOptions, type_name

SEND_BUFFER = "ns3::TcpSocket::SndBufSize"
RECEIVE_BUFFER = "ns3::TcpSocket::RcvBufSize"

_SET_ELSEWHERE = {
    "ns3::PointToPointNetDevice::DataRate": "the plan's links.csv",
    "ns3::PointToPointChannel::Delay": "the plan's links.csv",
    "ns3::DropTailQueue<Packet>::MaxSize": "queue_packets",
    "ns3::TcpL4Protocol::SocketType": "tcp",
    "ns3::StockEngine::Tuned": "tuned",
    "ns3::MultipathReceiver::InOrder": "the flow's protocol",
    "ns3::MultipathSender::Scheduler": "scheduler",
}


def _names(strings: Iterable[Any]) -> list[str]:
    return [str(string) for string in strings]


def apply_attributes(
    ns: Any,
    options: SimulateOptions,
    unloaded: Iterable[str],
    in_case_of_abort: Callable[[str | None], None],
) -> None:
    """Set the options' attribute defaults, or raise InputError.

    `unloaded` are the user's other types, to list among the known ones. ns-3 aborts on some
    malformed values, so the message for that case is handed to `in_case_of_abort` beforehand.
    """
    catalogue = ns.TypeCatalogue
    chosen = {
        "scheduler": (type_name(options.scheduler), "ns3::SubflowScheduler", list(SCHEDULERS)),
        "switch": (options.switch_type, "ns3::SdnSwitch", []),
        "congestion control": (type_name(options.tcp), "ns3::TcpCongestionOps", []),
    }
    for kind, (name, base, short) in chosen.items():
        known = [
            other
            for other in _names(catalogue.GetKinds(base))
            if other != "ns3::SdnSwitch" or options.transport == "mptcp"
        ]
        if name not in known:
            own = f" Your C++ files declare: {', '.join(sorted(unloaded))}." if unloaded else ""
            raise InputError(f"{unknown_name(kind, name, known + short)}{own}")
    catalogue.SetDefault("ns3::TcpL4Protocol::SocketType", type_name(options.tcp))

    in_both_engines = _names(
        [
            *catalogue.GetLineage(type_name(options.scheduler)),
            *catalogue.GetLineage(options.switch_type),
        ]
    )
    for given, value in options.attributes.items():
        owner, _, attribute = type_name(given).rpartition("::")
        lineage = _names(catalogue.GetLineage(owner))
        if not lineage:
            hint = suggestion(owner, _names(catalogue.GetKinds("ns3::Object")))
            tcp = [
                "ns3::TcpSocket",
                "ns3::TcpSocketBase",
                "ns3::TcpL4Protocol",
                type_name(options.tcp),
            ]
            usual = [name for name in in_both_engines + tcp if len(catalogue.GetAttributes(name))]
            raise InputError(
                f'{given}: no type "{owner}".{hint} Write ns3::Type::Name. Known, among others: '
                f"{', '.join(usual)}."
            )
        declared = {
            name: parent
            for parent in reversed(lineage)
            for name in _names(catalogue.GetAttributes(parent))
        }
        if attribute not in declared:
            raise InputError(f"{owner}: {unknown_name('attribute', attribute, declared)}")
        full = f"{declared[attribute]}::{attribute}"
        if full in _SET_ELSEWHERE:
            raise InputError(f"{given} would have no effect. It is set by {_SET_ELSEWHERE[full]}.")
        if options.engine == "fast" and declared[attribute] not in in_both_engines:
            raise InputError(
                "The fast engine takes only attributes of the chosen scheduler and switch, and "
                f"does not model {given}. Use the engine stock."
            )
        refusal = f'"{value}" is no valid value for {full}. Check its type and range.'
        in_case_of_abort(refusal)
        if not catalogue.SetDefault(full, value):
            raise InputError(refusal)
        in_case_of_abort(None)


def fixed_buffer_bytes(options: SimulateOptions) -> tuple[int, int]:
    """The send and receive buffers that attributes fix; zero where they do not."""
    sizes = {
        type_name(name).rpartition("::")[2]: value for name, value in options.attributes.items()
    }
    send, receive = (
        int(sizes.get(name.rpartition("::")[2], 0)) for name in (SEND_BUFFER, RECEIVE_BUFFER)
    )
    return send, receive
