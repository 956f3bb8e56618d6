"""The module in a plain ns-3 script: one flow over two paths, with no plan and no workflow."""

import pyroute_ns3
from ns import ns

pyroute_ns3.load()

net = ns.MultipathHelper()
net.SetEngine("ns3::StockEngine")
net.SetScheduler("ns3::WrrScheduler")
a, b = net.AddSwitch(), net.AddSwitch()
near = net.AddDuplexLink(a, b, ns.DataRate("10Mbps"), ns.MilliSeconds(5))
far = net.AddDuplexLink(a, b, ns.DataRate("10Mbps"), ns.MilliSeconds(20))
flow = net.AddFlow(a, b)
subflows = [
    net.AddPath(flow, [near], ns.DataRate("6Mbps")),
    net.AddPath(flow, [far], ns.DataRate("2Mbps")),
]
net.SetWarmup(ns.Seconds(2))
net.Install()

ns.Simulator.Stop(ns.Seconds(4))
ns.Simulator.Run()
print(f"goodput_mbps {net.GetGoodputMbps(flow):.3f}")
print(f"mean_delay_ms {net.GetMeanDelayMs(flow):.3f}")
print("packets", *(net.GetSubflow(subflow).GetSentPackets() for subflow in subflows))
ns.Simulator.Destroy()
