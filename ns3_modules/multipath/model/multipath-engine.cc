// SPDX-License-Identifier: GPL-2.0-only

#include "multipath-engine.h"

#include "ns3/fatal-error.h"

namespace ns3
{

namespace
{
constexpr uint32_t FIRST_HOST = 0x0a000001; // 10.0.0.1
} // namespace

NS_OBJECT_ENSURE_REGISTERED(MultipathEngine);

TypeId
MultipathEngine::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::MultipathEngine").SetParent<Object>().SetGroupName("Multipath");
    return tid;
}

uint32_t
MultipathEngine::HostAddress(uint32_t node)
{
    return FIRST_HOST + node;
}

uint32_t
MultipathEngine::HostIndex(uint32_t address)
{
    return address - FIRST_HOST;
}

void
MultipathEngine::FinishNetwork()
{
}

void
MultipathEngine::EnablePcap(Ptr<MultipathLink>, const std::string&)
{
    NS_FATAL_ERROR(GetInstanceTypeId().GetName()
                   << " has no real packets to capture; use ns3::StockEngine");
}

} // namespace ns3
