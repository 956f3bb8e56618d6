// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/multipath-module.h"
#include "ns3/simulator.h"

#include <unordered_map>

namespace ns3
{

/// Draws a new link only after a pause in the flow, so that packets do not overtake each other.
class FlowletSwitch : public PpfsSwitch
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::FlowletSwitch")
                                .SetParent<PpfsSwitch>()
                                .AddConstructor<FlowletSwitch>()
                                .AddAttribute("Gap",
                                              "The pause that ends a flowlet.",
                                              TimeValue(MilliSeconds(50)),
                                              MakeTimeAccessor(&FlowletSwitch::m_gap),
                                              MakeTimeChecker());
        return tid;
    }

  protected:
    uint32_t Choose(const FiveTuple& tuple, const std::vector<NextHop>& hops) override
    {
        Flowlet& flowlet = m_flowlets[tuple];
        // A new plan may have shortened the list since the last packet.
        if (Simulator::Now() >= flowlet.end || flowlet.hop >= hops.size())
        {
            flowlet.hop = PpfsSwitch::Choose(tuple, hops);
        }
        flowlet.end = Simulator::Now() + m_gap;
        return flowlet.hop;
    }

  private:
    struct Flowlet
    {
        Time end;
        uint32_t hop{0};
    };

    Time m_gap;
    std::unordered_map<FiveTuple, Flowlet, FiveTuple::Hasher> m_flowlets;
};

NS_OBJECT_ENSURE_REGISTERED(FlowletSwitch);

} // namespace ns3
