// SPDX-License-Identifier: GPL-2.0-only

// One flow over two paths of unequal delay, with a trace of its reorder buffer.
//
//   pyroute compile two-paths.cc -o two-paths && ./two-paths --engine=ns3::StockEngine

#include "ns3/command-line.h"
#include "ns3/multipath-module.h"
#include "ns3/simulator.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    std::string engine = "ns3::FastEngine";
    CommandLine arguments;
    arguments.AddValue("engine", "ns3::FastEngine or ns3::StockEngine", engine);
    arguments.Parse(argc, argv);

    MultipathHelper net;
    net.SetEngine(engine);
    net.SetScheduler("ns3::WrrScheduler");
    uint32_t a = net.AddSwitch();
    uint32_t b = net.AddSwitch();
    uint32_t flow = net.AddFlow(a, b);
    net.AddPath(flow,
                {net.AddDuplexLink(a, b, DataRate("10Mbps"), MilliSeconds(5))},
                DataRate("6Mbps"));
    net.AddPath(flow,
                {net.AddDuplexLink(a, b, DataRate("10Mbps"), MilliSeconds(20))},
                DataRate("2Mbps"));
    net.SetWarmup(Seconds(2));
    net.Install();
    net.AssignStreams(0);

    uint32_t mostHeld = 0;
    Callback<void, uint32_t> watch([&mostHeld](uint32_t packets) {
        if (Simulator::Now() > Seconds(2))
        {
            mostHeld = std::max(mostHeld, packets);
        }
    });
    net.GetReceiver(flow)->TraceConnectWithoutContext("ReorderBuffer", watch);

    Simulator::Stop(Seconds(4));
    Simulator::Run();
    std::cout << "goodput_mbps " << net.GetGoodputMbps(flow) << "\nmean_delay_ms "
              << net.GetMeanDelayMs(flow) << "\nreorder_packets " << mostHeld << '\n';
    Simulator::Destroy();
    return 0;
}
