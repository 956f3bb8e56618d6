// SPDX-License-Identifier: GPL-2.0-only

#include "flow-statistics.h"

#include <bit>
#include <cmath>

namespace ns3
{

namespace
{
/// A float's exponent and top seven mantissa bits number the bins: 128 for each doubling.
constexpr int BIN_SHIFT = 16;
} // namespace

void
FlowStatistics::Add(int64_t delayNs)
{
    uint32_t bin = std::bit_cast<uint32_t>(static_cast<float>(delayNs)) >> BIN_SHIFT;
    if (bin - m_firstBin >= m_bins.size()) [[unlikely]]
    {
        if (m_bins.empty())
        {
            m_firstBin = bin;
        }
        if (bin < m_firstBin)
        {
            m_bins.insert(m_bins.begin(), m_firstBin - bin, 0);
            m_firstBin = bin;
        }
        else
        {
            m_bins.resize(bin - m_firstBin + 1);
        }
    }
    ++m_bins[bin - m_firstBin];
    ++m_packets;
    m_delaySumNs += delayNs;
}

uint64_t
FlowStatistics::GetPackets() const
{
    return m_packets;
}

double
FlowStatistics::GetDelaySumMs() const
{
    return m_delaySumNs / 1e6;
}

double
FlowStatistics::GetMeanDelayMs() const
{
    return m_packets ? GetDelaySumMs() / m_packets : NAN;
}

double
FlowStatistics::GetDelayQuantileMs(double quantile) const
{
    uint64_t seen = 0;
    for (uint32_t i = 0; i < m_bins.size(); ++i)
    {
        seen += m_bins[i];
        if (seen >= quantile * m_packets)
        {
            uint32_t middle = (m_firstBin + i) << BIN_SHIFT | 1u << (BIN_SHIFT - 1);
            return std::bit_cast<float>(middle) / 1e6;
        }
    }
    return NAN;
}

} // namespace ns3
