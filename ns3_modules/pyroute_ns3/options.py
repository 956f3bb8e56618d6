# SPDX-License-Identifier: GPL-2.0-only
"""The settings of a simulation."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from pyroute import limits
from pyroute.options import Listed, Options, Seconds, setting

SCHEDULERS = {"stochastic": "ns3::StochasticScheduler", "wrr": "ns3::WrrScheduler"}
ENGINES = {"fast": "ns3::FastEngine", "stock": "ns3::StockEngine"}
PAPER_TCP = "ns3::TcpNewReno"

Trace = Literal["subflows", "cwnd", "reorder", "queues"]
Names = Annotated[tuple[str, ...], Listed]
Text = Annotated[
    str,
    BeforeValidator(lambda value: str(value).lower() if isinstance(value, bool) else str(value)),
]


def type_name(name: str) -> str:
    """The full ns-3 name of a type, which users may give without its namespace."""
    return SCHEDULERS.get(name, name if name.startswith("ns3::") else f"ns3::{name}")


class SimulateOptions(Options):
    """How to run a plan."""

    transport: Literal["mptcp", "ppfs"] = setting(
        "mptcp", "One connection for each path, or one that the switches split"
    )
    engine: Literal["fast", "stock"] = setting("fast", "Our packet engine, or ns-3's own TCP/IP")
    duration_s: Seconds = setting(
        10.0, "Simulated time, the warm-up included", "--duration", ge=1e-6, le=limits.DURATION_S
    )
    warmup_s: Seconds = setting(0.0, "Time at the start that is not measured", "--warmup", ge=0)
    seed: int = setting(1, "ns-3's run number", ge=0, lt=2**31)
    scheduler: str = setting("stochastic", "For mptcp: stochastic, wrr, or an ns-3 type name")
    switch: str | None = setting(None, "For ppfs: the type name of another forwarding decision")
    tcp: str = setting(PAPER_TCP, "For stock: the type name of a congestion control")
    attributes: dict[str, Text] = setting(
        {}, "ns-3 attribute defaults, as ns3::Type::Name=VALUE", "--attribute"
    )
    extensions: Names = setting((), "C++ files with types of your own", "--extension")
    queue_packets: int | None = setting(
        None, "Packets that may wait for each link; else unlimited", ge=1, le=2**31
    )
    buffer_bdp: float = setting(1.0, "TCP buffers, in bandwidth-delay products", gt=0, le=1000)
    scale: float = setting(1.0, "Multiply the plan's rates and capacities by this", gt=0, le=1e6)
    sample_s: Seconds = setting(0.1, "Interval of the time series", "--sample", ge=1e-4)
    traces: Annotated[tuple[Trace, ...], Listed] = setting(
        (), "Time series to record: subflows, cwnd, reorder, queues"
    )
    trace_flows: Names = setting((), "Record only these flows")
    trace_links: Names = setting((), "Record only these links' queues")
    pcap: bool = setting(False, "For stock: capture each link's frames")
    tuned: bool = setting(True, "For stock: use the short cuts that change no result")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.warmup_s + 1e-6 > self.duration_s:
            raise ValueError(
                f"the warm-up, {self.warmup_s:g} s, leaves nothing of the duration, "
                f"{self.duration_s:g} s. Shorten it."
            )
        if self.engine == "fast" and (self.pcap or type_name(self.tcp) != PAPER_TCP):
            wanted = "real packets for pcap" if self.pcap else self.tcp
            raise ValueError(f"the fast engine does not model {wanted}. Use the engine stock.")
        if self.transport == "mptcp" and self.switch:
            raise ValueError("a switch has no choice to make under mptcp. Use the transport ppfs.")
        if self.transport == "ppfs" and type_name(self.scheduler) != SCHEDULERS["stochastic"]:
            raise ValueError(
                "a scheduler has no choice to make under ppfs. Use the transport mptcp."
            )
        return self

    @property
    def switch_type(self) -> str:
        return type_name(self.switch or ("PpfsSwitch" if self.transport == "ppfs" else "SdnSwitch"))

    @property
    def type_names(self) -> set[str]:
        """Every ns-3 type that these settings name."""
        owners = (type_name(name).rpartition("::")[0] for name in self.attributes)
        values = (value for value in self.attributes.values() if value.startswith("ns3::"))
        return {type_name(self.scheduler), self.switch_type, type_name(self.tcp), *owners, *values}
