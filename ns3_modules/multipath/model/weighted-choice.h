// SPDX-License-Identifier: GPL-2.0-only

#ifndef MULTIPATH_WEIGHTED_CHOICE_H
#define MULTIPATH_WEIGHTED_CHOICE_H

#include <cstdint>

namespace ns3
{

/// The index in [0, count) on which @p draw, in [0, 1), falls when index i is weight(i) wide.
template <typename Weight>
uint32_t
WeightedChoice(uint32_t count, double draw, Weight weight)
{
    double total = 0;
    for (uint32_t i = 0; i < count; ++i)
    {
        total += weight(i);
    }
    // Counting instead of returning early: a branch on a random number is never predicted.
    double rest = draw * total;
    uint32_t choice = 0;
    for (uint32_t i = 0; i + 1 < count; ++i)
    {
        rest -= weight(i);
        choice += rest >= 0;
    }
    return choice;
}

} // namespace ns3

#endif // MULTIPATH_WEIGHTED_CHOICE_H
