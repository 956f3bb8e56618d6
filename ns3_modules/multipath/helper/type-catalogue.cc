// SPDX-License-Identifier: GPL-2.0-only

#include "type-catalogue.h"

#include "ns3/config.h"
#include "ns3/string.h"
#include "ns3/type-id.h"

namespace ns3
{

TypeCatalogue::Names
TypeCatalogue::GetKinds(const std::string& base)
{
    TypeId parent = TypeId::LookupByName(base);
    Names names;
    for (uint16_t i = 0; i < TypeId::GetRegisteredN(); ++i)
    {
        TypeId tid = TypeId::GetRegistered(i);
        if (tid.HasConstructor() && (tid == parent || tid.IsChildOf(parent)))
        {
            names.push_back(tid.GetName());
        }
    }
    return names;
}

TypeCatalogue::Names
TypeCatalogue::GetLineage(const std::string& type)
{
    Names names;
    TypeId tid;
    if (TypeId::LookupByNameFailSafe(type, &tid))
    {
        names.push_back(type);
        while (tid.HasParent())
        {
            tid = tid.GetParent();
            names.push_back(tid.GetName());
        }
    }
    return names;
}

TypeCatalogue::Names
TypeCatalogue::GetAttributes(const std::string& type)
{
    Names names;
    TypeId tid = TypeId::LookupByName(type);
    for (size_t i = 0; i < tid.GetAttributeN(); ++i)
    {
        auto info = tid.GetAttribute(i);
        if (info.flags & TypeId::ATTR_CONSTRUCT && info.accessor->HasSetter() &&
            info.supportLevel != TypeId::SupportLevel::OBSOLETE)
        {
            names.push_back(info.name);
        }
    }
    return names;
}

bool
TypeCatalogue::SetDefault(const std::string& attribute, const std::string& value)
{
    return Config::SetDefaultFailSafe(attribute, StringValue(value));
}

} // namespace ns3
