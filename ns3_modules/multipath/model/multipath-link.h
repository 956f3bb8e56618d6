// SPDX-License-Identifier: GPL-2.0-only

#ifndef MULTIPATH_LINK_H
#define MULTIPATH_LINK_H

#include "ns3/data-rate.h"
#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/traced-callback.h"

namespace ns3
{

/// One direction of a link, with the drop-tail queue before it. Each engine has a subclass.
class MultipathLink : public Object
{
  public:
    static constexpr uint32_t UNLIMITED = UINT32_MAX;

    static TypeId GetTypeId();

    void Configure(DataRate rate, Time delay, uint32_t queueLimit);
    DataRate GetRate() const;
    Time GetDelay() const;

    /// A link that goes down loses what it holds, queued or in flight, and all it is given.
    void SetUp(bool up);
    bool IsUp() const;

    /// Packets that wait; the one being transmitted is not among them.
    virtual uint32_t GetQueuePackets() const = 0;
    uint32_t GetMaxQueuePackets() const;
    /// Packets lost to a full queue or a failure.
    uint64_t GetDrops() const;
    /// Bytes whose transmission has begun.
    uint64_t GetSentBytes() const;

    using QueueLengthCallback = void (*)(uint32_t packets);
    using DropCallback = void (*)(uint32_t packets);

  protected:
    virtual uint64_t GetQueueBytes() const = 0;
    /// Discard what is queued or in flight, and return how many packets that is.
    virtual uint32_t Flush() = 0;
    void CountDrops(uint32_t packets);

    bool m_up{true};
    uint32_t m_queueLimit{UNLIMITED};
    uint32_t m_maxQueue{0};
    uint64_t m_acceptedBytes{0};
    TracedCallback<uint32_t> m_queueTrace;

  private:
    DataRate m_rate;
    Time m_delay;
    uint64_t m_drops{0};
    TracedCallback<uint32_t> m_dropTrace;
};

} // namespace ns3

#endif // MULTIPATH_LINK_H
