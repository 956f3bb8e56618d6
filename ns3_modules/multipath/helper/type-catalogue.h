// SPDX-License-Identifier: GPL-2.0-only

#ifndef MULTIPATH_TYPE_CATALOGUE_H
#define MULTIPATH_TYPE_CATALOGUE_H

#include <string>
#include <vector>

namespace ns3
{

/// Questions about registered types that a caller can ask without the risk of an abort.
class TypeCatalogue
{
  public:
    using Names = std::vector<std::string>;

    /// The types that can be created and are @p base or derive from it.
    static Names GetKinds(const std::string& base);
    /// @p type and its parents, nearest first. Empty if there is no such type.
    static Names GetLineage(const std::string& type);
    /// The attributes that @p type itself declares and that can be set.
    static Names GetAttributes(const std::string& type);
    /// Config::SetDefault from text. False if the value does not suit the attribute.
    static bool SetDefault(const std::string& attribute, const std::string& value);
};

} // namespace ns3

#endif // MULTIPATH_TYPE_CATALOGUE_H
