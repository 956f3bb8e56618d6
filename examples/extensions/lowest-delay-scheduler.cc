// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/multipath-module.h"
#include "ns3/uinteger.h"

namespace ns3
{

/// Sends on the sub-flow of least delay that has room, whatever share the plan gave it.
class LowestDelayScheduler : public SubflowScheduler
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid =
            TypeId("ns3::LowestDelayScheduler")
                .SetParent<SubflowScheduler>()
                .AddConstructor<LowestDelayScheduler>()
                .AddAttribute("MaxBuffered",
                              "Pass over a sub-flow that holds this many packets.",
                              UintegerValue(UINT32_MAX),
                              MakeUintegerAccessor(&LowestDelayScheduler::m_maxBuffered),
                              MakeUintegerChecker<uint32_t>(1));
        return tid;
    }

    uint32_t Pick(const Subflows& subflows) override
    {
        uint32_t best = 0;
        Time least = Time::Max();
        for (uint32_t i = 0; i < subflows.size(); ++i)
        {
            const Subflow& subflow = *subflows[i];
            bool open = subflow.HasRoom() && subflow.GetBufferedPackets() < m_maxBuffered;
            if (open && subflow.GetPathDelay() < least)
            {
                best = i;
                least = subflow.GetPathDelay();
            }
        }
        return best;
    }

  private:
    uint32_t m_maxBuffered{UINT32_MAX};
};

NS_OBJECT_ENSURE_REGISTERED(LowestDelayScheduler);

} // namespace ns3
