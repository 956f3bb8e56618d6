// SPDX-License-Identifier: GPL-2.0-only

#include "multipath-link.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(MultipathLink);

TypeId
MultipathLink::GetTypeId()
{
    static TypeId tid = TypeId("ns3::MultipathLink")
                            .SetParent<Object>()
                            .SetGroupName("Multipath")
                            .AddTraceSource("QueueLength",
                                            "Packets that wait, each time the link accepts one.",
                                            MakeTraceSourceAccessor(&MultipathLink::m_queueTrace),
                                            "ns3::MultipathLink::QueueLengthCallback")
                            .AddTraceSource("Drop",
                                            "Packets lost to a full queue or a failure.",
                                            MakeTraceSourceAccessor(&MultipathLink::m_dropTrace),
                                            "ns3::MultipathLink::DropCallback");
    return tid;
}

void
MultipathLink::Configure(DataRate rate, Time delay, uint32_t queueLimit)
{
    m_rate = rate;
    m_delay = delay;
    m_queueLimit = queueLimit;
}

DataRate
MultipathLink::GetRate() const
{
    return m_rate;
}

Time
MultipathLink::GetDelay() const
{
    return m_delay;
}

void
MultipathLink::SetUp(bool up)
{
    if (m_up && !up)
    {
        m_acceptedBytes -= GetQueueBytes();
        CountDrops(Flush());
    }
    m_up = up;
}

bool
MultipathLink::IsUp() const
{
    return m_up;
}

uint32_t
MultipathLink::GetMaxQueuePackets() const
{
    return m_maxQueue;
}

uint64_t
MultipathLink::GetDrops() const
{
    return m_drops;
}

uint64_t
MultipathLink::GetSentBytes() const
{
    return m_acceptedBytes - GetQueueBytes();
}

void
MultipathLink::CountDrops(uint32_t packets)
{
    if (packets > 0)
    {
        m_drops += packets;
        m_dropTrace(packets);
    }
}

} // namespace ns3
